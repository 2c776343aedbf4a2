"""The lessons of the critical bandwidth, the excess mass, their tests, and SiZer."""

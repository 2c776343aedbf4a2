"""How many modes, and where: critical bandwidths, the excess mass, their tests, and SiZer."""

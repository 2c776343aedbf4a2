"""The algorithms. Each is a generator of steps over the core, and draws nothing."""

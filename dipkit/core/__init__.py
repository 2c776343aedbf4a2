"""numba kernels: arrays in, arrays out. Importing a module compiles its kernels."""

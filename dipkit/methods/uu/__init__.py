"""The UU-test (Chasani and Likas 2022), and UniSplit and UDMM, which are built on it."""

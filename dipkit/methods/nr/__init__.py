"""Non-redundant clustering: Nr-Kmeans, and AutoNR, which finds its parameters."""

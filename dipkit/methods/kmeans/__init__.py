"""Methods that let the dip test steer k-means: UniForCE and the two dip-means."""

"""The dip statistic, its test, its p-values and its gradient."""

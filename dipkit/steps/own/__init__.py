"""Stepping through code that is not dipkit's: a plain function, or an estimator's `fit`."""

"""Where estimators that the second release pickled look for their `Scaling`."""

from dipkit.intake.scaling import Scaling as Frame

__all__ = ["Frame"]

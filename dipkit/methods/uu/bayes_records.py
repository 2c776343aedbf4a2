"""What each step of UDMM naive Bayes carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.methods.uu.mixture import UniformMixture
from dipkit.methods.uu.records import UURecord
from dipkit.methods.uu.softening import SoftMixture
from dipkit.steps.step import DONE, Journal, Record


class FittedDensity(NamedTuple):
    """The UDMM of one class along one feature, with so many components, from `n` values."""

    feature: int
    label: int
    mixture: UniformMixture | SoftMixture
    n_components: int
    n: int


class Fitted(NamedTuple):
    """The state in every step: the data, and the densities fitted so far."""

    X: Array
    labels: Array
    classes: Array
    densities: Journal[FittedDensity]


class BayesRecord(Record):
    """`feature` is the one in hand."""

    state: Fitted
    feature: int


class Started(BayesRecord, kind="start"):
    """Nothing is fitted yet."""


class ConstantSkipped(BayesRecord, kind="constant"):
    """The feature has one value only."""


class Splitting(BayesRecord, kind="inner"):
    """A step of UniSplit, on the values of the class with this `label`."""

    label: int
    inner: UURecord


class DensityFitted(BayesRecord, kind="density"):
    """The state's last density is new."""


class Finished(BayesRecord, kind=DONE):
    """The state holds the result."""

"""What each step of the DipEncoder carries, once clustering has begun."""

from dipkit.core.arrays import Array
from dipkit.methods.deep.pairs import Votes
from dipkit.methods.deep.records import Batch, DeepRecord
from dipkit.steps.step import DONE


class PairedRecord(DeepRecord):
    """The points' `labels`, and each pair of clusters' axis and cores."""

    labels: Array
    votes: Votes


class AxesPlaced(PairedRecord, kind="axes"):
    """The first labels have given each pair its axis."""


class BatchTrained(PairedRecord, kind="batch"):
    """One step of training. On these `axes` each pair had three `dips`: a's, b's and their own.

    `loss` has three parts: the clusters' dips, minus the pairs', and the reconstruction error. With
    `loss="pvalue"` the second is the pairs' p-values.
    """

    batch: Batch
    axes: Array
    dips: Array
    loss: tuple[float, float, float]


class Voted(PairedRecord, kind="epoch"):
    """After this `epoch` the pairs `voted` for these labels, of which so many have `changed`."""

    epoch: int
    voted: Array
    changed: int


class Checked(Voted, kind="checked"):
    """As `Voted`, but the labels are given and stay."""


class Finished(PairedRecord, kind=DONE):
    """So many clusters were `found` to have points."""

    found: int

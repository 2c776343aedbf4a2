"""What each step of DipDECK carries, once clustering has begun."""

from dipkit.methods.deep.microclusters import Micro
from dipkit.methods.deep.records import Batch, DeepRecord
from dipkit.methods.separation import Doubt
from dipkit.steps.step import DONE


class MicroRecord(DeepRecord):
    """The clusters as they stand."""

    micro: Micro


class Overclustered(MicroRecord, kind="micro"):
    """k-means has made the micro-clusters."""


class BatchTrained(MicroRecord, kind="batch"):
    """One step of training, and the batch's clustering `loss`."""

    batch: Batch
    loss: float


class PairTested(MicroRecord, kind="epoch"):
    """After an epoch, the `pair` with the largest p-value. `quiet` epochs have had no merge."""

    pair: tuple[int, int]
    quiet: int


class NextPairTested(PairTested, kind="merge"):
    """The same, right after a merge."""


class Merged(MicroRecord, kind="merged"):
    """The clusters with these `keys` have become one. They were the `pair` of those `before`."""

    keys: tuple[int, int]
    before: Micro
    pair: tuple[int, int]


class Finished(MicroRecord, kind=DONE):
    """Training ended after so many `quiet` epochs. The clusters are `doubtful` if the data
    themselves cannot bear them out. Otherwise there may be a `doubt` about one or two of them.
    """

    quiet: int
    doubtful: bool
    doubt: Doubt | None = None

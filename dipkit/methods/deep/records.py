"""What the steps of pretraining carry, and the state that all steps of a deep method share."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.steps.step import Journal, Record


class Snapshot(NamedTuple):
    """The state in every step. It holds what the weights did, never the weights.

    `sizes` are the encoder's layers. `anchor` is the embedding when clustering began. `decoded`
    reconstructs the `examples`' rows, and `rebuilt` is that in the data's units.
    `errors` are pretraining's, and `losses` have a tuple of
    parts per epoch of clustering.
    """

    sizes: tuple[int, ...]
    points: Array
    embedding: Array
    examples: Array
    decoded: Array
    rebuilt: Array
    errors: Journal[float]
    losses: Journal[tuple[float, ...]]
    anchor: Array | None = None


class Batch(NamedTuple):
    """The `rows` of an epoch's batch of this `number`, and their embedding `z`."""

    epoch: int
    number: int
    rows: Array
    z: Array


class DeepRecord(Record):
    state: Snapshot


class Started(DeepRecord, kind="start"):
    """The network has random weights, or is `reused` from another run.

    It sees each feature on its own scale if they are `standardized`, and else all on one.
    """

    reused: bool
    standardized: bool


class BatchRebuilt(DeepRecord, kind="pretrain_batch"):
    """One step of pretraining, with the batch's reconstruction `error`."""

    batch: Batch
    error: float


class EpochRebuilt(DeepRecord, kind="pretrain"):
    """Pretraining has done this `epoch`, of so many `epochs`."""

    epoch: int
    epochs: int

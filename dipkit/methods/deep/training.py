"""One training run: the data, the network, and the state that its steps share."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.methods.deep.autoencoder import Autoencoder, Trainer
from dipkit.methods.deep.records import Batch, BatchRebuilt, EpochRebuilt, Snapshot
from dipkit.methods.deep.scaling import FeatureScalings
from dipkit.methods.partition import cluster_means, nearest
from dipkit.steps.step import Journal, Run, Step

N_EXAMPLES = 12
_PRETRAINING_BATCH = 256


@dataclass(frozen=True, repr=False)
class Pretrained:
    """An autoencoder after pretraining, to pass to another run as `autoencoder`."""

    network: Autoencoder
    scaling: Scaling | FeatureScalings
    initial_error: float

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first two releases pickled `scaling` as `frame`."""
        vars(self).update({"scaling" if k == "frame" else k: v for k, v in state.items()})

    def __repr__(self) -> str:
        return f"<Pretrained autoencoder {'-'.join(map(str, self.network.sizes))}>"


class Training:
    """Trains `network` on the points of X in `scaling`."""

    def __init__(
        self,
        X: Array,
        scaling: Scaling | FeatureScalings,
        network: Autoencoder,
        rng: np.random.Generator,
    ) -> None:
        self.scaling, self.network, self.rng = scaling, network, rng
        self.points = scaling.inward(X).astype(np.float32)
        examples = np.linspace(0, len(X) - 1, min(N_EXAMPLES, len(X))).astype(int)
        self.state = Snapshot(
            network.sizes,
            self.points,
            self.points,
            examples,
            self.points,
            self.points,
            Journal([]),
            Journal([]),
        )
        self.refresh()

    def refresh(self, embedding: Array | None = None, **changes: Any) -> None:
        """Bring the state up to date with the weights."""
        with np.errstate(over="ignore", invalid="ignore"):
            if embedding is None:
                embedding = self.network.encode(self.points)
            decoded = self.network.decode(embedding[self.state.examples])
            rebuilt = self.scaling.outward(decoded.astype(float))
        if not np.isfinite(embedding).all() or not np.isfinite(decoded).all():
            raise _diverged()
        self.state = self.state._replace(
            embedding=embedding, decoded=decoded, rebuilt=rebuilt, **changes
        )

    def batches(self, size: int) -> Iterator[Array]:
        """One epoch's rows, shuffled, in batches of equal size up to `size`."""
        n = len(self.points)
        return iter(np.array_split(self.rng.permutation(n), -(-n // size)))

    def learn(
        self,
        trainer: Trainer,
        rows: Array,
        n_rebuilt: int,
        weight: float,
        pull: Callable[[Array], Array] | None = None,
    ) -> tuple[Array, float]:
        """One step of gradient descent. See `Trainer.backpropagate`."""
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                result = trainer.backpropagate(self.points.take(rows, 0), n_rebuilt, weight, pull)
        except FloatingPointError:
            raise _diverged() from None
        trainer.adam.step(trainer.gradient)
        return result

    def error(self) -> float:
        """The reconstruction error of one batch."""
        x = self.points[next(self.batches(_PRETRAINING_BATCH))]
        return float(np.mean((self.network.decode(self.network.encode(x)) - x) ** 2))

    def pretrain(self, epochs: int, rate: float) -> Run[None]:
        """Learn to reconstruct, and nothing else."""
        trainer = Trainer(self.network, rate)
        for epoch in range(1, epochs + 1):
            # The batches' own embeddings are a moment out of date, but cost nothing to collect.
            embedding, errors = np.empty_like(self.state.embedding), []
            for rows in self.batches(_PRETRAINING_BATCH):
                z, error = self.learn(trainer, rows, len(rows), 1.0)
                embedding[rows] = z
                errors.append(error)
                batch = Batch(epoch, len(errors), rows, z)
                yield Step(BatchRebuilt(self.state, batch, error), depth=1)
            history = self.state.errors.plus(float(np.mean(errors)))
            self.refresh(embedding if epoch < epochs else None, errors=history)
            yield Step(EpochRebuilt(self.state, epoch, epochs))

    def completed(self, labels: Array) -> Array:
        """These labels, with each -1 replaced by that of the nearest mean in the embedding."""
        z = self.state.embedding.astype(float)
        return np.where(labels < 0, nearest(z, cluster_means(z, labels, labels.max() + 1)), labels)

    def k_means(self, k: int) -> Array:
        """k-means labels in the embedding. Some go unused if it has too few distinct points."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            model = KMeans(k, n_init=10, random_state=int(self.rng.integers(2**31)))
            return model.fit_predict(self.state.embedding.astype(float))


def _diverged() -> ValueError:
    return ValueError(
        "Training diverged: the loss is no longer a finite number. Lower learning_rate or "
        "pretrain_learning_rate."
    )

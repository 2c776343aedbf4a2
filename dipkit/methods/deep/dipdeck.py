"""The DipDECK estimator."""

import math
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_between, check_choice, check_count
from dipkit.intake.notices import warn
from dipkit.methods.deep.autoencoder import Trainer
from dipkit.methods.deep.base import DeepClusterer
from dipkit.methods.deep.dipdeck_records import (
    BatchTrained,
    Finished,
    Merged,
    NextPairTested,
    Overclustered,
    PairTested,
)
from dipkit.methods.deep.dipencoder import reconstruction_weight
from dipkit.methods.deep.microclusters import Micro, cluster_loss, describe, merged
from dipkit.methods.deep.pairs import POINTS_PER_CLUSTER, centre_line_loss
from dipkit.methods.deep.records import Batch
from dipkit.methods.deep.scaling import FeatureScalings, have_unlike_scales
from dipkit.methods.deep.training import Training
from dipkit.methods.partition import nearest
from dipkit.methods.separation import (
    Doubt,
    hidden_valley,
    lacks_valleys,
    missing_valley,
    swallowed_groups,
    warn_of_doubt,
)
from dipkit.methods.unidip.ranges import SIZE_FACTOR, check_size_factor
from dipkit.steps.step import Decision, Run, Step

MAX_CLUSTERS = 200
_LEAST_MEAN_SIZE = 10
_IF_MORE = (
    "A merged cluster is wide, so it passes as one mode with its neighbours, and training then "
    "pulls them in. Compare several seeds, fit that cluster's points on their own, and keep "
    "n_clusters_init well above the number of clusters."
)


class DipDECK(DeepClusterer):
    """Learn an embedding and the number of clusters, by merging those that form one mode.

    After Leiber and others (2021). Training can open a valley that the data do not have, so it
    warns if the data themselves show none between its clusters, or if these are tiny. It can also
    close one, so it warns if the data show a valley inside a cluster.

    Parameters
    ----------
    n_clusters_init : int
        The micro-clusters to start from, well above the expected number. At most 200.
    loss : {"distance", "dip"}
        Pull points to the centres, as the paper does, or train with the DipEncoder's loss on the
        lines between the centres, as Leiber (2024) suggests. That loss parts every pair, so fewer
        merge. It needs 25 points per cluster in a batch, and `batch_size` is raised to that.
    merge_threshold : float
        Two clusters merge once their dip test's p-value reaches this.
    size_factor : float
        A cluster with more than this many times the points of another is also tested with only
        that many of its nearest. At least 1; `np.inf` leaves out this second test.
    initial_labels : array-like of shape (n,), optional
        The micro-clusters to start from, as for `DipEncoder`. They replace `n_clusters_init`.
    standardize : "auto" or bool
        Give every feature variance 1, as the paper does for tables, or keep their relative scales,
        as it does for images. "auto" standardises if the widest feature's range is over ten times
        that of half the features. An `autoencoder` brings its own scaling.
    epochs : int
        Training ends after this many epochs without a merge.
    batch_size : int
    hidden_layer_sizes, embedding_size, pretrain_epochs, pretrain_learning_rate, learning_rate,
    autoencoder, random_state, verbose
        As for `DipEncoder`.

    Attributes
    ----------
    labels_, n_clusters_, pretrained_
        As for `DipEncoder`.
    cluster_centers_ : ndarray of shape (n_clusters, d)
        Each cluster's most central row of X.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_multiview(600, (3,), random_state=0)
    >>> dk.DipDECK(10, pretrain_epochs=20, random_state=0).fit(X).n_clusters_
    3
    """

    size_factor: float = SIZE_FACTOR  # these two are not in the first release's pickles
    standardize: Any = "auto"
    loss: str = "distance"  # nor is this in the second's

    def __init__(
        self,
        n_clusters_init: int = 35,
        *,
        loss: str = "distance",
        merge_threshold: float = 0.9,
        size_factor: float = SIZE_FACTOR,
        initial_labels: Any = None,
        standardize: Any = "auto",
        hidden_layer_sizes: Any = (256, 128),
        embedding_size: int = 5,
        pretrain_epochs: int = 100,
        epochs: int = 50,
        batch_size: int = 256,
        pretrain_learning_rate: float = 1e-3,
        learning_rate: float = 1e-4,
        autoencoder: Any = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters_init = n_clusters_init
        self.loss = loss
        self.merge_threshold = merge_threshold
        self.size_factor = size_factor
        self.initial_labels = initial_labels
        self.standardize = standardize
        self.hidden_layer_sizes = hidden_layer_sizes
        self.embedding_size = embedding_size
        self.pretrain_epochs = pretrain_epochs
        self.epochs = epochs
        self.batch_size = batch_size
        self.pretrain_learning_rate = pretrain_learning_rate
        self.learning_rate = learning_rate
        self.autoencoder = autoencoder
        self.random_state = random_state
        self.verbose = verbose

    def predict(self, X: Any) -> Array:
        """The cluster whose centre is nearest in the embedding."""
        return nearest(np.asarray(self.transform(X)), self._centres)

    def _steps(self, X: Any, y: Any) -> Run[None]:
        k = check_count("n_clusters_init", self.n_clusters_init)
        check_between("n_clusters_init", k, 1, MAX_CLUSTERS, closed=True)
        check_between("merge_threshold", self.merge_threshold, 0, 1, closed=True)
        check_count("batch_size", self.batch_size)
        check_choice("loss", self.loss, ("distance", "dip"))
        factor, X = check_size_factor(self.size_factor), self._matrix(X, fitting=True)
        given = self._given_start(len(X), MAX_CLUSTERS)
        training = yield from self._pretrain(X, self.standardize)
        start = training.k_means(min(k, len(X))) if given is None else training.completed(given)
        micro = describe(training.state.embedding, start, np.arange(MAX_CLUSTERS), factor)
        n_micro, parts = micro.k, micro.labels
        yield Step(Overclustered(training.state, micro))

        trainer, quiet = Trainer(training.network, self.learning_rate), 0
        while quiet < self.epochs and micro.k > 1:
            micro = yield from self._train(training, trainer, micro, relabel=quiet > 0)
            state, kind = training.state, PairTested
            quiet += 1
            while micro.k > 1:
                a, b = pair = micro.closest_pair(state.embedding)
                pvalue, threshold = math.exp(micro.log_pvalues[pair]), self.merge_threshold
                decision = Decision("Merge this pair?", pvalue, threshold, pvalue >= threshold)
                if not (yield Step(kind(state, micro, pair, quiet), decision)):
                    break
                keys = int(micro.keys[a]), int(micro.keys[b])
                before, micro = micro, merged(state.embedding, micro, pair)
                yield Step(Merged(state, micro, keys, before, pair))
                kind, quiet = NextPairTested, 0

        embedding, rows = self._embed(X), micro.centres
        used, self.labels_ = np.unique(nearest(embedding, embedding[rows]), return_inverse=True)
        self.n_clusters_, self.cluster_centers_ = len(used), X[rows[used]]
        self._centres = embedding[rows[used]]
        # With no epochs nothing could merge, and the user has asked for the micro-clusters.
        doubtful = self.epochs > 0 and self._warn_of_doubts(training, n_micro)
        doubt = self._doubt(training, parts) if self.epochs > 0 and not doubtful else None
        warn_of_doubt(doubt, self, self.n_clusters_, _IF_MORE)
        yield Step(Finished(training.state, micro, quiet, doubtful, doubt))

    def _doubt(self, training: Training, parts: Array) -> Doubt | None:
        """What the data themselves say against one cluster or one pair."""
        points, labels = training.points.astype(float), self.labels_
        return (
            hidden_valley(points, labels)
            or swallowed_groups(points, labels, parts)
            or missing_valley(points, labels, is_tested=False)
        )

    def _warn_of_doubts(self, training: Training, n_micro: int) -> bool:
        """Warn if the data do not bear the clusters out, and say whether that is so."""
        k, points = self.n_clusters_, training.points.astype(float)
        is_common = not isinstance(training.scaling, FeatureScalings)
        if k > max(n_micro / 2, 1) and is_common and have_unlike_scales(points):
            warn(
                f"DipDECK has kept {k} of its {n_micro} micro-clusters, and the features' scales "
                "are very different. The network sees little but the widest, and along one line "
                "micro-clusters seldom merge. Pass standardize=True, and no autoencoder that was "
                "trained without it."
            )
            return True
        if k > 1 and len(points) < _LEAST_MEAN_SIZE * k:
            warn(
                f"DipDECK ends with {k} clusters for only {len(points)} points. So few points to "
                "a cluster cannot show whether there is a valley, and training then opens one. "
                "Lower n_clusters_init so that each micro-cluster has some dozens of points, or "
                "use a method that needs no training, such as DipMeans."
            )
            return True
        if doubtful := lacks_valleys(points, self.labels_):
            does = "parts every pair" if self.loss == "dip" else "pulls points to their centres"
            warn(
                f"DipDECK ends with {k} clusters, but the data show no valley "
                f"between them. Its training {does}, which can break one "
                "mode into several, most of all with few points or with data that lie along a "
                "line. Compare several seeds, and lower n_clusters_init or merge_threshold."
            )
        return doubtful

    def _train(
        self, training: Training, trainer: Trainer, micro: Micro, relabel: bool
    ) -> Run[Micro]:
        """One epoch. Right after a merge the labels are held, so the new cluster can shrink."""
        epoch, losses = len(training.state.losses) + 1, []
        weights = np.exp(micro.log_pvalues)
        weights /= weights.sum(axis=1, keepdims=True)
        least_batch = POINTS_PER_CLUSTER * micro.k if self.loss == "dip" else 1
        for rows in training.batches(max(self.batch_size, least_batch)):
            found: list[float] = []

            def pull(both: Array, rows: Array = rows, found: list[float] = found) -> Array:
                z, centres = both[: len(rows)], both[len(rows) :]
                labels = nearest(z, centres) if relabel else micro.labels[rows]
                if self.loss == "dip":
                    loss, gradient = centre_line_loss(z, centres, labels)
                    # Adam ignores a common factor, so this is the DipEncoder's balance.
                    gradient /= reconstruction_weight(self.pretrained_)
                else:
                    loss, gradient = cluster_loss(z, centres, weights[labels])
                found.append(loss)
                return gradient

            with_centres = np.concatenate([rows, micro.centres])
            z, error = training.learn(trainer, with_centres, len(rows), 1.0, pull)
            losses.append((found[0], error))
            batch = Batch(epoch, len(losses), rows, z[: len(rows)])
            yield Step(BatchTrained(training.state, micro, batch, found[0]), depth=1)
        parts = (*np.mean(losses, axis=0).tolist(), micro.k)
        training.refresh(losses=training.state.losses.plus(parts))
        z = training.state.embedding
        return describe(z, nearest(z, z[micro.centres]), micro.keys, micro.size_factor)

"""The DipEncoder estimator."""

from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_choice, check_count, check_flag
from dipkit.intake.notices import warn
from dipkit.methods.deep.autoencoder import Adam, Trainer
from dipkit.methods.deep.base import DeepClusterer
from dipkit.methods.deep.dipencoder_records import (
    AxesPlaced,
    BatchTrained,
    Checked,
    Finished,
    Voted,
)
from dipkit.methods.deep.pairs import (
    POINTS_PER_CLUSTER,
    Votes,
    find_cores,
    initial_axes,
    pair_losses,
    pair_pvalues,
    pvalue_losses,
)
from dipkit.methods.deep.records import Batch
from dipkit.methods.deep.training import Pretrained, Training
from dipkit.steps.estimator import EmptyClusterWarning
from dipkit.steps.step import Decision, Run, Step

MAX_CLUSTERS = 100
# The paper takes an untrained network's error on raw pixels, which is about this many times that on
# centred ones. A constant keeps its balance, and leaves the result independent of any offset.
_UNCENTRED = 3


def reconstruction_weight(pretrained: Pretrained) -> float:
    """At the start, reconstruction would weigh as much as the largest possible dip."""
    return 0.25 / (_UNCENTRED * max(pretrained.initial_error, 1e-6))


class _Learner:
    """The clustering phase of one run."""

    def __init__(
        self, training: Training, labels: Array, k: int, rate: float, weight: float, loss: str
    ) -> None:
        self._training, self._k, self._weight = training, k, weight
        self._lowers_pvalues = loss == "pvalue"
        self._axes = initial_axes(training.state.embedding, labels, k)
        self._trainer, self._axis_adam = (
            Trainer(training.network, rate),
            Adam(self._axes.ravel(), rate),
        )
        self.labels = labels.astype(np.int8)
        self.votes = self._find_cores()

    def train(self, epoch: int, batch_size: int) -> Run[None]:
        """One epoch of gradient descent on the network and the axes."""
        training, losses = self._training, list[tuple[float, float, float]]()
        for rows in training.batches(batch_size):
            record = self._learn(epoch, len(losses) + 1, rows)
            losses.append(record.loss)
            yield Step(record, depth=1)
        training.refresh(losses=training.state.losses.plus(tuple(np.mean(losses, axis=0).tolist())))
        self.votes = self._find_cores()

    def _find_cores(self) -> Votes:
        return find_cores(self._training.state.embedding, self.labels, self._axes, self._k)

    def _learn(self, epoch: int, number: int, rows: Array) -> BatchTrained:
        training, axes, dips = self._training, self._axes.copy(), np.empty((0, 3))
        losses = pvalue_losses if self._lowers_pvalues else pair_losses

        def pull(z: Array) -> Array:
            nonlocal dips
            dips, wrt_z, wrt_axes = losses(z, self.labels[rows], self._axes, self._k)
            self._axis_adam.step(wrt_axes.astype(np.float32).ravel())
            return wrt_z

        z, error = training.learn(self._trainer, rows, len(rows), self._weight, pull)
        first, second, both = np.nansum(dips, axis=0) / max(len(axes), 1)
        between = -both
        if self._lowers_pvalues:
            pvalues = pair_pvalues(dips, self.labels[rows], self._k)[0]
            between = np.nansum(pvalues) / max(len(axes), 1)
        loss = (first + second) / 2, between, self._weight * error
        batch = Batch(epoch, number, rows, z)
        return BatchTrained(training.state, self.labels, self.votes, batch, axes, dips, loss)


class DipEncoder(DeepClusterer):
    """Learn an embedding with one mode per cluster and a valley between any two.

    After Leiber and others (2022).

    Parameters
    ----------
    n_clusters : int
        At most 100, since there is an axis for every pair.
    loss : {"dip", "pvalue"}
        Part each pair of clusters by raising its dip, as the paper does, or by lowering that dip's
        p-value, as Leiber (2024) suggests. A pair whose p-value is tiny then gets no more training.
    supervised : bool
        Take the clusters from `y` and never change them. `predict` then gives classes.
    initial_labels : array-like of shape (n,), optional
        The clusters to start from, in place of k-means in the embedding. Their number replaces
        `n_clusters`. A point with the label -1 starts in the cluster with the nearest mean.
    hidden_layer_sizes : sequence of int
        The encoder's layers; the decoder mirrors them. The paper's are (500, 500, 2000).
    embedding_size : int
    pretrain_epochs, epochs : int
        Epochs of reconstruction alone, and then of clustering.
    batch_size : int, optional
        For clustering. By default 25 per cluster.
    pretrain_learning_rate, learning_rate : float
    autoencoder : optional
        Another run's `pretrained_`, to use in place of pretraining. It brings its own sizes.
    random_state, verbose
        The seed, and a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
        Fewer than asked for, with a warning, if a cluster emptied.
    classes_ : ndarray
        If `supervised`.
    pretrained_
        The autoencoder as it was before clustering.

    Examples
    --------
    >>> import dipkit as dk
    >>> X = dk.datasets.load_faithful().data
    >>> model = dk.DipEncoder(2, pretrain_epochs=20, epochs=5, random_state=0).fit(X)
    >>> model.n_clusters_, model.transform(X).shape
    (2, (272, 10))
    """

    loss: str = "dip"  # which older pickles lack

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        loss: str = "dip",
        supervised: bool = False,
        initial_labels: Any = None,
        hidden_layer_sizes: Any = (256, 128),
        embedding_size: int = 10,
        pretrain_epochs: int = 100,
        epochs: int = 100,
        batch_size: int | None = None,
        pretrain_learning_rate: float = 1e-3,
        learning_rate: float = 1e-3,
        autoencoder: Any = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.loss = loss
        self.supervised = supervised
        self.initial_labels = initial_labels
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

    def fit_predict(self, X: Any, y: Any = None) -> Array:
        """Fit, and return `labels_`. `y` is used only if `supervised`."""
        return self.fit(X, y).labels_

    def predict(self, X: Any) -> Array:
        """Each point's cluster or class, by the vote of all pairs."""
        embedding = self.transform(X)
        return self._names[self._votes.labels(np.asarray(embedding))]

    def _steps(self, X: Any, y: Any) -> Run[None]:
        supervised, k = (
            check_flag("supervised", self.supervised),
            check_count("n_clusters", self.n_clusters),
        )
        loss = check_choice("loss", self.loss, ("dip", "pvalue"))
        if supervised and self.initial_labels is not None:
            raise ValueError("With supervised=True the labels are y. Leave out initial_labels.")
        is_given = supervised or self.initial_labels is not None
        X = self._matrix(X, fitting=True, least=1 if is_given else k)
        given = self._given_start(len(X), MAX_CLUSTERS)
        if supervised:
            self.classes_, given = self._classes(y, len(X))
        if given is not None:
            k = int(given.max()) + 1
        if k > MAX_CLUSTERS:
            raise ValueError(
                f"DipEncoder takes at most {MAX_CLUSTERS} clusters; got {k}. Ask for fewer."
            )
        batch_size = POINTS_PER_CLUSTER * k if self.batch_size is None else self.batch_size
        check_count("batch_size", batch_size)

        training = yield from self._pretrain(X)
        weight = reconstruction_weight(self.pretrained_)
        start = training.k_means(k) if given is None else training.completed(given)
        learner = _Learner(training, start, k, self.learning_rate, weight, loss)
        yield Step(AxesPlaced(training.state, learner.labels, learner.votes))
        for epoch in range(self.epochs + 1):
            if epoch > 0:
                yield from learner.train(epoch, batch_size)
            state, labels, votes = training.state, learner.labels, learner.votes
            voted = votes.labels(state.embedding).astype(np.int8)
            changed = int(np.sum(voted != labels))
            if supervised:
                yield Step(Checked(state, labels, votes, epoch, voted, changed))
                continue
            decision = Decision("Relabel these points?", changed, 0, changed > 0)
            if (yield Step(Voted(state, labels, votes, epoch, voted, changed), decision)):
                learner.labels = voted

        self._present(X, learner.votes)
        yield Step(Finished(training.state, learner.labels, learner.votes, self.n_clusters_))

    def _present(self, X: Array, votes: Votes) -> None:
        labels = votes.labels(self._embed(X))
        used = np.bincount(labels, minlength=votes.k) > 0
        if self.supervised:
            self._votes, self._names, self.n_clusters_ = votes, self.classes_, votes.k
            self.labels_ = self._names[labels]
            return
        if not used.all():
            warn(
                f"Some clusters emptied: {used.sum()} of {votes.k} are left. X may have fewer "
                "groups, or fewer distinct points.",
                EmptyClusterWarning,
            )
        while not used.all():  # dropping a cluster's votes can empty another
            kept = np.logical_and(*(used[side] for side in np.triu_indices(votes.k, 1)))
            votes = Votes(int(used.sum()), votes.axes[kept], votes.cores[kept])
            labels = votes.labels(self._embed(X))
            used = np.bincount(labels, minlength=votes.k) > 0
        self._votes, self._names, self.n_clusters_ = votes, np.arange(votes.k), votes.k
        self.labels_ = labels

"""What DipEncoder and DipDECK share: the network's parameters, pretraining and `transform`."""

from typing import Any

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_matrix, as_seed, check_between, check_count, require_labels
from dipkit.methods.deep.autoencoder import Autoencoder
from dipkit.methods.deep.records import Started
from dipkit.methods.deep.scaling import FeatureScalings, scaling_for
from dipkit.methods.deep.training import Pretrained, Training
from dipkit.steps.estimator import MatrixEstimator
from dipkit.steps.step import Run, Step


class DeepClusterer(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, MatrixEstimator
):
    """A clusterer that trains an autoencoder. Subclasses store these parameters."""

    hidden_layer_sizes: Any
    embedding_size: int
    pretrain_epochs: int
    epochs: int
    pretrain_learning_rate: float
    learning_rate: float
    autoencoder: Any
    random_state: Any
    initial_labels: Any = None  # which the first release's pickles lack

    def transform(self, X: Any) -> Array:
        """The embedding."""
        return self._embed(self._matrix(X, fitting=False))

    def inverse_transform(self, X: Any) -> Array:
        """Decode points of the embedding, into the data's units."""
        check_is_fitted(self, "labels_")
        embedding, size = as_matrix(X), self._network.sizes[-1]
        if embedding.shape[1] != size:
            raise ValueError(
                f"X has {embedding.shape[1]} columns but the embedding has {size}. Pass the "
                "output of transform."
            )
        return self._scaling.outward(self._network.decode(embedding))

    def _embed(self, X: Array) -> Array:
        # In float64, so that a point's embedding does not depend on the rows that come with it.
        return self._network.encode(self._scaling.inward(X))

    def _given_start(self, n: int, most: int) -> Array | None:
        """Check `initial_labels`, and number their clusters from 0. Noise stays -1."""
        if self.initial_labels is None:
            return None
        given = np.asarray(require_labels(self.initial_labels, "initial_labels"))
        if given.shape not in ((n,), (n, 1)):
            raise ValueError(
                f"initial_labels must have one label for each of X's {n} rows, but has shape "
                f"{given.shape}. Pass None to start from k-means."
            )
        labels, is_clustered = np.full(n, -1), given.ravel() != -1
        try:
            names, labels[is_clustered] = np.unique(
                given.ravel()[is_clustered], return_inverse=True
            )
        except TypeError:
            raise TypeError("initial_labels mixes kinds. Pass all numbers, or all text.") from None
        if not 1 <= len(names) <= most:
            raise ValueError(
                f"initial_labels must name from 1 to {most} clusters besides the noise, -1; got "
                f"{len(names)}. Pass the labels of a clustering."
            )
        return labels

    def _pretrain(self, X: Array, standardize: Any = False) -> Run[Training]:
        """Check the shared parameters, and pretrain a network unless one was given."""
        if np.ndim(self.hidden_layer_sizes) != 1:
            raise ValueError(
                "hidden_layer_sizes must list each layer's width, as (256, 128); got "
                f"{self.hidden_layer_sizes!r}."
            )
        hidden = [check_count("hidden_layer_sizes", size) for size in self.hidden_layer_sizes]
        sizes = [X.shape[1], *hidden, check_count("embedding_size", self.embedding_size)]
        epochs = check_count("pretrain_epochs", self.pretrain_epochs, 0)
        rate = check_between("pretrain_learning_rate", self.pretrain_learning_rate, 0, 1e30)
        check_between("learning_rate", self.learning_rate, 0, 1e30)
        check_count("epochs", self.epochs, 0)
        # Two streams, so that clustering goes the same way whether or not it follows pretraining.
        first, second = map(np.random.default_rng, as_seed(self.random_state).spawn(2))

        given = self._checked_autoencoder(X)
        own_scaling = scaling_for(X, standardize)
        scaling = given.scaling if given else own_scaling
        training = Training(
            X, scaling, _copy(given.network) if given else Autoencoder.random(sizes, first), first
        )
        yield Step(Started(training.state, bool(given), isinstance(scaling, FeatureScalings)))
        if given is None:
            initial_error = training.error()
            yield from training.pretrain(epochs, rate)
            given = Pretrained(_copy(training.network), scaling, initial_error)
        training.rng, training.state = (
            second,
            training.state._replace(anchor=training.state.embedding),
        )
        self.pretrained_, self._network, self._scaling = given, training.network, scaling
        self._n_features_out = training.network.sizes[-1]
        return training

    def _checked_autoencoder(self, X: Array) -> Pretrained | None:
        given = self.autoencoder
        if given is not None and not isinstance(given, Pretrained):
            raise TypeError(
                f"autoencoder must be the pretrained_ of a DipEncoder or DipDECK; got {given!r}."
            )
        if given and given.network.sizes[0] != X.shape[1]:
            raise ValueError(
                f"The autoencoder takes {given.network.sizes[0]} features but X has {X.shape[1]}. "
                "Pass data like those that it was trained on."
            )
        return given

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "labels_")


def _copy(network: Autoencoder) -> Autoencoder:
    return Autoencoder(network.sizes, network.weights.copy())

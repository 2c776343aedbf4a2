"""A dense autoencoder and its optimiser. All weights share one flat array."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipkit.core import network as core
from dipkit.core.arrays import Array

MAX_WEIGHTS = 100_000_000  # training holds five copies
_LEAK = 0.01


def product(a: Array, b: Array) -> Array:
    """`a @ b`, for float32.

    For rows of five, OpenBLAS's AVX-512 kernel also adds up unused lanes of stale memory. The
    result is right, but NumPy would warn of an invalid value whenever that memory holds a NaN.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        return a @ b


class Adam:
    """The optimiser of Kingma and Ba (2015), with its usual constants, for one flat array."""

    def __init__(self, weights: Array, rate: float) -> None:
        self._weights, self._rate, self._count = weights, rate, 0
        self._mean, self._square = np.zeros_like(weights), np.zeros_like(weights)

    def step(self, gradient: Array) -> None:
        """Move the weights against the gradient."""
        self._count += 1
        root = math.sqrt(1 - 0.999**self._count)
        rate = self._rate * root / (1 - 0.9**self._count)
        core.adam(self._weights, gradient, self._mean, self._square, rate, 1e-8 * root)


class Layer(NamedTuple):
    """Views into a flat array. The last layer of the encoder and of the decoder is linear."""

    matrix: Array
    bias: Array
    leak: float


def _layers(flat: Array, sizes: Sequence[int]) -> list[Layer]:
    layers, at, path = [], 0, [*sizes, *sizes[-2::-1]]
    for depth, (inputs, outputs) in enumerate(pairwise(path), 1):
        block = flat[at : (at := at + (inputs + 1) * outputs)].reshape(inputs + 1, outputs)
        layers.append(Layer(block[:-1], block[-1], _LEAK if depth % (len(sizes) - 1) else 1.0))
    return layers


class Autoencoder:
    """`sizes` run from the input to the embedding. The decoder mirrors them."""

    def __init__(self, sizes: Sequence[int], weights: Array) -> None:
        self.sizes, self.weights = tuple(sizes), weights

    @classmethod
    def random(cls, sizes: Sequence[int], rng: np.random.Generator) -> "Autoencoder":
        """Weights drawn uniformly within 1 / sqrt(inputs), as in the papers' framework."""
        count = sum(2 * a * b + a + b for a, b in pairwise(sizes))
        if count > MAX_WEIGHTS:
            raise ValueError(
                f"This network would have {count:,} weights, and is limited to {MAX_WEIGHTS:,}. "
                "Lower hidden_layer_sizes or embedding_size, or reduce the features."
            )
        weights = rng.uniform(-1, 1, count).astype(np.float32)
        for matrix, bias, _ in _layers(weights, sizes):
            matrix /= math.sqrt(len(matrix))
            bias /= math.sqrt(len(matrix))
        return cls(sizes, weights)

    def encode(self, points: Array) -> Array:
        """The embedding, in the precision of `points`."""
        return self._apply(_layers(self.weights, self.sizes)[: len(self.sizes) - 1], points)

    def decode(self, embedding: Array) -> Array:
        """The reconstruction, in the precision of `embedding`."""
        return self._apply(_layers(self.weights, self.sizes)[len(self.sizes) - 1 :], embedding)

    @staticmethod
    def _apply(layers: Sequence[Layer], inputs: Array) -> Array:
        parts = []
        for start in range(0, len(inputs), 1024):  # all rows at once could take gigabytes
            x = inputs[start : start + 1024]
            for matrix, bias, leak in layers:
                x = product(x, matrix)
                if x.dtype == np.float32:
                    core.activate(x, bias, leak)
                else:
                    x = np.maximum(x := x + bias, leak * x)
            parts.append(x)
        return np.concatenate(parts)


class Trainer:
    """Backpropagation through an autoencoder, with Adam."""

    def __init__(self, network: Autoencoder, rate: float) -> None:
        self.gradient = np.zeros_like(network.weights)
        self.adam = Adam(network.weights, rate)
        self._layers = _layers(network.weights, network.sizes)
        self._slopes = _layers(self.gradient, network.sizes)
        self._depth = len(network.sizes) - 1

    def backpropagate(
        self,
        x: Array,
        n_rebuilt: int,
        weight: float,
        pull: Callable[[Array], Array] | None = None,
    ) -> tuple[Array, float]:
        """Fill `gradient`; return the embedding of `x` and the mean squared reconstruction error.

        The loss is `weight` times that error, on the first `n_rebuilt` rows, plus a loss on the
        embedding whose gradient `pull` gives.
        """
        inputs, outputs = [], []
        signal = x
        for depth, (matrix, bias, leak) in enumerate(self._layers):
            inputs.append(signal[:n_rebuilt] if depth == self._depth else signal)
            outputs.append(signal := inputs[-1] @ matrix)
            core.activate(signal, bias, leak)
        embedding, residual = outputs[self._depth - 1], signal - x[:n_rebuilt]
        error = float(np.vdot(residual, residual)) / residual.size
        if not math.isfinite(error) or not np.isfinite(embedding).all():
            raise FloatingPointError

        signal = residual * (2 * weight / residual.size)
        for depth in reversed(range(len(self._layers))):
            if depth == self._depth - 1 and pull:
                from_decoder, signal = signal, pull(embedding).astype(x.dtype)
                signal[:n_rebuilt] += from_decoder
            matrix, _, leak = self._layers[depth]
            core.deactivate(signal, outputs[depth], leak, self._slopes[depth].bias)
            np.matmul(inputs[depth].T, signal, out=self._slopes[depth].matrix)
            if depth:
                signal = signal @ matrix.T
        return embedding, error

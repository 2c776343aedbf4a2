"""What speaks against AutoNR's result: spaces that hold no clusters, and clusters it missed."""

import math

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.nr.problem import Model, Space, bits_of
from dipkit.methods.separation import ALPHA, hidden_valley, lacks_valleys

_STRETCHED = 3  # times the noise's standard deviation
MAX_DOUBTFUL_SPACES = (
    12  # doubtful spaces, past which the search would only find more of the same, slowly
)


def axis_bits(old: Model, new: Model) -> float:
    """What a cluster space must win in order to be drawn out of noise; 0 for any other change.

    The code sends the rotation for free. But m axes among d take m (d - m) numbers, and fitting a
    number wins bits by chance. Each is charged one nat, as in Akaike's criterion.
    """
    if old[0].k > 1:
        return 0.0
    return new[0].m * (old[0].m - new[0].m) / math.log(2)


def price(old: Model, new: Model) -> float:
    """The bits by which subspaces are judged that would replace `old`."""
    return bits_of(new) + axis_bits(old, new)


def doubtful_spaces(points: Array, model: Model) -> tuple[int, ...]:
    """The places in the model of the cluster spaces to warn of.

    A subspace has one variance, so a long direction is cheaper in a subspace of its own, and gets
    clusters as the price. Such a space shows no valley. Beside a space that does, it is named only
    if it is far wider than the noise, since weak but real clusterings show none either.
    """
    clustered = [at for at, space in enumerate(model) if space.k > 1]
    if not clustered:
        return ()
    parts = [points @ space.axes.T for space in model]
    spreads = [math.sqrt(np.mean(part**2)) for part in parts]
    scaled = np.hstack([*map(_in_units_of_its_clusters, parts, model, spreads)])
    ends = np.cumsum([0, *(space.m for space in model)])

    def is_hollow(at: int) -> bool:
        labels, own = model[at].labels.astype(int), slice(*ends[at : at + 2])
        return lacks_valleys(scaled, labels, own, ALPHA / len(clustered))

    noise = spreads[-1] if model[-1].k == 1 else min(spreads)
    hollow = [at for at in clustered if is_hollow(at)]
    if hollow == clustered:
        return tuple(hollow)
    # The other spaces' clusters can blur a line through all axes, so these get a second look.
    wide = [at for at in hollow if spreads[at] > _STRETCHED * noise]
    return tuple(at for at in wide if lacks_valleys(parts[at], model[at].labels.astype(int)))


def misses_clusters(points: Array, labels: Array) -> bool:
    """Whether a plain valley lies between points that share their label in every clustering."""
    rows = (labels >= 0).all(axis=1)
    joint = np.zeros(np.count_nonzero(rows), int)
    for column in labels[rows].T:
        joint = np.unique(joint * (labels.max() + 1) + column, return_inverse=True)[1]
    return hidden_valley(points[rows], joint) is not None


def is_hopeless(points: Array, model: Model) -> bool:
    """Whether so many cluster spaces are in doubt that the search is to stop."""
    return (
        len(model) >= MAX_DOUBTFUL_SPACES
        and len(doubtful_spaces(points, model)) >= MAX_DOUBTFUL_SPACES
    )


def _in_units_of_its_clusters(part: Array, space: Space, spread: float) -> Array:
    return part / max(math.sqrt(space.error / part.size), 1e-3 * spread, 1e-100)

"""The parts of a neural network that are not matrix products, each in one pass over memory."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.jit import f4, kernel, reads, writes

_FAST = {"contract", "reassoc", "arcp", "afn"}


@kernel(writes(f4, 2), reads(f4), f4)
def activate(outputs: Array, bias: Array, leak: float) -> None:
    """Add the bias and apply a leaky ReLU, in place. A `leak` of 1 makes the layer linear."""
    for row in range(outputs.shape[0]):
        for unit in range(outputs.shape[1]):
            value = outputs[row, unit] + bias[unit]
            outputs[row, unit] = value if value > 0 else value * leak


@kernel(writes(f4, 2), reads(f4, 2), f4, writes(f4))
def deactivate(gradient: Array, outputs: Array, leak: float, bias_gradient: Array) -> None:
    """Take `gradient` back through `activate`, in place, and sum it into the bias's."""
    for unit in range(len(bias_gradient)):
        bias_gradient[unit] = 0
    for row in range(outputs.shape[0]):
        for unit in range(outputs.shape[1]):
            value = gradient[row, unit]
            value = value if outputs[row, unit] > 0 else value * leak
            gradient[row, unit] = value
            bias_gradient[unit] += value


@kernel(writes(f4), reads(f4), writes(f4), writes(f4), f4, f4, fastmath=_FAST)
def adam(
    weights: Array, gradient: Array, mean: Array, square: Array, rate: float, epsilon: float
) -> None:
    """One step of Adam. `rate` and `epsilon` include the corrections for its start at zero."""
    # Averages that decay into subnormal numbers would slow the processor a hundredfold.
    tiny, slow, fast = np.float32(1e-30), np.float32(0.001), np.float32(0.1)
    for i in range(len(weights)):
        g = gradient[i]
        m = mean[i] + fast * (g - mean[i]) + tiny
        v = square[i] + slow * (g * g - square[i]) + tiny
        mean[i], square[i] = m, v
        weights[i] -= rate * m / (np.sqrt(v) + epsilon)

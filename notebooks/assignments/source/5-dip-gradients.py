"""Solutions to every variant of assignment 5. The keyword arguments are a student's rules."""

import numpy as np

import dipkit as dk


def value_gradient(x, a, b, c, *, encoder, loss, weight, penalty):
    n = len(x)
    z, z_by_x = {
        "log": (np.log(x), 1 / x),
        "root": (np.sqrt(x), 0.5 / np.sqrt(x)),
        "ratio": (x / (10 + x), 10 / (10 + x) ** 2),
    }[encoder]
    share = (z[b] - z[a]) / (z[c] - z[a])
    h = (c - a) * share - (b - a)
    D = (abs(h) + 1) / (2 * n)
    A, B, C = np.eye(n)[[a, b, c]]
    D_by_z = np.sign(h) * (c - a) / (2 * n * (z[c] - z[a])) * ((share - 1) * A + B - share * C)
    loss_by_D = {
        "square": 2 * D,
        "shortfall": 2 * (D - 0.25),
        "log": -1 / D,
        "root": 0.5 / np.sqrt(D),
        "inverse": -1 / (1 + D) ** 2,
    }[loss]
    penalty_by_z = {
        "width": 2 * (z[c] - z[a]) * (C - A),
        "middle": 2 * (2 * z[b] - z[a] - z[c]) * (2 * B - A - C),
        "product": (z[c] - z[b]) * (B - A) + (z[b] - z[a]) * (C - B),
        "variance": 2 * (z - z.mean()) / n,
    }[penalty]
    return (loss_by_D * D_by_z + weight * penalty_by_z) * z_by_x


def axis_gradient(X, w, slopes, *, prepare, axis, activation, decay):
    Z = {
        "centre": X - X.mean(axis=0),
        "columns": X / abs(X).max(axis=0),
        "rows": X / np.linalg.norm(X, axis=1, keepdims=True),
    }[prepare]
    length, soft = np.linalg.norm(w), np.exp(w) / np.exp(w).sum()
    u, u_by_w = {
        "unit": (w / length, np.eye(len(w)) / length - np.outer(w, w) / length**3),
        "cube": (w**3, np.diag(3 * w**2)),
        "softmax": (soft, np.diag(soft) - np.outer(soft, soft)),
    }[axis]
    p = Z @ u
    values, by_p = {
        "tanh": (np.tanh(p), 1 - np.tanh(p) ** 2),
        "softplus": (np.log1p(np.exp(p)), 1 / (1 + np.exp(-p))),
        "square": (p**2, 2 * p),
        "falling": (1 / (1 + np.exp(p)), -np.exp(p) / (1 + np.exp(p)) ** 2),
    }[activation]
    decay_by_w = {
        "squares": 2 * w,
        "absolute": np.sign(w),
        "length": w / length,
        "unit": 4 * (length**2 - 1) * w,
    }[decay]
    return (slopes[values.argsort().argsort()] * by_p) @ Z @ u_by_w + 0.1 * decay_by_w


def climb(X, w, rate, steps, *, push, memory, schedule, result):
    pushes, path, velocity = [], [], 0
    for t in range(1, steps + 1):
        here = dk.dip_gradient(X, w)
        g = here.wrt_direction
        if abs(g).min() < 1e-9:
            return np.full(len(w), np.nan)  # the task rules this out, so no check may use it
        pushes.append(
            {
                "unit": 0.1 * g / np.linalg.norm(g),
                "sign": 0.1 * np.sign(g),
                "clipped": np.clip(g, -0.03, 0.03),
                "log": 0.1 * g / here.dip,
            }[push]
        )
        velocity = {
            "momentum": pushes[-1] + velocity / 2,
            "pair": np.mean(pushes[-2:], axis=0),
            "all": np.mean(pushes, axis=0),
        }[memory]
        factor = {
            "inverse": 1 / t,
            "root": 1 / np.sqrt(t),
            "linear": (steps - t + 1) / steps,
            "dip": 1 - 4 * here.dip,
        }[schedule]
        w = w + rate * factor * velocity
        path.append(w := w / np.linalg.norm(w))
    dips = np.array([dk.dip(X @ w) for w in path])
    w = {"best": path[dips.argmax()], "mean": np.sum(path, axis=0), "weighted": dips @ path}[result]
    return w / np.linalg.norm(w)


def decoy(*, angle, turn, hide, modes, place, widest, tilt):
    """Choose each point's places along u and v, and solve for its coordinates."""
    n, m, gap = (300, 300, 2) if hide == "equal" else (600, 12, 110)
    along_u = np.r_[np.linspace(0, 100, n), 100 + gap + np.linspace(0, 100, m)]
    of_q = {"first": np.zeros(m), "last": np.full(m, modes - 1), "all": np.arange(m) % modes}[place]
    rising = np.arange(n) * modes // n
    of_p = {"up": rising, "down": rising[::-1], "none": np.arange(n) % modes}[tilt]
    clusters = np.r_[of_p, of_q]
    widths = np.where(clusters == (0 if widest == "first" else modes - 1), 2.5, 1)
    along_v = 20 * clusters + widths * (np.arange(n + m) * 0.618034 % 1)
    radians = np.radians([angle, angle + turn])
    axes = np.c_[np.cos(radians), np.sin(radians)]
    return np.split(np.linalg.solve(axes, [along_u, along_v]).T, [n])

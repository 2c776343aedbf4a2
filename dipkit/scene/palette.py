"""The colours of both renderers, each for a light and a dark page.

The hues are those of Okabe and Ito, and of Tol, which stay apart under colour blindness.
"""

from typing import TypeAlias

#: A role's name, or a cluster's number. Noise, -1, is grey.
Color: TypeAlias = str | int

ROLES = {
    "paper": ("#ffffff", "#111111"),
    "ink": ("#1f2328", "#e6e6e6"),
    "muted": ("#5f6670", "#a6adb5"),
    "noise": ("#b4bac1", "#636a73"),
    "grid": ("#e6e8eb", "#2c2f33"),
    "focus": ("#b88a00", "#f0d048"),  # what the step is about
    "gcm": ("#0072b2", "#56b4e9"),
    "lcm": ("#d55e00", "#f5904a"),
    "mark": ("#aa3377", "#ee88bb"),  # the measured thing: a triangle, a cut, a deviation
    "fit": ("#00805e", "#2fc79c"),
    "yes": ("#0067a5", "#56b4e9"),
    "no": ("#b84e00", "#f5904a"),
}
CLUSTERS = [
    ("#0072b2", "#3d9bdc"),
    ("#e69f00", "#e69f00"),
    ("#009e73", "#1cb88c"),
    ("#cc79a7", "#dd8fbb"),
    ("#d55e00", "#ee7733"),
    ("#56b4e9", "#9bdcf7"),
    ("#332288", "#8f80e8"),
    ("#999933", "#bbcc33"),
    ("#882255", "#d4507f"),
    ("#117733", "#a5dfae"),
    ("#663300", "#d2ab84"),
    ("#222222", "#f0f0f0"),
]
COLORS = ROLES | {f"c{number}": pair for number, pair in enumerate(CLUSTERS)}


def color_name(color: Color) -> str:
    """The key of a colour in COLORS. Cluster colours repeat after twelve."""
    if isinstance(color, str):
        return color
    return "noise" if color < 0 else f"c{color % len(CLUSTERS)}"

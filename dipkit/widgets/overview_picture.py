"""Several methods' results on the same data, as one picture and a sentence or two."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.intake.scaling import Scaling
from dipkit.lessons.agreement import matched
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.drawing.cloud import dots, scatter
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.lesson import View, count, listed
from dipkit.scene.marks import Bars, Mark, Text
from dipkit.scene.scene import Axis, Limits, Panel, Row, Scene
from dipkit.widgets.data import Data

_DISPUTED = "they disagree"
_MOST_NAMED = 3  # methods, or outcomes, in one sentence
_ROOMY = 6  # up to this many lanes have their titles above them


class Finding(NamedTuple):
    """A method's `outcome` in words, and each point's cluster if it found clusters."""

    title: str
    outcome: str
    labels: Array | None


class Findings:
    """Findings whose clusters have matching numbers, and so colours."""

    def __init__(self, findings: Sequence[Finding], data: Data) -> None:
        self._data, self.titles = data, [found.title for found in findings]
        clusterings = [found.labels for found in findings if found.labels is not None]
        finest = max(clusterings, key=lambda labels: len(np.unique(labels)), default=np.zeros(0))
        self._findings = [
            found
            if found.labels is None
            else found._replace(labels=matched(_by_first_point(found.labels), finest))
            for found in findings
        ]
        self._clusterings = [found for found in self._findings if found.labels is not None]
        labels = [found.labels for found in self._clusterings]
        self._labels = np.array(labels, int).reshape(len(labels), len(data.points))
        #: Whether each point is in clusters that do not match.
        self.disputed: Array = (self._labels != self._labels[:1]).any(axis=0)

    def text(self) -> str:
        """What each finds, and on how many points they disagree."""
        return f"{self._outcomes()} {self._agreement()}".strip()

    def scene(self, zoom: Mapping[str, Limits]) -> Scene:
        """On one feature a lane for each method, and on more a scatter plot."""
        return self._lanes(View(zoom)) if self._data.n_features == 1 else self._planes()

    def _outcomes(self) -> str:
        by_outcome: dict[str, list[str]] = {}
        for found in self._findings:
            by_outcome.setdefault(found.outcome, []).append(found.title)
        if len(by_outcome) == 1 and len(self._findings) > 1:
            everyone = "Both" if len(self._findings) == 2 else f"All {len(self._findings)}"
            return f"{everyone} find {self._findings[0].outcome}."
        if len(by_outcome) > _MOST_NAMED + 1:
            return f"The {len(self._findings)} methods end in {len(by_outcome)} different ways."
        is_short = len(self._findings) <= _MOST_NAMED + 1
        clauses = [
            f"{listed(titles) if is_short or len(titles) == 1 else count(len(titles), 'method')} "
            f"{'finds' if len(titles) == 1 else 'find'} {outcome}"
            for outcome, titles in by_outcome.items()
        ]
        return f"{'; '.join(clauses)}."

    def _agreement(self) -> str:
        labels, n, disputed = self._labels, len(self.disputed), int(self.disputed.sum())
        if len(labels) < 2:
            return ""
        who = "They" if len(labels) == len(self._findings) else "The clusterings"
        if not disputed:
            return f"{who} group all {n:,} points alike."
        words = f"{who} disagree on {disputed:,} of the {n:,} points"
        clustered = np.ma.masked_less(labels, 0)
        if noisy := int(np.sum(self.disputed & (clustered.ptp(axis=0) == 0).filled(False))):
            which = "all" if noisy == disputed else f"{noisy:,}"
            words += f", on {which} of them only about whether they are noise"
        apart = np.array([(labels != own).sum() for own in labels])
        if len(labels) > 2 and np.sum(apart == apart.max()) == 1:
            words += f". {self._clusterings[apart.argmax()].title} differs most from the others"
        return f"{words}."

    def _lanes(self, view: View) -> Scene:
        x = self._data.points[:, 0]
        chart, order = SampleChart(prepare(x.copy(), "keep"), self._data.names[0]), np.argsort(x)
        masks = [(self.disputed[order], "fails", _DISPUTED)] if self.disputed.any() else []
        rest = "they agree" if len(self._labels) > 1 else ""
        histogram = chart.histogram("The data", view, masks=masks, rest=rest)
        (low, high), lanes = chart.limits(view), len(self._findings)
        top, bottom, middle = (-0.02, 0.4, -0.22) if lanes <= _ROOMY else (-0.42, 0.42, 0)
        marks: list[Mark] = []
        for lane, found in enumerate(self._findings):
            if found.labels is not None:
                bars = _lane(chart.x, found.labels[order], lane + top, lane + bottom)
                marks += [replace(bar, opacity=1 if lanes <= _ROOMY else 0.4) for bar in bars]
            words = [f"{found.title}: {found.outcome}"]
            marks.append(Text(low + (high - low) / 200, lane + middle, words, "start", halo=True))
        y = Axis("", (lanes - 0.5, -0.5), dict.fromkeys(range(lanes), ""))
        below = Panel("What each method finds", histogram.x, y, marks)
        tall = min(110 + 35 * lanes, 320)
        return Scene(
            [Row([histogram.but(x=histogram.x.unlabelled())], 430 - tall), Row([below], tall)]
        )

    def _planes(self) -> Scene:
        scaling = Scaling.of(self._data.points)
        plane = Plane(scaling, scaling.inward(self._data.points), self._data.source)
        xy, size = plane.xy, 5 if len(plane.xy) <= 400 else 3
        disputed, panels = self.disputed[plane.rows], []
        # Rings round most of the points would hide their colours.
        ringed, label = (
            (~disputed, "they agree") if disputed.mean() > 0.5 else (disputed, _DISPUTED)
        )
        rings = dots(xy[ringed], size + 4, hollow=True, opacity=0.55, label=label)
        for found in self._findings:
            labels = np.full(len(xy), -1) if found.labels is None else found.labels[plane.rows]
            noise = "" if found.labels is None else "noise"
            marks: list[Mark] = [rings] * (found.labels is not None)
            marks += scatter(xy, labels, legend="", noise=noise, size=size)
            panels.append(
                plane.panel(f"{found.title}: {found.outcome}", marks).but(key=found.title)
            )
        n_rows = 1 if len(panels) <= 3 else 2
        across = -(-len(panels) // n_rows)
        starts = range(0, len(panels), across)
        return Scene([Row(panels[at : at + across], 430 // n_rows) for at in starts])


def _by_first_point(labels: Array) -> Array:
    """Numbers that equal partitions share, so that they also get the same colours."""
    _, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.where(labels < 0, -1, np.argsort(np.argsort(firsts))[inverse])


def _lane(x: Array, labels: Array, top: float, bottom: float) -> list[Mark]:
    """A bar for each run of sorted points with one label."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    lasts = np.r_[starts[1:], len(x)] - 1
    starts, lasts = starts[:2000], lasts[:2000]
    return [
        Bars(x[starts[own]], x[lasts[own]], top, bottom, color=label, label="noise" * (label < 0))
        for label in np.unique(labels[starts]).tolist()
        for own in [labels[starts] == label]
    ]

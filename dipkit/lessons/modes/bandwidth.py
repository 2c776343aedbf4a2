"""The lesson of the critical bandwidth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dipkit.lessons.controls import TIES
from dipkit.lessons.lesson import Argument, View, argues, count, listed, narrates
from dipkit.lessons.modes.base import MODES, ModesLesson, modes
from dipkit.lessons.modes.pictures import (
    DENSITY,
    density_panel,
    height_at,
    on_axis,
    over_histogram,
    with_bell,
)
from dipkit.lessons.modes.tree import Birth, ModeTree, births_between
from dipkit.lessons.questions import Question, yes_or_no
from dipkit.methods.modes.records import (
    BandwidthFound,
    BandwidthRecord,
    Bisected,
    ModesRecord,
    Shrunk,
    SmoothedWidely,
)
from dipkit.scene.marks import Points
from dipkit.scene.scene import Row, Stack
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_NAMED = 4
_CLOSE = 0.5  # of the first bandwidth; above it, a birth is too rare to ask about


class BandwidthLesson(ModesLesson):
    title = "The critical bandwidth"
    code = (
        "sort the values",
        "h ← half the range; add up a bell of width h per point",
        "shrink h; more than k modes? If not, repeat",
        "bisect between the last two bandwidths",
        "the critical bandwidth is the upper end",
    )
    controls = (MODES, TIES)
    topics = ("modes", "smoothing")

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._tree, self._k = ModeTree(), subject.params["k"]

    @narrates(line=2)
    def _smoothed(self, record: SmoothedWidely) -> str:
        return (
            "Put a bell on every point and add them up: that is a kernel density. The bells' "
            "standard deviation is the bandwidth. At about half the range, here "
            f"{self.length(record, record.tried[0].bandwidth)}, they are so wide that any data "
            "have just one mode."
        )

    @argues(line=3)
    def _shrunk(self, record: Shrunk, decision: Decision) -> Argument:
        wide, narrow = record.tried[-2:]
        born, found = len(narrow.modes) - len(wide.modes), self._births(record)
        where = listed([self.place(record, birth.at) for birth in found])
        reason = "No mode was born"
        if born > 0:
            reason = "One was born" if born == 1 else f"{born:,} were born"
            reason += f" near {where}" if len(found) == born <= _NAMED else ""
            reason += ", which is one too many" * (len(narrow.modes) == self._k + 1)
            reason += ", but there are not too many yet" * (len(narrow.modes) <= self._k)
        return Argument(
            "counting the modes",
            f"With a bandwidth of {self.length(record, wide.bandwidth)} the density had "
            f"{modes(len(wide.modes))}. Now the bells narrow to "
            f"{self.length(record, narrow.bandwidth)}.",
            f"That gives {modes(len(narrow.modes))}, against k = {self._k}.",
            reason,
            "the critical bandwidth lies between these two",
            "the bandwidth shrinks on",
        )

    @narrates(line=4)
    def _bisected(self, record: Bisected) -> str:
        lead = (
            "As the bandwidth shrinks, modes are born but never lost. So we can try the middle of "
            "the last two bandwidths, keep the half in which the count passes "
            f"{self._k}, and repeat. That ends at {self.length(record, record.above.bandwidth, 5)}"
        )
        if not (births := self._births(record)):
            return f"{lead}, but only because of the overruling: no mode is born there."
        where = self.place(record, births[0].at)
        return f"{lead}, where the density is level at {where}: the next mode is about to be born."

    @narrates(line=5)
    def _found(self, record: BandwidthFound) -> str:
        density = record.above
        if not record.tried:
            return (
                f"With only {count(len(density.modes), 'distinct value')}, no bandwidth gives more "
                f"than {modes(self._k)}. The critical bandwidth is 0."
            )
        return (
            f"The critical bandwidth for {modes(self._k)} is "
            f"{self.length(record, density.bandwidth, 5)}. It takes this much smoothing to hide "
            "the next mode. The more it takes, the more likely that mode is real."
        )

    def _births(self, record: BandwidthRecord) -> list[Birth]:
        if isinstance(record, Bisected):
            return births_between(record.above, record.below)
        return self._tree.growth(*record.tried[-2:]).births if isinstance(record, Shrunk) else []

    def outcome(self, result: float) -> str:
        return f"a critical bandwidth of {result:.4g}"

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        if not isinstance(record := step.record, Shrunk):
            return
        decision, births = self.decision_question(step), self._births(record)
        before, after = (len(density.modes) for density in record.tried[-2:])
        if before == self._k:
            yield decision
        elif record.tried[-1].bandwidth < _CLOSE * record.tried[0].bandwidth:
            prompt, solution = "Will a new mode be born?", yes_or_no(after > before)
            yield replace(decision, topic="a birth", prompt=prompt, solution=solution)
        if births and (place := self.click_on(record, DENSITY, births[0].at)):
            yield Question(
                "the next mode",
                f"The bandwidth shrinks to {self.length(record, record.tried[-1].bandwidth)}. A "
                "mode is born where the density is nearly level, and the histogram stands out.",
                "Click on the density where the next mode will be born.",
                self.half_of(record, births[0].at),
                place,
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        ruler = self.ruler(record)
        if not isinstance(record, BandwidthRecord):
            return [Row([over_histogram(ruler, view, "Histogram")])]
        if isinstance(record, Bisected | BandwidthFound):
            density = record.above
        else:
            density = record.tried[-1]
        if density.bandwidth == 0:
            return [Row([density_panel(ruler, view, "Each value is a mode", density)])]
        tried, bandwidth, bell = record.tried, density.bandwidth, "one bell"
        born = np.sort([birth.at for birth in self._births(record)])
        if not view.reveal:
            tried, density, born, bell = tried[:-1], tried[-2], born[:0], "the next bell"
        new = Points(
            on_axis(ruler, born),
            height_at(ruler, density, born),
            15,
            True,
            color="mark",
            label="new",
        )
        title = f"Bandwidth {self.length(record, density.bandwidth)}: {modes(len(density.modes))}"
        top = with_bell(density_panel(ruler, view, title, density, [new]), ruler, bandwidth, bell)
        tree, counts = self._tree.panels(ruler, view, tried, bandwidth, self._k)
        return [Row([Stack([top.but(x=top.x.unlabelled()), tree], 2.6), counts])]

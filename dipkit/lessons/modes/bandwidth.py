"""The lesson of the critical bandwidth."""

from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.lessons.controls import TIES
from dipkit.lessons.lesson import Argument, View, argues, count, listed, narrates
from dipkit.lessons.modes.base import MODES, ModesLesson, Overrulings, modes
from dipkit.lessons.modes.pictures import (
    DENSITY,
    arranged,
    density_panel,
    height_at,
    on_axis,
    over_histogram,
    visible_modes,
    with_bell,
)
from dipkit.lessons.modes.tree import Birth, ModeTree, births_between
from dipkit.lessons.questions import Question, yes_or_no
from dipkit.methods.modes.bandwidth import critical_bandwidth
from dipkit.methods.modes.density import Density, density_at
from dipkit.methods.modes.records import (
    BandwidthFound,
    BandwidthRecord,
    Bisected,
    ModesRecord,
    Shrunk,
    SmoothedWidely,
)
from dipkit.scene.marks import Points
from dipkit.scene.scene import Panel, Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_NAMED = 4
_CLOSE = 0.5  # of the first bandwidth; above it, a birth is too rare to ask about
_SHOULDER = 0.9  # a mode that is born by this share of the bandwidth already looks level
_BELL = "width of a bell"  # it floats in a corner, so its height says nothing
_NEXT_MODE = "the next mode"


class BandwidthLesson(ModesLesson, method=critical_bandwidth):
    title = "The critical bandwidth"
    code = (
        "sort the values",
        "h ← half the range; sum a bell per point",
        "shrink h until there are over k modes",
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
        if_yes = "the critical bandwidth lies between these two"
        if len(wide.modes) > self._k:
            reason = "There were already too many when you chose to go on"
        if not len(wide.modes) <= self._k < len(narrow.modes):
            if_yes = "the shrinking stops"
        return Argument(
            "counting the modes",
            f"With a bandwidth of {self.length(record, wide.bandwidth)} the density had "
            f"{modes(len(wide.modes))}. Now the bells narrow to "
            f"{self.length(record, narrow.bandwidth)}.",
            f"That gives {modes(len(narrow.modes))}, against k = {self._k}.",
            reason,
            if_yes,
            "the bandwidth shrinks on",
            is_plain=self._shows(record, self._k),
        )

    @narrates(line=4)
    def _bisected(self, record: Bisected, overrulings: Overrulings) -> str:
        end = self.length(record, record.above.bandwidth, 5)
        if overrulings:
            return (
                f"Bisection looks for the bandwidth at which the count passes {self._k}. Since you "
                "overruled a count, that is not between the last two bandwidths, and the search "
                f"runs up against one of them, at {end}."
            )
        lead = (
            "As the bandwidth shrinks, modes are born but never lost. So we can try the middle of "
            "the last two bandwidths, keep the half in which the count passes "
            f"{self._k}, and repeat. That ends at {end}"
        )
        if not (births := self._births(record)):
            return f"{lead}."
        where = self.place(record, births[0].at)
        return f"{lead}, where the density is level at {where}: the next mode is about to be born."

    @narrates(line=5)
    def _found(self, record: BandwidthFound, overrulings: Overrulings) -> str:
        density = record.above
        if not record.tried:
            return (
                f"With only {count(len(density.modes), 'distinct value')}, no bandwidth gives more "
                f"than {modes(self._k)}. The critical bandwidth is 0."
            )
        if overrulings:
            is_past = len(density.modes) > self._k or density.bandwidth == 0
            choice = "shrank the bandwidth too far" if is_past else "stopped the shrinking early"
            return (
                f"You {choice}, so this run ends at {self.length(record, density.bandwidth, 5)}, "
                f"with {modes(len(density.modes))}. The critical bandwidth for {modes(self._k)} "
                f"is {'larger' if is_past else 'smaller'}."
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

    def _shows(self, record: Shrunk, limit: int) -> bool:
        """Whether the new curve plainly has more than so many modes, or plainly does not."""
        density = record.tried[-1]
        if len(density.modes) > limit:
            return visible_modes(self.chart(record), density) > limit
        return len(density_at(density.points, _SHOULDER * density.bandwidth).modes) <= limit

    def outcome(self, result: float) -> str:
        return f"a critical bandwidth of {result:.4g}"

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        if not isinstance(record := step.record, Shrunk):
            return
        births, before, after = self._births(record), *(len(d.modes) for d in record.tried[-2:])
        is_narrow = record.tried[-1].bandwidth < _CLOSE * record.tried[0].bandwidth
        if before == self._k and self.is_fair(step):
            yield self.decision_question(step)
        elif before != self._k and is_narrow and self._shows(record, before):
            yield Question(
                "a birth",
                f"The density had {modes(before)}. Now the bells narrow to "
                f"{self.length(record, record.tried[-1].bandwidth)}.",
                "Has a new mode been born?",
                f"The mode tree has {count(before, 'branch', 'branches')} so far. Count the peaks.",
                yes_or_no(after > before),
            )
        # Of several births, any one would be a right answer.
        if len(births) == 1 and (place := self.click_on(record, DENSITY, births[0].at)):
            yield Question(
                _NEXT_MODE,
                f"The bandwidth shrinks to {self.length(record, record.tried[-1].bandwidth)}. A "
                "mode is born where the density is nearly level, and the histogram stands out.",
                "Click on the density where the next mode will be born.",
                self.half_of(record, births[0].at),
                place,
                about=(before,),
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if not isinstance(record, BandwidthRecord):
            return arranged(over_histogram(chart, view, self.data_name))
        density = _density_of(record)
        if density.bandwidth == 0:
            return arranged(density_panel(chart, view, "Each value is a mode", density))
        tree, bandwidth = self._tree_panels(record, view)[0], density.bandwidth
        if view.reveal:
            born = np.sort([birth.at for birth in self._births(record)])
            x, y = on_axis(chart, born), height_at(chart, density, born)
            new = Points(x, y, 15, True, color="mark", label="new")
            title = f"Bandwidth {self.length(record, bandwidth)}: {modes(len(density.modes))}"
            main = density_panel(chart, view, title, density, [new])
            if not chart.is_few:  # whose bells are all drawn
                main = with_bell(main, chart, bandwidth, _BELL)
            return arranged(main, tree)
        bell = _BELL
        if is_earlier := bool(view.about(_NEXT_MODE)):
            density, bell = record.tried[-2], "width of the next bell"
        title = f"Bandwidth {self.length(record, density.bandwidth)}"
        main = density_panel(chart, view, title, density, with_modes=is_earlier)
        return arranged(with_bell(main, chart, bandwidth, bell), tree)

    def more(self, record: ModesRecord, view: View) -> dict[str, list[Row]]:
        if not isinstance(record, BandwidthRecord) or _density_of(record).bandwidth == 0:
            return {}
        return {"The count": arranged(self._tree_panels(record, view)[1])}

    def _tree_panels(self, record: BandwidthRecord, view: View) -> tuple[Panel, Panel]:
        tried = record.tried if view.reveal else record.tried[:-1]
        bandwidth = _density_of(record).bandwidth
        return self._tree.panels(self.chart(record), view, tried, bandwidth, self._k)


def _density_of(record: BandwidthRecord) -> Density:
    return record.above if isinstance(record, Bisected | BandwidthFound) else record.tried[-1]

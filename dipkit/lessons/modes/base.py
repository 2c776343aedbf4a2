"""What the family's lessons share: units, and the first step."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample
from dipkit.lessons.controls import Control, Slider, decades
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import count, narrates
from dipkit.lessons.modes.pictures import on_axis
from dipkit.lessons.questions import Solution, position
from dipkit.methods.modes.data import in_data_units
from dipkit.methods.modes.records import ModesRecord, Started
from dipkit.steps.step import Step

MODES = Control("k", range(1, 9))
RESAMPLED_ALPHA = Slider("alpha", decades(0.005, 0.5))  # which 500 resamples can fall below
_SLACK = 0.05  # of the axis

Overrulings: TypeAlias = Sequence[Step[Any]]


def modes(number: int) -> str:
    """Write "one mode" or "3 modes"."""
    return "one mode" if number == 1 else count(number, "mode")


class ModesLesson(UnivariateLesson[ModesRecord]):
    """Records hold places and lengths in the unit of the sample's points."""

    def sample(self, record: ModesRecord) -> Sample:
        return record.state

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return self.sorting(record)

    def labels(self, result: Any) -> Array | None:
        return None

    def place(self, record: ModesRecord, at: float) -> str:
        """A place, written in the data's unit."""
        return self.chart(record).number(float(in_data_units(record.state, at)))

    def length(self, record: ModesRecord, length: float, digits: int = 3) -> str:
        """A length, written in the data's unit."""
        return f"{in_data_units(record.state, length):.{digits}g}"

    def click_on(self, record: ModesRecord, panel: str, at: float) -> Solution | None:
        """A place as the answer to a question, if it is on view."""
        chart = self.chart(record)
        (low, high), x = chart.home, float(on_axis(chart, at))
        return position(panel, x, _SLACK * (high - low)) if low < x < high else None

    def half_of(self, record: ModesRecord, at: float) -> str:
        """A hint at a place."""
        chart = self.chart(record)
        side = "left" if on_axis(chart, at) < np.mean(chart.home) else "right"
        return f"It lies in the {side} half of the picture."

"""What each step of the family carries. Places and lengths are in the unit of `state.points`."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample
from dipkit.methods.modes.density import Density
from dipkit.methods.modes.islands import Islands
from dipkit.methods.modes.outline import Outline
from dipkit.methods.modes.scan import Scan, Valley
from dipkit.methods.modes.trial import Trial
from dipkit.steps.step import DONE, Record


class ModesRecord(Record):
    state: Sample


class Started(ModesRecord, kind="start"):
    """The data are sorted."""


class BandwidthRecord(ModesRecord):
    """`tried` has the densities so far, from the widest bandwidth on."""

    tried: tuple[Density, ...]


class SmoothedWidely(BandwidthRecord, kind="smooth"):
    """The first density, which has one mode."""


class Shrunk(BandwidthRecord, kind="shrink"):
    """The modes are counted at a smaller bandwidth."""


class Bisected(BandwidthRecord, kind="bisect"):
    """The last two bandwidths have closed in on the critical one, from `below` and `above`."""

    below: Density
    above: Density


class BandwidthFound(BandwidthRecord, kind=DONE):
    """The density at the critical bandwidth."""

    above: Density


class LevelSets(NamedTuple):
    """One level of the density, with the best k islands and the best k + 1."""

    level: float
    fewer: Islands
    more: Islands

    @property
    def gain(self) -> float:
        return max(self.more.total - self.fewer.total, 0.0)


class LevelRecord(ModesRecord):
    """All the `levels` of the run, those `tried` so far, and the one with the `best` gain."""

    levels: Array
    tried: tuple[LevelSets, ...]
    best: LevelSets


class Flooded(LevelRecord, kind="flood"):
    """The water stands at its first level."""


class Lowered(LevelRecord, kind="lower"):
    """The water has sunk. `best` is the best before that."""


class GainFound(LevelRecord, kind="gain"):
    """The water is back at the level of the largest gain."""


class ExcessMassFound(LevelRecord, kind=DONE):
    """The run is over."""


class TrialRecord(ModesRecord):
    trial: Trial


class Measured(TrialRecord, kind="statistic"):
    """The data's own statistic."""


class Calibrated(TrialRecord, kind="null"):
    """The density to draw resamples from."""


class ResampledOnce(TrialRecord, kind="resample"):
    """Resample `number`, counted from 0, is drawn and measured."""

    number: int


class ResampledMany(TrialRecord, kind="resamples"):
    """So many resamples are `drawn` by now."""

    drawn: int


class Compared(TrialRecord, kind="test"):
    """The statistic is set against all the resamples'."""


class TestFinished(TrialRecord, kind=DONE):
    """The verdict."""

    rejected: bool


class CountRecord(ModesRecord):
    """The `trials` so far, for 1, 2, ... modes."""

    trials: tuple[Trial, ...]


class CountTested(CountRecord, kind="test"):
    """The last of the trials is to be judged."""


class PlacesRecord(CountRecord):
    """The density that is to have `k` modes, and its exact turning points."""

    k: int
    density: Density
    modes: Array
    antimodes: Array


class ModesPlaced(PlacesRecord, kind="modes"):
    """The bandwidth is chosen, and the maxima are found."""


class AntimodePlaced(PlacesRecord, kind="antimode"):
    """The lowest place after mode `number`, counted from 0, is found."""

    number: int


class Labelled(PlacesRecord, kind=DONE):
    """The values are parted at the antimodes."""


class ScanRecord(ModesRecord):
    """`state` holds logarithms to base 10 if `is_log`, and with weights it holds quantiles."""

    is_log: bool


class ScanStarted(ScanRecord, kind="start"):
    """The data are sorted."""


class PartsRecord(ScanRecord):
    """The `scan` so far, and the `pvalues` of its tests of at most 1, 2, ... modes."""

    scan: Scan
    pvalues: tuple[float, ...]


class ValleyRecord(PartsRecord):
    """The most convincing `valley` that is left, and the point before which it would be `cut`."""

    valley: Valley | None
    cut: int | None


class ValleyTested(ValleyRecord, kind="test"):
    """The evidence for a further valley is to be judged."""


class ValleyTaken(ValleyRecord, kind="valley"):
    """More modes were asked for, so the valley is cut without a test."""


class ScanTestFinished(ValleyRecord, kind=DONE):
    """The verdict of `mode_test`."""

    rejected: bool


class OutlineRecord(PartsRecord):
    outline: Outline

    @property
    def modes(self) -> Array:
        return self.outline.modes

    @property
    def antimodes(self) -> Array:
        return self.outline.antimodes


class PeaksPlaced(OutlineRecord, kind="modes"):
    """Each part has its bandwidth and its mode."""


class CutPlaced(OutlineRecord, kind="antimode"):
    """The lowest place after mode `number`, counted from 0, is found."""

    number: int


class GroupsLabelled(OutlineRecord, kind=DONE):
    """The values are parted at the antimodes."""


class SizerRow(NamedTuple):
    """One bandwidth's pixels. `slopes` and `errors` are times the squared bandwidth.

    A sign is 1 or -1 where the slope is over `quantile` errors from 0, and else 0.
    """

    bandwidth: float
    slopes: Array
    errors: Array
    sizes: Array
    quantile: float
    is_sparse: Array
    signs: Array


class MapRecord(ModesRecord):
    """The whole map's `places` and `bandwidths`, and its `rows` so far, from the widest on."""

    places: Array
    bandwidths: Array
    rows: tuple[SizerRow, ...]


class RowMapped(MapRecord, kind="row"):
    """A row is added that has too few points for any verdict."""


class SlopeJudged(MapRecord, kind="slope"):
    """A row is added. Its least certain slope is at its clearest in this `column`."""

    column: int


class MapFinished(MapRecord, kind=DONE):
    """All the rows are there."""

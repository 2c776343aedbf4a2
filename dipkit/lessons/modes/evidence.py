"""A trial in words and pictures, for the lessons of `mode_test` and `locate_modes`."""

import numpy as np

from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.lesson import Argument, View, count
from dipkit.lessons.modes.base import modes
from dipkit.lessons.modes.pictures import (
    density_panel,
    on_axis,
    over_histogram,
    per_axis_unit,
    places_on_view,
)
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.modes.data import in_data_units
from dipkit.methods.modes.trial import Trial
from dipkit.scene.marks import Bars, Line, Mark, Span
from dipkit.scene.scene import Axis, Panel
from dipkit.steps.step import Decision

NULL = "null"  # the key of the panel with the resamples' statistics
_BINS = 36
_LEGIBLE = 2 / _BINS  # the data's statistic must be this far from the critical one to be judged
_FAR = 3  # times the largest resample's statistic, beyond which the data's is drawn at the edge


def statistic_name(trial: Trial) -> str:
    """What is measured."""
    return "critical bandwidth" if trial.method == "silverman" else "excess mass"


def written(chart: SampleChart, trial: Trial, statistic: float) -> str:
    """A statistic, in the data's unit if it has one."""
    is_length = trial.method == "silverman"
    return f"{in_data_units(chart.sample, statistic) if is_length else statistic:.3g}"


def drawn_at(chart: SampleChart, trial: Trial, statistics: np.ndarray | float) -> np.ndarray:
    """Statistics on the null panel's axis."""
    return np.asarray(on_axis(chart, statistics) if trial.method == "silverman" else statistics)


def pvalue_text(trial: Trial) -> str:
    """Write the p-value as far as the resamples resolve it."""
    return format_pvalue(trial.pvalue, trial.resolution)


def verdict(
    chart: SampleChart, trial: Trial, decision: Decision, outcomes: tuple[str, str]
) -> Argument:
    """The comparison with all the resamples, with its `outcomes` for yes and for no."""
    total, reaching = len(trial.null), int(np.count_nonzero(trial.null >= trial.bar))
    setup = (
        f"For {modes(trial.k)}, the data's {statistic_name(trial)} is "
        f"{written(chart, trial, trial.statistic)}. We compare it with "
        f"{count(total, 'resample')} from a density with {modes(trial.k)}."
    )
    if trial.statistic == 0:
        setup = f"The data have too few distinct values to show more than {modes(trial.k)}."
    elif trial.is_hall_york:
        setup += f" They run high, so the bar is raised {trial.bar / trial.statistic:.2f} times."
    error = np.sqrt(decision.threshold * (1 - decision.threshold) / total)
    critical = np.quantile(trial.null, 1 - decision.threshold)
    bar, critical = drawn_at(chart, trial, np.array([trial.bar, critical]))
    return Argument(
        "the verdict",
        setup,
        f"{reaching or 'None'} of them {'reaches' if reaching <= 1 else 'reach'} the "
        f"{'bar' if trial.is_hall_york else 'data'}: {pvalue_text(trial)}.",
        f"That is {'' if decision.own_answer else 'not '}rarer than α = {decision.threshold:g}",
        *outcomes,
        bool(abs(decision.evidence - decision.threshold) < 2 * error),
        bool(abs(bar - critical) > _LEGIBLE * null_limit(chart, trial)),
        rejects=decision.own_answer,
    )


def source_panel(chart: SampleChart, view: View, trial: Trial) -> Panel:
    """The density that resamples are drawn from, over the data."""
    resampler = trial.resampler
    density = resampler.density
    if density.bandwidth == 0:
        return density_panel(chart, view, "The data", density)
    places = places_on_view(chart, view, density)
    y = per_axis_unit(chart, resampler.heights(places), density.bandwidth)
    walls = on_axis(chart, [wall.at for wall in resampler.walls])
    # Folding can add a peak, so the legend cannot promise k modes.
    label = "folded density" if resampler.walls else modes(trial.k)
    marks = [
        Line(on_axis(chart, places), y, 2, label=label),
        Span(walls, walls, dashed=True, color="muted", label="sharp edge"),
    ]
    return over_histogram(chart, view, "The data", marks, y.max())


def null_limit(chart: SampleChart, trial: Trial) -> float:
    """The end of the null panel's axis."""
    bulk, bar = drawn_at(chart, trial, np.array([np.quantile(trial.null, 0.998), trial.bar]))
    return float(max(1.1 * max(bulk, min(bar, _FAR * bulk)), 1e-200)) if bulk else 1.0


def null_panel(
    chart: SampleChart, trial: Trial, drawn: int, alpha: float | None = None, latest: str = ""
) -> Panel:
    """The first resamples' statistics. Those beyond `alpha` are red, the last is in `latest`."""
    limit, values = null_limit(chart, trial), drawn_at(chart, trial, trial.null[:drawn])
    layers: list[tuple[np.ndarray, str, str]] = [(values, "noise", "")]
    if alpha is not None:
        ordered, rare = np.sort(values), max(int(np.ceil(alpha * (drawn + 1))) - 1, 0)
        layers = [
            (ordered[: drawn - rare], "passes", "usual"),
            (ordered[drawn - rare :], "fails", "rarer than α"),
        ]
    elif latest:
        layers = [(values[:-1], "noise", ""), (values[-1:], latest, "latest")]
    edges, stacked, marks = np.linspace(0, limit, _BINS + 1), np.zeros(_BINS), list[Mark]()
    for part, color, label in layers:
        tops = stacked + np.histogram(np.minimum(part, limit), edges)[0]
        at = np.flatnonzero(tops > stacked)
        marks.append(
            Bars(edges[at], edges[at + 1], stacked[at], tops[at], color=color, label=label)
        )
        stacked = tops
    rules = [(trial.statistic, "data", False)]
    rules += [(trial.bar, "raised bar", True)] * (trial.is_hall_york and drawn == len(trial.null))
    for statistic, label, is_dashed in rules:
        true = float(drawn_at(chart, trial, statistic))
        x = min(true, 0.99 * limit)
        marks.append(Span(x, x, is_dashed, label=label + " →" * (x < true)))
    y = Axis(count(drawn, "resample"), (0, 1.12 * max(stacked.max(), 10)))
    title = "Null distribution"
    return Panel(title, Axis(statistic_name(trial), (0, limit)), y, marks, key=NULL)

"""`trace` and `plot`: a run's steps, with their lesson attached."""

import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from dipkit._loading import loading
from dipkit.lessons import lesson_for
from dipkit.lessons.lesson import Lesson
from dipkit.scene.scene import Panel, Row, Scene
from dipkit.steps.own.programs import signature_of
from dipkit.steps.step import Step
from dipkit.steps.steppable import is_users_function
from dipkit.steps.subject import Subject
from dipkit.steps.trace import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from dipkit.scene.figure import SceneFigure


def trace(
    method: Any,
    /,
    X: Any,
    y: Any = None,
    *,
    counts: Any = None,
    overrides: Mapping[int, bool] | None = None,
    image_shape: Sequence[int] | None = None,
    images: Any = None,
    **params: Any,
) -> Trace:
    """The steps that a method takes on `X`, computed as you ask for them.

    Parameters
    ----------
    method : estimator, test or function
        Such as `dk.UniDip()`, `dk.dip_test`, any scikit-learn clusterer, or a function of your own
        that takes the data first: see `show` and `ask`. It is not changed.
    X, y : array-like
        As for `fit`.
    counts : array-like, optional
        How often each value of `X` occurs, for a one-dimensional method.
    overrides : dict, optional
        Answers to give in the algorithm's place, by step number.
    image_shape : tuple, optional
        (height, width) or (height, width, 3), if each row is an image. Lessons then show images.
    images : array-like, optional
        The images, if `X` is a reduced form of them.
    **params
        Parameters of the method. For your own code also `time_limit`, 5 by default: the seconds
        after which it is stopped.

    Examples
    --------
    >>> import dipkit as dk
    >>> waiting = dk.datasets.load_faithful().data[:, 1]
    >>> t = dk.trace(dk.UniDip(), waiting)
    >>> t[1].kind, t[1].decision.answer, t.result.n_clusters_
    ('test', True, 2)
    >>> dk.trace(dk.UniDip(), waiting, overrides={1: False}).result.n_clusters_
    1
    """
    options = {"counts": counts, "image_shape": image_shape, "images": images}
    if counts is not None:
        params["counts"] = counts
    if is_users_function(method):  # its own parameters go before ours
        own = signature_of(method).parameters
        params |= {k: options.pop(k) for k in own if k in options and options[k] is not None}
    subject = Subject.of(method, X, y, **params)
    return trace_of(subject.with_pictures(*map(options.get, ("image_shape", "images"))), overrides)


def trace_of(subject: Subject, overrides: Mapping[int, bool] | None = None) -> Trace:
    """A new trace of a subject, with its lesson."""
    return Trace(subject, lesson_for(subject), overrides)


def lesson_of(step: Step) -> Lesson:
    """The lesson that a trace attached to a step."""
    if not isinstance(step.narrator, Lesson):
        raise TypeError("This step has no lesson. Take steps from dk.trace.")
    return step.narrator


def plot(what: Any, *, ax: "Axes | None" = None, panel: int | str | None = None) -> Any:
    """Draw a step, the last step of a trace, or a function's result, and return the Figure.

    Parameters
    ----------
    what : step, trace or result
    ax : matplotlib Axes, optional
        Draw one panel there. A result of `locate_modes` becomes a figure for a paper, with its
        modes, cuts and intervals, and is not fitted again.
    panel : int or str, optional
        Draw only this panel: its number in reading order, or a part of its title. With `ax`, the
        default is the largest.

    Examples
    --------
    >>> import dipkit as dk
    >>> figure = dk.plot(dk.dip_test([1, 2, 3, 8, 9, 11]))
    """
    if ax is not None and not hasattr(ax, "get_xscale"):
        raise TypeError(f"ax must be one matplotlib Axes; got a {type(ax).__name__}.")
    if ax is not None and panel is None and hasattr(what, "antimode_intervals"):
        from dipkit.lessons.modes.paper import draw_modes
        from dipkit.methods.modes.result import ModesResult

        if isinstance(what, ModesResult):
            draw_modes(what, ax)
            return ax.figure
    if getattr(what, "_subject", None) is not None:
        what = trace_of(what._subject)
    step = what[-1] if isinstance(what, Trace) else what
    if not isinstance(step, Step):
        raise TypeError(
            f"Cannot plot a {type(what).__name__}. Pass a step, a trace, or the result of testing "
            "one sample. For an estimator, use dk.plot(dk.trace(estimator, X))."
        )
    scene = lesson_of(step).scene(step)
    if ax is None and panel is None:
        return figure_of(scene, step.text)
    if ax is None:
        return figure_of(Scene([Row([_chosen(scene, panel)])]))
    with loading():
        from dipkit.scene.figure import render_on

    render_on(ax, _chosen(scene, panel))
    return ax.figure


def _chosen(scene: Scene, wanted: int | str | None) -> Panel:
    if wanted is None and scene.shares():
        return max(scene.shares(), key=lambda pair: pair[1])[0]
    panels = scene.panels()
    if isinstance(wanted, str):
        found = [panel for panel in panels if wanted.casefold() in panel.title.casefold()]
        if found:
            return min(found, key=lambda panel: len(panel.title))
    elif isinstance(wanted, numbers.Integral) and -len(panels) <= wanted < len(panels):
        return panels[wanted]
    titles = ", ".join(f"{number}: {panel.title!r}" for number, panel in enumerate(panels))
    raise ValueError(f"This step has no panel {wanted!r}. Choose from: {titles or 'none'}.")


def figure_of(scene: Scene, caption: str = "", caption_lines: int = 0) -> "SceneFigure":
    """A scene in matplotlib, under a caption that gets at least `caption_lines` lines."""
    with loading():
        from dipkit.scene.figure import render  # matplotlib is slow to import

    return render(scene, caption, caption_lines)

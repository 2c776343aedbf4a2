"""`trace` and `plot`: a run's steps, with their lesson attached."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from dipkit._loading import loading
from dipkit.lessons import lesson_for
from dipkit.lessons.lesson import Lesson
from dipkit.scene.scene import Scene
from dipkit.steps.own.programs import signature_of
from dipkit.steps.step import Step
from dipkit.steps.steppable import is_users_function
from dipkit.steps.subject import Subject
from dipkit.steps.trace import Trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


def plot(what: Any) -> "Figure":
    """Draw a step, the last step of a trace, or a function's result, as a matplotlib Figure.

    >>> import dipkit as dk
    >>> figure = dk.plot(dk.dip_test([1, 2, 3, 8, 9, 11]))
    """
    if getattr(what, "_subject", None) is not None:
        what = trace_of(what._subject)
    step = what[-1] if isinstance(what, Trace) else what
    if not isinstance(step, Step):
        raise TypeError(
            f"Cannot plot a {type(what).__name__}. Pass a step, a trace, or the result of testing "
            "one sample. For an estimator, use dk.plot(dk.trace(estimator, X))."
        )
    return figure_of(lesson_of(step).scene(step), step.text)


def figure_of(scene: Scene, caption: str = "", caption_lines: int = 0) -> "SceneFigure":
    """A scene in matplotlib, under a caption that gets at least `caption_lines` lines."""
    with loading():
        from dipkit.scene.figure import render  # matplotlib is slow to import

    return render(scene, caption, caption_lines)

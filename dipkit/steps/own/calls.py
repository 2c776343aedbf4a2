"""`show` and `ask`. Outside a trace they cost one look-up, and import next to nothing."""

from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

T = TypeVar("T")


class Listener(Protocol):
    """What a trace puts in place while the user's code runs."""

    def show(self, text: Any, parts: dict[str, Any]) -> None: ...

    def ask(self, question: Any, answer: Any, parts: dict[str, Any]) -> Any: ...

    def tested(self, result: Any) -> Any: ...


listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def show(text: str, **parts: Any) -> None:
    """Make a step, when the code runs under `explore`, `trace` or `compare`. Else do nothing.

    All that is given is copied. A step with nothing to draw keeps the picture before it.

    Parameters
    ----------
    text : str
        What happened.
    labels : array-like of shape (n,), optional
        A colour for each point. Negative numbers, None and NaN are noise.
    centers : array-like of shape (k,) or (k, d), optional
        Centre j has the colour of label j.
    radius : float, optional
        Drawn around each centre, or else around each highlighted point.
    intervals : array-like, optional
        Pairs (low, high), along `direction` or on the first feature. Or boxes, of shape (k, d, 2).
    cuts : array-like or dict, optional
        Values along `direction` or on the first feature, or a dict of them by feature number.
    highlight : array-like, optional
        Row numbers, or a mask.
    edges : array-like, optional
        Pairs of row numbers. Or pairs of places, of shape (m, 2, d).
    direction : array-like of shape (d,), optional
        An arrow, and beside it the histogram of ``X @ direction``.
    curve : array-like, pair of them, or dict, optional
        Values y, a pair (x, y), or a dict of such by name. A density of one-dimensional data is
        drawn over their histogram, and any other curve in a panel of its own.
    data : array-like, optional
        Points to draw in place of the function's own, such as a part or a sorted copy of them.
    **numbers
        Any other name takes a number, which is listed, and plotted over the run.

    Examples
    --------
    >>> import dipkit as dk
    >>> def halves(x):
    ...     dk.show("Cut at the mean.", labels=x > x.mean(), cuts=x.mean(), mean=x.mean())
    >>> dk.trace(halves, dk.datasets.load_faithful().data[:, 1])[1].text
    'Cut at the mean.'
    """
    if (recorder := listener.get()) is not None:
        recorder.show(text, parts)


def ask(question: str, answer: T, **parts: Any) -> T | bool:
    """Make a decision, and return its `answer`, or the other one where the user has overruled it.

    Parameters
    ----------
    question : str
    answer : bool
    **parts
        What to draw, as for `show`.

    Examples
    --------
    >>> import dipkit as dk
    >>> def verdict(x):
    ...     return "wide" if dk.ask("Is the range over 5?", max(x) - min(x) > 5) else "narrow"
    >>> verdict([1, 9]), dk.trace(verdict, [1, 9], overrides={1: False}).result
    ('wide', 'narrow')
    """
    recorder = listener.get()
    return answer if recorder is None else recorder.ask(question, answer, parts)


def as_decided(result: T) -> T:
    """A test's result, or the opposite one where the user's traced code has been overruled."""
    recorder = listener.get()
    return result if recorder is None else recorder.tested(result)


def overruled_pvalue(rejects: bool) -> float:
    """One that gives the user's verdict at any level, since her code may compare it itself."""
    return 0.0 if rejects else 1.0

"""A test of unimodality in the dip's place: the UU-test, or any function of the user's."""

import inspect
import math
import numbers
import reprlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.steps.own.calls import listener

_LEAST_SIZE = 4  # as for the dip test, fewer values are no evidence
_REMEDY = (
    "Return a p-value from 0 to 1, a bool that is True for unimodal, or an object with `pvalue` "
    "or `unimodal`."
)


class Verdicts(NamedTuple):
    """Whether each sample is `unimodal`, and its p-value, which is NaN if the test gave none."""

    unimodal: Array
    pvalues: Array

    def ranking(self) -> Array:
        """The samples' numbers: the rejected ones first, and of those the smallest p-value."""
        return np.lexsort((self.pvalues, self.unimodal))

    @classmethod
    def joined(cls, parts: Iterable["Verdicts"]) -> "Verdicts":
        """Several groups of samples as one."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class OtherTest:
    """A `function` of one sample, and the level `alpha` at which it is to judge."""

    function: Callable[..., Any]
    alpha: float
    has_alpha: bool
    takes_alpha: bool  # not if a `partial` has fixed it

    @classmethod
    def of(cls, test: Any, alpha: float, rng: np.random.Generator) -> "OtherTest | None":
        """Check an estimator's `test`. None stands for the dip, which has its own fast path."""
        if isinstance(test, str) and test == "dip":
            return None
        function = _as_function(test)
        parameters = _keyword_parameters(function)
        fixed = function.keywords if isinstance(function, partial) else {}
        if "random_state" in parameters and parameters["random_state"].default is None:
            # Else the estimator's seed would not repeat a run. This draws nothing from `rng`.
            seed = int(rng.bit_generator.seed_seq.generate_state(1)[0])
            function = partial(function, random_state=seed)
        has_alpha = "alpha" in parameters
        return cls(function, alpha, has_alpha, has_alpha and "alpha" not in fixed)

    def at(self, alpha: float) -> "OtherTest":
        """The same test at another level."""
        return replace(self, alpha=alpha)

    def __call__(self, samples: Iterable[Array]) -> Verdicts:
        """Test each sample."""
        token = listener.set(None)  # else each test is a step of a traced function that calls `fit`
        try:
            found = np.array([self._judge(sample) for sample in samples], float).reshape(-1, 2)
        finally:
            listener.reset(token)
        return Verdicts(found[:, 0] == 1, found[:, 1])

    def _judge(self, sample: Array) -> tuple[bool, float]:
        x = np.sort(sample)  # a copy, which the function may change
        if len(x) < _LEAST_SIZE or x[0] == x[-1]:
            return True, math.nan
        answer = self.function(x, alpha=self.alpha) if self.takes_alpha else self.function(x)
        unimodal, pvalue = _read(answer, len(sample))
        # A result's own verdict is better than its p-value, which may be only a bound. But if the
        # function has no alpha, that verdict is at some other level.
        if unimodal is None or not (self.has_alpha or math.isnan(pvalue)):
            unimodal = pvalue >= self.alpha
        return unimodal, pvalue


def _as_function(test: Any) -> Callable[..., Any]:
    if isinstance(test, str) and test == "uu":
        from dipkit.methods.uu.test import uu_test  # compiled only if it is used

        return uu_test
    if not callable(test):
        raise (ValueError if isinstance(test, str) else TypeError)(
            "test must be 'dip', 'uu' or a function of one sample, such as dk.uu_test with no "
            f"parentheses; got {reprlib.repr(test)}."
        )
    return test


def _keyword_parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled functions may have no signature
        return {}
    return {
        name: p
        for name, p in parameters.items()
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    }


def _read(answer: Any, n: int) -> tuple[bool | None, float]:
    """The verdict in an answer or else None, and its p-value or else NaN."""
    answer = _plain(answer)
    if isinstance(answer, bool):
        return answer, math.nan
    unimodal = _plain(getattr(answer, "unimodal", None))
    pvalue = answer if _is_number(answer) else _plain(getattr(answer, "pvalue", None))
    if isinstance(unimodal, bool) and pvalue is None:
        return unimodal, math.nan
    if not (_is_number(pvalue) and isinstance(unimodal, bool | None)):
        raise TypeError(f"test returned {reprlib.repr(answer)}, which is no verdict. {_REMEDY}")
    if not 0 <= pvalue <= 1:
        raise ValueError(f"test gave the p-value {pvalue} for a sample of {n} values. {_REMEDY}")
    return unimodal, float(pvalue)


def _plain(value: Any) -> Any:
    """A NumPy scalar as Python's."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)

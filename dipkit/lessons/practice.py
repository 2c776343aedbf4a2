"""Choosing a run's dozen questions: of every kind, from all along it, and with no usual answer."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from dipkit.lessons.api import lesson_of
from dipkit.lessons.questions import Question
from dipkit.steps.step import Step

T = TypeVar("T")

MOST_QUESTIONS = 12
_STEPS_PER_KIND = 12  # writing a question can take as long as drawing a step


def choose_questions(steps: Sequence[Step[Any]]) -> dict[int, Question]:
    """Questions by step number, for all the steps of a run."""
    pools: dict[Hashable, list[tuple[int, Question]]] = defaultdict(list)
    forced = [step.index for step in steps if step.decision and step.decision.overruled]
    for step in _steps_to_ask_at(steps):
        for question in lesson_of(step).questions(step, steps):
            # An answer that a forced decision settled is not the algorithm's.
            if not any(step.index < at <= step.index + question.settles for at in forced):
                pools[question.topic, _answer(question)].append((step.index, question))
    chosen: dict[int, Question] = {}
    while len(chosen) < MOST_QUESTIONS:
        offers = (next((q for q in pool if _fits(*q, chosen)), None) for pool in pools.values())
        allowed = [offer for offer in offers if offer and not _is_overused(offer[1], chosen)]
        if not allowed:
            break
        topics = Counter(question.topic for question in chosen.values())
        answers = Counter(map(_answer, chosen.values()))
        # Rarest topic first. Of equals, a question on the picture, and then the rarer answer.
        ranks = [
            (topics[q.topic], q.solution.form == "yes-no", answers[_answer(q)]) for _, q in allowed
        ]
        index, question = allowed[ranks.index(min(ranks))]
        chosen[index] = question
    return dict(sorted(_hard_to_guess(chosen).items()))


def _steps_to_ask_at(steps: Sequence[Step[Any]]) -> list[Step[Any]]:
    alike: dict[Hashable, list[Step[Any]]] = defaultdict(list)
    for step in steps:
        if step.depth == 0 and not (step.decision and step.decision.overruled):
            alike[step.kind, step.decision and step.decision.answer].append(step)
    return [step for group in alike.values() for step in _spread(group)[:_STEPS_PER_KIND]]


def _spread(items: Sequence[T]) -> list[T]:
    """The first item, the middle one, those at the quarters and so on: any few cover them all."""
    places = (int(f"{i:08b}"[::-1], 2) * len(items) // 256 for i in range(256))
    return [items[place] for place in dict.fromkeys(places)]


def _answer(question: Question) -> tuple[str, tuple[float, ...]]:
    return question.solution.form, question.solution.truth


def _fits(index: int, question: Question, chosen: dict[int, Question]) -> bool:
    """Whether it repeats no chosen question, and neither gives the other away."""
    return all(
        (index > at + other.settles or at > index + question.settles)
        and (question.setup, question.prompt, _answer(question))
        != (other.setup, other.prompt, _answer(other))
        for at, other in chosen.items()
    )


def _is_overused(question: Question, chosen: dict[int, Question]) -> bool:
    """Whether it marks a place again, or its answer would fit over two thirds of its form."""
    form, truth = _answer(question)
    earlier = [other.solution for other in chosen.values() if other.solution.form == form]
    same = sum(solution.accepts(truth) for solution in earlier)
    return same > 0 and (bool(question.solution.panel) or same + 1 > 2 * (len(earlier) - same))


def _hard_to_guess(chosen: dict[int, Question]) -> dict[int, Question]:
    """Drop questions while the commonest answer of each form would get over two thirds right."""
    while True:
        counts = Counter(map(_answer, chosen.values()))
        commonest = {form: (form, truth) for (form, truth), _ in reversed(counts.most_common())}
        guessed = sum(counts[answer] for answer in commonest.values())
        repeated = [answer for answer in commonest.values() if counts[answer] > 1]
        if 3 * guessed <= 2 * len(chosen) or not repeated:
            return chosen
        usual = max(repeated, key=counts.__getitem__)
        del chosen[next(at for at in reversed(chosen) if _answer(chosen[at]) == usual)]

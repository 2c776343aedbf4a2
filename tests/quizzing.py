"""Taking a quiz without looking, to see what that earns."""

import gc
import itertools

from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.own.lesson import OwnLesson
from dipkit.lessons.practice import choose_questions
from dipkit.widgets.explorer import Explorer

_PLACES = (0.1, 0.25, 0.5, 0.75, 0.9)


def _blind_guesses(step, question):
    """Each answer that one could give to every question of this form."""
    solution = question.solution
    if not solution.panel:
        last = max(len(solution.options), 2) - 1
        return {f"option {i}": [min(i, last)] for i in range(7)}
    scene = lesson_of(step).scene(step, View(question=question, reveal=False))
    low, high = next(panel for panel in scene.panels() if panel.key == solution.panel).x.limits
    places = itertools.combinations(_PLACES, len(solution.truth))
    return {shares: [low + share * (high - low) for share in shares] for shares in places}


def best_blind_score(trace):
    """The score of the luckiest fixed answer for each form of question, and their number."""
    questions, scores = choose_questions(trace), {}
    for index, question in questions.items():
        own = scores.setdefault(question.solution.form, {})
        for name, guess in _blind_guesses(trace[index], question).items():
            own[name] = own.get(name, 0) + question.solution.accepts(guess)
    return sum(max(own.values()) for own in scores.values()), len(questions)


def _is_own_code_with_little_to_ask(trace):
    """A few lines of a tutorial's own may make one decision, or none."""
    decisions = sum(step.decision is not None for step in trace)
    return isinstance(lesson_of(trace[0]), OwnLesson) and decisions < 2


def assert_no_quiz_can_be_guessed():
    """Run after a tutorial, on the very widgets that it made."""
    for explorer in [thing for thing in gc.get_objects() if type(thing) is Explorer]:
        # A comparison is there to show results.
        if not explorer._title and not _is_own_code_with_little_to_ask(explorer.trace):
            right, asked = best_blind_score(explorer.trace)
            assert 0 < asked <= 12, (explorer, asked)
            assert right <= 0.7 * asked, (explorer, right, asked)

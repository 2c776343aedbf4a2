"""Questions: what is asked, what is hidden while one is open, and how answers count."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.scene.encode import encoded_panels
from dipkit.widgets.frames import step_frame
from tests.support import METHODS, samples, small_run
from tests.widgets.using import do, open_questions, wrong_guess


@pytest.fixture
def waiting(faithful):
    return faithful["waiting"]


@pytest.mark.parametrize("name", METHODS)
def test_a_question_looks_the_same_whatever_the_answer_and_the_evidence(name):
    decisions = {step.kind: step for step in small_run(name) if step.decision}
    assert decisions
    for step in decisions.values():
        answer, evidence = not step.decision.answer, step.decision.evidence + 1
        other = replace(step, decision=replace(step.decision, answer=answer, evidence=evidence))
        view = View(question=lesson_of(step).decision_question(step), reveal=False)
        asked, opposite = (step_frame(s, view, lesson_of(s).scene(s, view)) for s in (step, other))
        assert asked == opposite
        assert asked["decision"] is None
        assert step.text.rsplit(", so ", 1)[1] not in asked["text"]


@pytest.mark.parametrize("mode", ["quiz", "practice"])
@pytest.mark.parametrize("name", METHODS)
def test_nothing_that_is_sent_gives_an_open_question_away(name, mode):
    widget, asked = dk.explore(small_run(name), **{mode: True}), 0
    for question in open_questions(widget):
        frame, solution, asked = widget._frame, question.solution, asked + 1
        words = json.dumps(frame, default=lambda buffer: "", ensure_ascii=False) + repr(widget)
        assert (frame["decision"], frame["question"]["hint"]) == (None, "")
        assert frame["timeline"]["ticks"][-1] == [frame["timeline"]["position"], None, False]
        assert frame["timeline"]["length"] is None or name == "DipEncoder"
        # `quiz=True` asks at every decision, and gives the numbers where the picture will not do.
        if mode == "quiz" and not widget._session.cursor.lesson.is_fair(widget.trace[widget.index]):
            assert question.hint in frame["text"]
            words = words.replace(question.hint, "")
        assert question.hint not in words
        assert not re.search(r"p [=<] \d|sticks out|curve fits|truth", words)
        marks = [mark for panel in encoded_panels(frame["tabs"]) for mark in panel["marks"]]
        assert len(frame["tabs"]) == 1
        assert not any(mark["tips"] for mark in marks)
        assert not {"best curve", "outside", "changed", "gradient"} & {m["label"] for m in marks}
        keys = {panel["key"] for panel in encoded_panels(frame["tabs"])}
        targets = {solution.panel, *(option.panel for option in solution.options)} - {""}
        assert targets <= keys
        widget._do(action="guess", guess=list(solution.truth))
        assert targets <= {panel["key"] for panel in encoded_panels(widget._frame["tabs"])}
    assert widget.score == (asked, asked)
    assert asked > 0


def test_autonrs_table_hides_the_offsets_and_the_total():
    widget = dk.explore(small_run("AutoNR"), quiz=True)
    widget.next()
    table = next(p for p in encoded_panels(widget._frame["tabs"]) if p["title"].startswith("Bits"))
    columns = {mark["texts"][0]: mark["texts"] for mark in table["marks"] if "texts" in mark}
    for head in ("proposed", "change"):
        assert [i for i, text in enumerate(columns[head]) if text == "?"] == [4, 7]


def test_a_quiz_waits_for_each_answer_and_keeps_the_score(waiting):
    widget = dk.explore(dk.TailoredDip(), waiting)
    truth = [s.decision.answer for s in widget.trace if s.decision and not s.depth]
    widget.quiz = True
    for asked, _ in enumerate(open_questions(widget)):
        timeline = widget._frame["timeline"]
        assert [tick[1] for tick in timeline["ticks"]] == [*truth[:asked], None]
        assert timeline["count"] == timeline["position"] + 1
        widget.answer(True)
        assert widget._frame["text"] == widget.trace[widget.index].text
    assert widget.score == (sum(truth), len(truth))
    with pytest.raises(ValueError, match="No question is open"):
        widget.answer(False)


def test_a_hint_gives_the_numbers_and_its_answer_counts_apart(waiting):
    widget = dk.explore(dk.TailoredDip(), waiting, quiz=True)
    with pytest.raises(ValueError, match="No question is open"):
        widget.hint()
    widget.next()
    assert f"p = {dk.dip_test(waiting, ties='spread').pvalue:.3g}" in widget.hint()
    widget.answer(True)
    widget.next()
    widget.answer(True)
    assert (widget.score, widget.hinted_score) == ((0, 1), (1, 1))


def test_a_close_call_is_named_as_one(waiting):
    assert "close call" in dk.trace(dk.TailoredDip(alpha=0.02), waiting)[1].text
    assert "close call" not in dk.trace(dk.TailoredDip(alpha=0.5), waiting)[1].text


def test_the_summary_links_to_the_missed_questions(waiting):
    widget, missed = dk.explore(dk.TailoredDip(assign_noise=True), waiting, practice=True), []
    for number, question in enumerate(open_questions(widget)):
        guess = wrong_guess(question.solution) if number % 3 == 0 else [*question.solution.truth]
        shown = widget._frame["timeline"]["position"] + 1
        missed += [[widget.index, shown, question.topic]] * (number % 3 == 0)
        widget._do(action="guess", guess=guess)
    assert widget._frame["summary"] == {"missed": missed, "waiting": 0}
    widget._do(action="revisit", index=missed[0][0])
    result = widget._frame["question"]["result"]
    assert not result["right"]
    assert result["guess"] != result["truth"]


def test_yes_is_no_answer_to_a_question_on_the_picture(waiting):
    widget = dk.explore(dk.TailoredDip(), waiting, practice=True)
    widget.next()
    with pytest.raises(ValueError, match=r"on the picture.*quiz=True"):
        widget.answer(True)
    for guess in ([1.0], [float("nan"), 3.0]):
        with pytest.raises(ValueError, match="does not answer"):
            widget._do(action="guess", guess=guess)
    assert widget.score == (0, 0)


def test_the_checkbox_starts_over_and_a_branch_asks_nothing_new(waiting):
    widget = dk.explore(dk.TailoredDip(), waiting, quiz=True)
    widget.index = -1
    widget._do(action="practice", on=True)
    assert (widget.index, widget.quiz, widget.practice) == (0, False, True)
    widget._do(action="guess", guess=next(open_questions(widget)).solution.truth)
    widget.overrule()
    assert not [*open_questions(widget)]
    widget.params = {"alpha": 0.1}
    assert (widget.score, bool(next(open_questions(widget)))) == ((0, 0), True)


def answer_some(widget, number):
    for _, question in zip(range(number), open_questions(widget), strict=False):
        do(widget, "guess", guess=list(question.solution.truth))


@pytest.fixture
def practising():
    x = dk.datasets.make_modes((0, 8, 16), random_state=0)[0]
    return dk.explore(dk.TailoredDip(), x, practice=True)


def test_answers_come_back_with_their_parameter(practising):
    answer_some(practising, 2)
    do(practising, "choose", name="alpha", value="0.1")
    assert practising.score == (0, 0)
    assert "earlier answers come back" in practising._frame["note"]
    do(practising, "choose", name="alpha", value="0.05")
    assert practising.score == (2, 2)


def test_a_quiz_goes_on_after_an_overruling_and_can_be_taken_again(practising):
    total = len(choose_questions(practising.trace))
    answer_some(practising, 1)
    practising.overrule()
    do(practising, "last")
    assert practising._frame["summary"] == {"missed": [], "waiting": total - 1}
    do(practising, "resume")
    answer_some(practising, total)
    assert (practising.score, practising._frame["branch"]) == ((total, total), "")
    do(practising, "retake")
    assert (practising.index, practising.score) == (0, (0, 0))
    answer_some(practising, total)
    assert practising.score == (total, total)


@pytest.mark.parametrize("name", METHODS)
def test_practice_asks_no_close_call(name):
    run = small_run(name)
    for index, question in choose_questions(run).items():
        assert question.solution.form != "yes-no" or "close call" not in run[index].text
        assert "cannot settle" not in question.setup


@settings(max_examples=30)
@given(samples(least=50, most=600))
def test_practice_is_short_and_no_answer_is_the_usual_one(x):
    for method in (dk.TailoredDip(), dk.UniSplit(), dk.uu_test):
        questions = choose_questions(dk.trace(method, x)).values()
        answers = [q.solution.truth[0] for q in questions if q.solution.form == "yes-no"]
        assert len(questions) <= 12
        assert len(answers) < 2 or 1 / 3 <= sum(answers) / len(answers) <= 2 / 3

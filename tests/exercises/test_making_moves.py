import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipkit as dk
from dipkit.exercises.answers import Choice, Number, Values
from dipkit.exercises.catalogue import NAMES, instance_of
from dipkit.exercises.marking import marks, right_answers

FILE = Path("dipkit-answers.json")
FORMS = Number(1.75, 0.05), Number(3), Values([2, 9], [2, 5, 9], 2), Choice("no", ["yes", "no"])


def wrong(form):
    if isinstance(form, Choice):
        return next(option for option in form.options if option != form.truth)
    if isinstance(form, Number):
        return form.truth + 1
    return next(
        own
        for own in (form.among[: form.count or 1], form.among[-(form.count or 1) :])
        if own != form.truth
    )


@pytest.mark.parametrize("name", NAMES)
def test_after_wrong_moves_she_goes_on_from_the_right_state(name):
    widget, moves = dk.exercise(name, "s-17"), instance_of(name, "s-17").moves
    for number, move in enumerate(moves):
        assert move.explanation not in str(widget._frame)
        assert widget.answer(wrong(move.form) if number % 2 else move.form.truth) != number % 2
        assert move.explanation == widget._frame["detail"]
        widget._do(action="move", move=number + 1)
    assert widget.score == ((len(moves) + 1) // 2, len(moves))
    assert marks(name, "s-17") == [number % 2 == 0 for number in range(len(moves))]
    assert f"of {len(moves)} moves right" in repr(widget)
    with pytest.raises(ValueError, match="another variant"):
        widget.answer(1)


def test_she_cannot_look_ahead():
    widget = dk.exercise("dip", "s-17")
    before = widget._frame
    widget._do(action="move", move=5)
    assert widget._frame == before


def test_answers_survive_and_the_first_one_stands():
    first, second, key = dk.exercise("dip", "a"), dk.exercise("dip", "a"), right_answers("dip", "a")
    first.answer(key[1])
    dk.exercise("dip", "b").answer(right_answers("dip", "b")[0])
    with pytest.raises(ValueError, match="first answer stands"):
        second.answer(key[0])
    second.answer(key[1])
    again = dk.exercise("dip", "a")
    assert (again.answers, again.score) == ([key[1], key[1]], (1, 2))
    assert marks("dip", "b")[:2] == [True, None]


def test_marks_come_from_the_answers_and_her_own_variant():
    entry = {"exercise": "dip", "variant": "b", "answers": right_answers("dip", "a"), "score": 9}
    FILE.write_text(json.dumps({"format": 1, "exercises": [entry]}))
    assert marks("dip", "a") == [None] * 9
    assert marks("dip", "b")[:4] == [False] * 4
    with pytest.raises(ValueError, match="do not fit its moves"):
        dk.exercise("dip", "b")


def test_a_badly_formed_answer_is_not_counted():
    widget = dk.exercise("dip", "s-17")
    with pytest.raises(ValueError, match="none of the data's values"):
        widget.answer("1000")
    assert widget.score == (0, 0) and not FILE.exists()


@pytest.mark.parametrize(
    "contents",
    [
        b"",
        b"{",
        b"[]",
        b"\xff\x00",
        b"[" * 100_000,
        b'{"format": 1, "exercises": [{"exercise": 1}]}',
        b'{"format": 2}',
    ],
    ids=range(7),
)
def test_a_damaged_file_is_named_and_kept(contents):
    widget = dk.exercise("dip", "a")
    FILE.write_bytes(contents)
    for use in (
        lambda: dk.exercise("dip", "a"),
        lambda: widget.answer(right_answers("dip", "a")[0]),
    ):
        with pytest.raises(ValueError, match=r"dipkit-answers\.json (is damaged|was written)"):
            use()
    assert FILE.read_bytes() == contents


def test_a_folder_that_cannot_be_written_loses_nothing_in_silence(tmp_path, monkeypatch):
    (folder := tmp_path / "gone").mkdir()
    monkeypatch.chdir(folder)
    widget, key = dk.exercise("dip", "a"), right_answers("dip", "a")
    monkeypatch.chdir(tmp_path)
    folder.rmdir()
    with pytest.warns(dk.DipkitWarning, match="could not be saved"):
        widget.answer(key[0])
    folder.mkdir()
    widget.answer(key[1])
    monkeypatch.chdir(folder)
    assert marks("dip", "a")[:3] == [True, True, None]


@pytest.mark.parametrize(
    ("form", "given"),
    [
        (0, "7/4"),
        (0, " 1,8"),
        (1, 3.0),
        (2, "9 2"),
        (2, "2 to 9"),
        (2, "2-9"),
        (2, (2.0, 9)),
        (3, "No"),
    ],
)
def test_ways_to_write_an_answer(form, given):
    assert FORMS[form].accepts(FORMS[form].read(given))


@given(
    st.text() | st.none() | st.floats() | st.integers() | st.lists(st.integers(0, 9) | st.text())
)
def test_anything_is_read_to_a_storable_answer_or_refused(given):
    for form in FORMS:
        try:
            answer = form.read(given)
        except ValueError:
            continue
        assert form.read(json.loads(json.dumps(answer, allow_nan=False))) == answer

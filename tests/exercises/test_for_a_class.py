"""Worksheets, the class's table, and handouts."""

import csv
import html
import re
from pathlib import Path

import pytest

import dipkit as dk
from dipkit.cli import main
from dipkit.exercises import store
from dipkit.exercises.catalogue import NAMES, instance_of
from dipkit.exercises.marking import right_answers
from dipkit.exercises.roster import read_names
from dipkit.scene import figure


def worksheets(text, *options):
    Path("names.txt").write_text(text, encoding="utf-8")
    main(["worksheets", "names.txt", "-o", "out", *options])
    return [
        [html.unescape(p.read_text(encoding="utf-8")) for p in sorted(Path("out", kind).iterdir())]
        for kind in ("worksheets", "keys")
    ]


@pytest.mark.parametrize("name", NAMES)
def test_only_the_key_has_the_answers(name):
    (sheet,), (key,) = worksheets("s-17", "-m", name)
    for move in instance_of(name, "s-17").moves:
        assert move.prompt in sheet and move.rule in sheet
        assert move.explanation in key and move.explanation not in sheet
        assert not move.so_far or move.so_far not in sheet
        assert f"<b>{move.form.words(move.form.truth)}</b>" in key


def test_names_stay_text_and_each_has_a_file():
    sheets, keys = worksheets("../<i>\n../<I>\n", "-m", "dip", "--secret", "tulip")
    assert len(sheets) == len(keys) == 2
    assert "<I>" not in Path("out/worksheets.html").read_text(encoding="utf-8")
    assert "tulip" not in sheets[0] and instance_of("dip", "../<i> tulip").given in sheets[0]
    with pytest.raises(SystemExit, match="has worksheets already"):
        worksheets("other", "-m", "dip")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_list_of_names_as_editors_save_it(encoding, ending):
    Path("n").write_bytes(ending.join([" Zoë ", "", "Lee,\tJ.", ""]).encode(encoding))
    assert read_names(Path("n"))[0] == ["Zoë", "Lee, J."]


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (b" \n", "0 names"),
        (b"a\nb\na", "'a' stands 2 times"),
        (b"PK\3\4\0\0\0\0", "not plain text"),
    ],
)
def test_a_bad_list_of_names(contents, words):
    Path("n").write_bytes(contents)
    with pytest.raises(SystemExit, match=words):
        main(["worksheets", "n"])


def hand_in(path, variant, answers):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    store.write(Path(path), ("dip", variant), answers)


def test_the_table_of_a_class(capsys):
    for student in ("a", "=1+1", "c"):
        key = right_answers("dip", student)
        key[4] += student != "c"
        hand_in(f"in/{student}/1/dipkit-answers.json", student, key[:2])
        hand_in(f"in/{student}/2/dipkit-answers (1).json", student, key[: 9 - (student == "a")])
    Path("in/d").mkdir()
    Path("in/d/dipkit-answers.json").write_text("{")
    hand_in("in/e_dipkit-answers.json", "c", [])
    main(["marks", "in"])
    with Path("dipkit-marks.csv").open(encoding="utf-8-sig") as file:
        rows = {row["student"]: row for row in csv.DictReader(file)}
    assert [row["dip: right of 9"] for row in rows.values()] == ["8", "7", "9", "0", ""]
    assert rows["'=1+1"]["dip 5"] == "0" and rows["a"]["dip 9"] == ""
    assert rows["share who missed it"]["dip 5"] == "0.67"
    printed = capsys.readouterr()
    assert re.search(r"2 of 3 +dip: the height \(move 5\)\n$", printed.out)
    assert "is damaged" in printed.err and "2 students used the variant 'c'" in printed.err


def test_a_class_without_answers():
    with pytest.raises(SystemExit, match="There are no answers"):
        main(["marks", "."])


@pytest.fixture
def explorer():
    return dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1])


def test_a_handout_has_the_chosen_steps(explorer, monkeypatch):
    captions, as_pdf = [], figure.as_pdf
    monkeypatch.setattr(
        figure,
        "as_pdf",
        lambda parts, footer: captions.extend(c for _, c in parts) or as_pdf(parts, footer),
    )
    contents = explorer.save("run.pdf", steps=[2, explorer.trace[0], -1]).read_bytes()
    assert len(re.findall(rb"/Type /Page\b", contents)) == 2
    for caption, index in zip(captions, (1, 0, -1), strict=True):
        assert explorer.trace[index].text in caption
    assert captions[0].startswith("Step 2 of") and captions[0].endswith("mode? Yes.")
    assert explorer.index == 0


@pytest.mark.parametrize(
    ("path", "steps", "words"),
    [
        ("a.png", [1], "end in .pdf"),
        ("a.pdf", [0], "from 1 to"),
        ("a.pdf", [], "Choose some"),
        ("a.pdf", 3, "a list"),
    ],
)
def test_a_bad_handout(explorer, path, steps, words):
    with pytest.raises((ValueError, TypeError), match=words):
        explorer.save(path, steps)
    assert not Path(path).exists()

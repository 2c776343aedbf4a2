"""Holding docs/teaching-notes.md to its words."""

import re

import pytest

from scripts.release_assignments import ASSIGNMENTS

DOCS = ASSIGNMENTS.parents[1] / "docs"
NOTES = (DOCS / "teaching-notes.md").read_text(encoding="utf-8")
PREAMBLE, *UNITS = NOTES.split("\n## Unit ")
_CODE = r"```python\n(.*?)```"
_VOTE = re.compile(
    r'"(?P<question>.*)" (?P<answer>Yes|No)(, at (?P<evidence>\S+) against (?P<threshold>\S+))?\.'
    r"( Clusters: (?P<own>.*), or (?P<overruled>.*) if overruled\.)?"
)


def agrees(number, text):
    return f"{number:.{len(text.partition('.')[2])}f}" == text


@pytest.mark.parametrize("unit", UNITS, ids=lambda unit: unit[0])
def test_each_vote_opens_on_its_question(unit):
    votes = re.findall(_CODE + r"\n\n\*\*Vote:\*\* ([^\n]*)", unit, re.DOTALL)
    assert 0 < len(votes) == unit.count("```python")
    variables = {}
    exec(re.search(_CODE, PREAMBLE, re.DOTALL)[1], variables)
    for code, line in votes:
        exec(code, variables)
        w, said = variables["w"], _VOTE.fullmatch(line)
        step, own = w.trace[w.index], w.trace.result
        assert (step.depth, step.decision.question) == (0, said["question"])
        w.answer(said["answer"] == "Yes")
        assert w.score == (1, 1)
        if said["evidence"]:
            assert agrees(step.decision.evidence, said["evidence"])
            assert agrees(step.decision.threshold, said["threshold"])
        if said["own"]:
            w.overrule()
            counts = str(own.n_clusters_), str(w.trace.result.n_clusters_)
            assert counts == (said["own"], said["overruled"])
        w.close()


def test_each_plan_fills_its_class():
    overview = (DOCS / "instructors.md").read_text(encoding="utf-8")
    lengths = re.findall(r"^\| \d\. .*? (\d+) min \| (?:`|None)", overview, re.MULTILINE)
    planned = [sum(map(int, re.findall(r"^- (\d+) min:", unit, re.MULTILINE))) for unit in UNITS]
    assert planned == list(map(int, lengths))


def test_each_tutorial_is_in_one_unit():
    linked = sorted(re.findall(r"\]\(\.\./notebooks/(.*?)\)", NOTES))
    assert linked == sorted(path.name for path in ASSIGNMENTS.parent.glob("*.ipynb"))[1:]

"""A run as files: a page that steps by itself, an animation, or one step's picture."""

import base64
import gzip
import html
import io
from collections.abc import Generator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from dipkit.lessons.api import figure_of, lesson_of
from dipkit.lessons.drawing.ruler import thinned
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.lessons.questions import Question
from dipkit.scene.encode import encoded_panels
from dipkit.scene.scene import Scene
from dipkit.steps.step import DONE, Step
from dipkit.steps.trace import Trace
from dipkit.widgets import assets
from dipkit.widgets.frames import branch_note, question_frame, step_frame, told
from dipkit.widgets.packing import pack

T = TypeVar("T")

MAX_RECORDING = 1_900_000  # bytes, which leaves the page's own code room within 2 MB
MAX_RECORDED_STEPS = 600
MAX_ANIMATED_STEPS = 60
_LEVELS = 2000  # positions along an axis that a recording tells apart

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none';
    script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<title>{title}</title>
<style>{style}</style>
<body class="dipkit-page">
<main>{body}</main>
<script type="module">{script}</script>
</body>
</html>
"""


def finished(job: Generator[None, None, T]) -> T:
    """Run a job that pauses to its end."""
    try:
        while True:
            next(job)
    except StopIteration as stop:
        return stop.value


def animation(trace: Trace, view: View, detail: bool, speed: float) -> Generator[None, None, bytes]:
    """A GIF of the run, or of evenly chosen steps of a long one."""
    from PIL import Image

    pictures = []
    for step in _some([s for s in trace if detail or s.depth == 0], MAX_ANIMATED_STEPS):
        scene, text = told(step, View(view.zoom, view.picks))
        png = figure_of(Scene(scene.rows), text, caption_lines=3).to_bytes("png")
        pictures.append(
            Image.open(io.BytesIO(png)).convert("RGB").quantize(128, dither=Image.Dither.NONE)
        )
        yield
    size = max(picture.width for picture in pictures), max(picture.height for picture in pictures)
    first, *rest = pages = [Image.new("RGB", size, "white") for _ in pictures]
    for sheet, picture in zip(pages, pictures, strict=True):
        sheet.paste(picture)
    file, pause = io.BytesIO(), round(1000 / speed)
    first.save(
        file,
        "GIF",
        save_all=True,
        append_images=rest,
        loop=0,
        duration=[pause] * len(rest) + [3 * pause],
    )
    return file.getvalue()


def page(body: str, title: str, style: str = "") -> bytes:
    """A page that plays the recordings in `body`, and loads nothing."""
    script, style = assets.script("player.js"), assets.stylesheet() + style
    return _PAGE.format(title=html.escape(title), style=style, body=body, script=script).encode()


def recording(trace: Trace, own: Trace, start: Mapping[str, Any]) -> Generator[None, None, str]:
    """An element that holds the run. To fit, it sheds the detail, and then some steps.

    `own` is the algorithm's own run, with which a what-if is compared.
    It is base64 throughout, so no text of a user's can end it early or become markup.
    """
    outline, questions = [step for step in trace if step.depth == 0], choose_questions(trace)

    def some(steps: Sequence[Step], most: int) -> list[Step]:
        """Evenly chosen steps, and all with a question as long as there is room for them."""
        asking = questions if most > 2 * len(questions) else {}
        kept = {step.index for step in _some(steps, most - len(asking))} | {*asking}
        return [step for step in steps if step.index in kept]

    steps = list(trace) if len(trace) <= MAX_RECORDED_STEPS else some(outline, MAX_RECORDED_STEPS)
    records: dict[int, Any] = {}
    for step in steps:
        asked = {"practice": questions.get(step.index)}
        if start["quiz"] and step.decision and not step.decision.overruled:
            asked["decisions"] = lesson_of(step).decision_question(step)
        records[step.index] = _record(trace, own, step, asked)
        yield
    while True:
        left_out = f"To stay small, this copy has {len(steps):,} of the run's {len(trace):,} steps."
        head = {
            **start,
            "code": list(lesson_of(trace[0]).code),
            "note": left_out * (len(steps) < len(trace)),
        }
        packed = _pack(head, [records[step.index] for step in steps])
        if len(packed) <= MAX_RECORDING or len(steps) <= 2:
            return f'<script type="text/plain" class="dipkit-recording">{packed}</script>'
        in_outline = [step for step in steps if step.depth == 0]
        fitting = max(2, int(0.9 * len(steps) * MAX_RECORDING / len(packed)))
        steps = in_outline if len(in_outline) < len(steps) else some(steps, fitting)
        yield


def _some(steps: Sequence[Step], most: int) -> list[Step]:
    return [steps[i] for i in thinned(np.arange(len(steps)), most)]


def _record(
    trace: Trace, own: Trace, step: Step, questions: Mapping[str, Question | None]
) -> dict[str, Any]:
    """A step, with its question in each mode of the quiz."""
    shown = _compact(step_frame(step, View()))
    return {
        "depth": step.depth,
        "shown": shown | {"branch": branch_note(trace, own, step.kind == DONE)},
        "asked": {mode: _asked(step, shown, q) for mode, q in questions.items() if q},
    }


def _asked(step: Step, shown: dict[str, Any], question: Question) -> dict[str, Any]:
    def changes(reveal: bool) -> dict[str, Any]:
        frame = _compact(step_frame(step, View(question=question, reveal=reveal)))
        return {name: value for name, value in frame.items() if value != shown[name]}

    return {
        "question": question_frame(question),
        "hint": question.hint,
        "truth": question.solution.truth,
        "slack": question.solution.slack,
        "open": changes(reveal=False),
        "answered": changes(reveal=True),
    }


def _compact(frame: dict[str, Any]) -> dict[str, Any]:
    """Round coordinates to a fraction of a pixel, and drop what needs a kernel."""
    for panel in encoded_panels(frame["tabs"]):
        panel["marks"] = [mark for mark in panel["marks"] if mark["opacity"] > 0]
        for mark in panel["marks"]:
            mark.pop("picks", None)
            for name, buffer in mark["buffers"].items():
                reach = np.ptp(panel[name[0]]["limits"]) if name[0] in "xy" else 1.0
                mark["buffers"][name] = _quantized(np.frombuffer(buffer), float(reach) / _LEVELS)
    return frame


def _quantized(values: Any, step: float) -> dict[str, Any]:
    low = float(values.min())
    if len(values) <= 4 or not np.ptp(values) < step * 65535:
        return {"values": values.tolist()}
    return {
        "low": low,
        "step": step,
        "levels": np.round((values - low) / step).astype("<u2").tobytes(),
    }


def _pack(head: Mapping[str, Any], records: Sequence[Any]) -> str:
    """The length of the JSON, the JSON, and the buffers; gzipped, as base64."""
    text, block = pack({**head, "records": records})
    whole = len(text).to_bytes(4, "little") + text.encode("ascii") + block
    return base64.b64encode(gzip.compress(whole, 6, mtime=0)).decode()

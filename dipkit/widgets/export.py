"""A run as files: a page that steps by itself, an animation, or one step's picture."""

import base64
import gzip
import html
import io
from collections.abc import Generator, Mapping, Sequence
from typing import Any

import numpy as np

from dipkit.lessons.api import figure_of, lesson_of
from dipkit.lessons.drawing.chart import thinned
from dipkit.lessons.lesson import View
from dipkit.lessons.questions import Question
from dipkit.scene.encode import encoded_panels
from dipkit.scene.scene import Scene
from dipkit.steps.step import Step
from dipkit.widgets import assets
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.frames import branch_note, code_frame, end_doubt, question_frame, step_frame
from dipkit.widgets.packing import pack
from dipkit.widgets.picture import picture_of
from dipkit.widgets.runs import computing
from dipkit.widgets.state import State
from dipkit.widgets.still import address_of

MAX_RECORDING = 1_700_000  # bytes, which leaves the page's code and picture room within 2 MB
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


def animation(cursor: Cursor, speed: float) -> Generator[None, None, bytes]:
    """A GIF of the run, or of evenly chosen steps of a long one."""
    from PIL import Image

    pictures, state = (
        [],
        run_alone(cursor.state).but(zoom=cursor.state.zoom, picks=cursor.state.picks),
    )
    for step in _some([s for s in cursor.trace if state.detail or not s.depth], MAX_ANIMATED_STEPS):
        scene = picture_of(
            Cursor(state.at(step.index, cursor.lesson.lasting_picks), cursor.runs)
        ).scene
        png = figure_of(Scene(scene.rows), step.text, caption_lines=3).to_bytes("png")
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


def without_scripts(picture: bytes) -> str:
    """What a page shows where its script may not run. The script takes it away."""
    return (
        '<div class="dipkit-without-scripts"><p>This is only a picture, since scripts are off. '
        "In JupyterLab, press <b>Trust HTML</b> above to step through the run, or open the file "
        f'in a browser.</p><img alt="The step" src="{address_of(picture)}"></div>'
    )


def recording(cursor: Cursor, head: Mapping[str, Any]) -> Generator[None, None, str]:
    """An element that holds the run, and opens at the cursor's step.

    To fit, it sheds the detail, and then some steps. It is base64 throughout, so no text of a
    user's can end it early or become markup.
    """
    trace, state = cursor.trace, cursor.state
    yield from computing(trace)
    yield from computing(cursor.runs.of(state.setup).trace)
    plain, questions = run_alone(state).but(known=len(trace)), cursor.run.questions
    outline = [step for step in trace if step.depth == 0 or step is cursor.step]
    hers = plain.but(zoom=state.zoom, picks=state.picks)
    start = {
        **head,
        **code_frame(cursor),
        "detail": state.detail,
        "quiz": cursor.mode == "decisions",
        "practice": cursor.mode == "practice",
        "index": state.index,
        "zoom": dict(state.zoom),
        "tab": state.tab,
        # Her step is drawn again for her zoom, which the others only enlarge.
        "opening": _shown(Cursor(hers, cursor.runs))["tabs"] if hers != plain else None,
    }

    def some(steps: Sequence[Step], most: int) -> list[Step]:
        """Evenly chosen steps, and all with a question as long as there is room for them."""
        asking = questions if most > 2 * len(questions) else {}
        kept = {step.index for step in _some(steps, most - len(asking))} | {*asking, state.index}
        return [step for step in steps if step.index in kept]

    steps = list(trace) if len(trace) <= MAX_RECORDED_STEPS else some(outline, MAX_RECORDED_STEPS)
    records: dict[int, Any] = {}
    for step in steps:
        asked = {"practice": questions.get(step.index)}
        if start["quiz"] and step.decision and not step.decision.overruled:
            asked["decisions"] = cursor.lesson.decision_question(step)
        records[step.index] = _record(Cursor(plain.at(step.index), cursor.runs), asked)
        yield
    while True:
        left_out = f"To stay small, this copy has {len(steps):,} of the run's {len(trace):,} steps."
        note = left_out * (len(steps) < len(trace))
        packed = _pack({**start, "note": note}, [records[step.index] for step in steps])
        if len(packed) <= MAX_RECORDING or len(steps) <= 3:
            return f'<script type="text/plain" class="dipkit-recording">{packed}</script>'
        in_outline = [step for step in steps if step.depth == 0 or step is cursor.step]
        fitting = max(2, int(0.9 * len(steps) * MAX_RECORDING / len(packed)) - 1)
        steps = in_outline if len(in_outline) < len(steps) else some(steps, fitting)
        yield


def _some(steps: Sequence[Step], most: int) -> list[Step]:
    return [steps[i] for i in thinned(np.arange(len(steps)), most)]


def run_alone(state: State) -> State:
    """The run alone, with no quiz, canvas, zoom or picks."""
    return State(state.first, state.setup, state.overrides, state.index, state.known, state.detail)


def _shown(cursor: Cursor) -> dict[str, Any]:
    picture = picture_of(cursor)
    return _compact(step_frame(cursor.step, picture.view, picture.scene))


def _record(cursor: Cursor, questions: Mapping[str, Question | None]) -> dict[str, Any]:
    """A step, with its question in each mode of the quiz."""
    step, shown = cursor.step, _shown(cursor)
    return {
        "depth": step.depth,
        "shown": shown
        | {"branch": branch_note(cursor, numbered=False), "endDoubt": end_doubt(cursor)},
        "asked": {mode: _asked(step, shown, q) for mode, q in questions.items() if q},
    }


def _asked(step: Step, shown: dict[str, Any], question: Question) -> dict[str, Any]:
    def changes(reveal: bool) -> dict[str, Any]:
        view = View(question=question, reveal=reveal)
        frame = _compact(step_frame(step, view, lesson_of(step).scene(step, view).all_linked()))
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

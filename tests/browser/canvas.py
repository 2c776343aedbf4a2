"""The JavaScript renderer alone on a page, to draw many scenes quickly."""

import base64
import contextlib
import json

from dipkit.widgets import assets

_DRAW = """
const view = new SceneView({ zoom() {}, pick() {} });
document.querySelector(".dipkit").append(view.element);
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
window.draw = (scenes) =>
  scenes.map((scene) => {
    view.show(JSON.parse(scene, (_, value) =>
      typeof value?.$ === "string" ? new DataView(bytes(value.$).buffer) : value));
    const broken = view.element.innerHTML.replace(/data:[^"]*/g, "")
      .match(/.{0,80}(NaN|Infinity|undefined).{0,20}/);
    return { panels: view.element.querySelectorAll(".dipkit-plot").length, broken: broken?.[0] };
  });
"""


@contextlib.contextmanager
def canvas(browser):
    """Yields a function that draws encoded scenes, and checks the page after each."""
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.set_content(f'<style>{assets.stylesheet()}</style><div class="dipkit"></div>')
    page.add_script_tag(content=assets.script("scene.js") + _DRAW)

    def draw(scenes):
        errors.clear()
        texts = [
            json.dumps(rows, allow_nan=False, default=lambda b: {"$": base64.b64encode(b).decode()})
            for rows in scenes
        ]
        for rows, drawn in zip(scenes, page.evaluate("draw", texts), strict=True):
            assert drawn == {"panels": sum(len(row["panels"]) for row in rows), "broken": None}
        assert not errors

    yield draw
    page.close()

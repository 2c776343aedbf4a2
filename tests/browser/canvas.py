"""The JavaScript renderer alone on a page, to draw many scenes quickly."""

import base64
import contextlib
import json

from dipkit.scene.encode import encoded_panels
from dipkit.widgets import assets

_DRAW = """
const view = new SceneView({ zoom() {}, pick() {}, glossary: new Glossary({}) });
document.querySelector(".dipkit-frame").append(view.element);
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
window.draw = (scenes) =>
  scenes.map((scene) => {
    const tabs = JSON.parse(scene, (_, value) =>
      typeof value?.$ === "string" ? new DataView(bytes(value.$).buffer) : value);
    let [panels, markup] = [0, ""];
    for (const tab of tabs) {
      view.show([tab]);
      panels += view.element.querySelectorAll(".dipkit-plot > svg > svg").length;
      markup += view.element.innerHTML.replace(/data:[^"]*/g, "");
    }
    return { panels, broken: markup.match(/.{0,20}(NaN|Infinity|undefined).{0,20}/)?.[0] };
  });
"""


@contextlib.contextmanager
def canvas(browser):
    """Yields a function that draws encoded scenes, and checks the page after each."""
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    widget = '<div class="dipkit"><div class="dipkit-frame"></div></div>'
    page.set_content(f"<style>{assets.stylesheet()}</style>{widget}")
    page.add_script_tag(content=assets.script("app.js") + _DRAW)

    def draw(scenes):
        errors.clear()
        texts = [
            json.dumps(rows, allow_nan=False, default=lambda b: {"$": base64.b64encode(b).decode()})
            for rows in scenes
        ]
        for rows, drawn in zip(scenes, page.evaluate("draw", texts), strict=True):
            assert drawn == {"panels": len([*encoded_panels(rows)]), "broken": None}
        assert not errors

    yield draw
    page.close()

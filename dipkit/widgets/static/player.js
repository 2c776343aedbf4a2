// The entry point of an exported page: it puts a widget in the place of each recording.

import { App } from "./app.js";
import { html } from "./dom.js";
import { unpack } from "./recording.js";
import { Player } from "./replay.js";

for (const element of document.querySelectorAll(".dipkit-recording")) {
  const recording = await unpack(element.textContent ?? "");
  const app = new App(new Player(recording));
  if (recording.note) app.parts.append(html("p", { class: "dipkit-notes" }, recording.note));
  element.replaceWith(app.element);
  app.show();
}
document.querySelector(".dipkit-without-scripts")?.remove();

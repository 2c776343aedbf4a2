// The entry point of an exported page: it puts a widget in the place of each recording.

import { App } from "./app.js";
import { html } from "./dom.js";
import { Player, unpack } from "./recording.js";

for (const element of document.querySelectorAll(".dipkit-recording")) {
  const recording = await unpack(element.textContent ?? "");
  const app = new App(new Player(recording));
  if (recording.note) app.side.append(html("p", { class: "dipkit-zoom" }, recording.note));
  element.replaceWith(app.element);
  app.show();
}

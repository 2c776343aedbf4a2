// A saved notebook has a picture after each widget (widgets/still.py). A view hides it, and keeps it true.

/** @import { Shell } from "./shell.js" */
import { html } from "./dom.js";
import { snapshotOf } from "./snapshot.js";

const REST = 1000; // milliseconds without a change, after which the picture is renewed

export class StillKeeper {
  /** @param {Shell<any>} widget */
  constructor(widget) {
    this.widget = widget;
    this.name = `dipkit-still-${widget.model.get("_still_name")}`;
    this.hider = html("style", {}, `.${CSS.escape(this.name)} { display: none !important; }`);
    this.timer = 0;
    /** Only JupyterLab and Jupyter Notebook let a widget see its document. */
    this.context = widget.model.widget_manager?.context;
    this.onSave = (/** @type {unknown} */ _, /** @type {string} */ stage) => {
      if (stage === "started" && this.timer) this.renew();
    };
    this.context?.saveState?.connect(this.onSave);
  }

  outdate() {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.renew(), REST);
  }

  /** In the document itself where that can be reached, so that it needs no kernel. Else by the kernel. */
  renew() {
    clearTimeout(this.timer);
    this.timer = 0;
    const { model, link } = this.widget;
    if (!this.context?.model?.cells) return link.gone || model.send({ action: "still" });
    for (const { outputs } of this.context.model.cells) {
      for (let i = 0; i < (outputs?.length ?? 0); i++) {
        const markup = String(outputs.get(i).data["text/html"]);
        if (markup.slice(0, 100).includes(this.name)) outputs.set(i, this.renewed(markup));
      }
    }
  }

  /** @param {string} markup The output as it stands. */
  renewed(markup) {
    const { model, scene } = this.widget;
    const words = this.widget.inWords();
    const picture = snapshotOf(scene.current.rows, words, model.get("_css"));
    const page = new DOMParser().parseFromString(markup, "text/html");
    const image = { src: `data:image/svg+xml,${encodeURIComponent(picture)}`, alt: words };
    Object.assign(page.images[0], image);
    const data = { "text/html": page.body.innerHTML, "text/plain": words };
    return { output_type: "display_data", data, metadata: {} };
  }

  close() {
    clearTimeout(this.timer);
    this.context?.saveState?.disconnect(this.onSave);
  }
}

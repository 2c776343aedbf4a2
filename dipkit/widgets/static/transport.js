// The step buttons, the slider and the timeline of decisions.

/** @import { Request, Timeline } from "./types.js" */
import { button, html, setAvailable, svg } from "./dom.js";
import { uniqueName } from "./link.js";
import { changeDetector } from "./reuse.js";

const ICONS = {
  first: "M2 2h2v12H2zM14 2v12L5 8z",
  back: "M11 1.5 4.5 8l6.5 6.5 1.5-1.5-5-5 5-5z",
  play: "M4 2v12l10-6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  next: "M5 1.5 11.5 8 5 14.5 3.5 13l5-5-5-5z",
  decision: "M11.5 3.5 16 8l-4.5 4.5L7 8zM1.5 3 6.5 8l-5 5L0 11.5 3.5 8 0 4.5z",
  enlarge: "M1 1h5v2H3v3H1zM10 1h5v5h-2V3h-3zM1 10h2v3h3v2H1zM13 10h2v5h-5v-2h3z",
  last: "M12 2h2v12h-2zM2 2v12l9-6z",
};

/**
 * @param {HTMLButtonElement} element
 * @param {keyof typeof ICONS} icon
 * @param {string} name
 * @param {string} key
 */
export function setIcon(element, icon, name, key) {
  if (element.getAttribute("aria-label") === name) return;
  element.setAttribute("aria-label", name);
  element.title = `${name} (${key})`;
  element.replaceChildren(
    svg(
      "svg",
      { width: 14, height: 14, viewBox: "0 0 16 16", "aria-hidden": "true" },
      svg("path", { d: ICONS[icon] }),
    ),
  );
}

/** @param {boolean | null} answer */
function answerSign(answer) {
  if (answer === null) return html("span", {}, "?");
  return html("span", { class: answer ? "dipkit-yes" : "dipkit-no" }, answer ? "▲" : "▽");
}

/**
 * The stops that an open-ended timeline has room for. It doubles when full, and so seldom moves.
 * @param {number} count
 */
function roomFor(count) {
  return 40 * 2 ** Math.max(0, Math.ceil(Math.log2((count + 1) / 40)));
}

/**
 * Without the ticks that would print over the one before. Overrulings go first.
 * @param {Timeline["ticks"]} ticks
 * @param {number} least The distance between two ticks of a row, in stops.
 * @param {boolean} inTwoRows With yes above no.
 */
function spacedOut(ticks, least, inTwoRows) {
  /** @type {Timeline["ticks"]} */
  const kept = [];
  const rank = (/** @type {Timeline["ticks"][0]} */ [, answer, overruled]) =>
    Number(overruled || answer === null);
  for (const tick of ticks.toSorted((a, b) => rank(b) - rank(a))) {
    const isFree = kept.every(
      ([at, answer]) =>
        Math.abs(at - tick[0]) >= least ||
        (inTwoRows && (answer === false) !== (tick[1] === false)),
    );
    if (isFree) kept.push(tick);
  }
  return kept.sort((a, b) => a[0] - b[0]);
}

export class Transport {
  /**
   * @param {(request: Request) => void} go
   * @param {() => void} togglePlay
   */
  constructor(go, togglePlay) {
    /** @type {(action: keyof typeof ICONS, name: string, key: string) => HTMLButtonElement} */
    const mover = (action, name, key) => {
      const element = button("", () => go({ action }));
      setIcon(element, action, name, key);
      return element;
    };
    this.backward = [mover("first", "First step", "Home"), mover("back", "Previous step", "←")];
    this.play = button("", togglePlay);
    this.forward = [
      mover("next", "Next step", "→"),
      mover("decision", "Next decision", "Shift →"),
      mover("last", "Last step", "End"),
    ];
    this.slider = html("input", { type: "range", min: 0, max: 0, "aria-label": "Step" });
    let gesture = uniqueName();
    this.slider.addEventListener("input", () =>
      go({ action: "seek", position: this.slider.valueAsNumber, gesture }),
    );
    this.slider.addEventListener("change", () => {
      gesture = uniqueName();
    });
    // Each of these has a key, so "Next step" is the only Tab stop among them.
    for (const control of [...this.backward, this.play, ...this.forward.slice(1), this.slider]) {
      control.tabIndex = -1;
    }
    this.ticks = html("div", { class: "dipkit-ticks", "aria-hidden": "true" });
    this.counter = html("span", { class: "dipkit-counter" });
    const key = html("span", {}, answerSign(true), " yes  ", answerSign(false), " no");
    this.timeline = html("div", { class: "dipkit-timeline" }, this.ticks, this.slider);
    this.element = html(
      "div",
      { class: "dipkit-transport" },
      html("div", { class: "dipkit-buttons" }, ...this.backward, this.play, ...this.forward),
      this.timeline,
      html("div", { class: "dipkit-position" }, this.counter, key),
    );
    this.atEnd = false;
    this.ticksChanged = changeDetector();
    /** @type {[Timeline["ticks"], number]} */
    this.shown = [[], 1];
    this.width = 400;
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width || this.width;
      this.showTicks(...this.shown);
    });
    this.observer.observe(this.ticks);
  }

  /**
   * @param {Timeline} timeline
   * @param {number} index
   * @param {boolean} asking
   */
  show({ position, count, length, ticks }, index, asking) {
    const room = length ?? roomFor(count);
    this.atEnd = position + 1 === length;
    this.timeline.classList.toggle("dipkit-open-ended", length === null);
    for (const element of this.backward) setAvailable(element, index > 0);
    for (const element of this.forward) setAvailable(element, !this.atEnd && !asking);
    this.counter.textContent = `${position + 1} of ${length ?? "?"}`;
    this.slider.max = String(room - 1);
    if (!this.slider.matches(":active")) this.slider.value = String(position);
    this.slider.setAttribute("aria-valuetext", this.counter.textContent);
    this.showTicks(ticks, room);
  }

  /**
   * @param {Timeline["ticks"]} ticks
   * @param {number} room
   */
  showTicks(ticks, room) {
    this.shown = [ticks, room];
    if (!this.ticksChanged(ticks, room, this.width)) return;
    const perPixel = Math.max(room - 1, 1) / this.width;
    const isCrowded = spacedOut(ticks, 10 * perPixel, false).length < ticks.length;
    this.ticks.classList.toggle("dipkit-crowded", isCrowded);
    this.ticks.replaceChildren(
      ...spacedOut(ticks, 6.5 * perPixel, true).map(([at, answer, overruled]) => {
        const sign = answerSign(answer);
        sign.style.left = `${(100 * at) / Math.max(room - 1, 1)}%`;
        sign.classList.toggle("dipkit-overruled", overruled);
        if (answer !== null)
          sign.title = `${answer ? "Yes" : "No"}${overruled ? ", overruled" : ""}`;
        return sign;
      }),
    );
  }

  /** @param {boolean} playing */
  showPlaying(playing) {
    setIcon(this.play, playing ? "pause" : "play", playing ? "Pause" : "Play", "Space");
  }
}

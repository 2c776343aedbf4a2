// Answering on a picture: where one may click, the guess so far, and then the truth beside it.

/** @import { Limits, Option, Question } from "./types.js" */
/** @import { PanelView } from "./panel.js" */
import { svg } from "./dom.js";

const RING = 17;

/**
 * @param {number} x
 * @param {number} y
 * @param {string} text
 * @param {PanelView} view
 */
function caption(x, y, text, view) {
  const half = 3.4 * text.length;
  const inside = Math.max(view.x.pixels[0] + half, Math.min(x, view.x.pixels[1] - half));
  return svg("text", { x: inside, y: Math.max(y, 14), "text-anchor": "middle" }, text);
}

/**
 * A place, or a bracket over an interval. The guess is dashed, and labelled below the truth.
 * @param {PanelView} view
 * @param {number[]} values
 * @param {boolean} isTruth
 */
function marker(view, values, isTruth) {
  const [bottom, top] = view.y.pixels;
  const level = top + (isTruth ? 15 : 34);
  const ends = values.map((value) => view.x.toPixel(value));
  const [left, right] = [Math.min(...ends), Math.max(...ends)];
  const d = `M${left} ${bottom}V${level}${right > left ? `H${right}V${bottom}` : ""}`;
  return svg(
    "g",
    { class: isTruth ? "dipkit-truth" : "dipkit-guess" },
    svg("path", { d }),
    caption((left + right) / 2, level - 4, isTruth ? "answer" : "your guess", view),
  );
}

/**
 * A ring around an option's place, or a frame around its panel.
 * @param {PanelView} view
 * @param {Option} option
 * @param {string} kind
 * @param {string} text
 */
function outline(view, { at }, kind, text) {
  const [[left, right], [bottom, top]] = [view.x.pixels, view.y.pixels];
  const [x, y] = at
    ? [view.x.toPixel(at[0]), view.y.toPixel(at[1])]
    : [(left + right) / 2, top + RING + 20];
  const shape = at
    ? svg("circle", { cx: x, cy: y, r: RING })
    : svg("rect", { x: left, y: top, width: right - left, height: bottom - top, rx: 6 });
  const below = at && kind === "guess";
  const label = caption(x, below ? y + RING + 13 : y - RING - 5, text, view);
  return svg("g", { class: `dipkit-${kind}` }, shape, label);
}

export class Guess {
  /**
   * @param {(guess: number[]) => void} submit
   * @param {() => void} onDraft Called when the guess so far changes.
   */
  constructor(submit, onDraft) {
    this.submit = submit;
    this.onDraft = onDraft;
    /** @type {Question | null} */
    this.question = null;
    /** @type {number[]} */
    this.draft = [];
    this.index = -1;
  }

  /**
   * @param {Question | null} question
   * @param {number} index The step's number. A draft outlasts a hint or a zoom, but no step.
   */
  show(question, index) {
    if (index !== this.index || !question || question.result) this.draft = [];
    [this.question, this.index] = [question, index];
  }

  /** @param {number[]} values */
  setDraft(values) {
    this.draft = values;
    this.onDraft();
  }

  /**
   * Whether the pointer answers in this panel, and so does not zoom.
   * @param {PanelView} view
   */
  claims({ panel }) {
    const { question } = this;
    if (!question || question.result || !panel?.key) return false;
    return question.panel === panel.key || question.options.some((o) => o.panel === panel.key);
  }

  /**
   * @param {PanelView} view
   * @param {Limits} start In pixels.
   * @param {Limits} end
   * @param {boolean} released
   */
  point(view, start, end, released) {
    const [left, right] = view.x.pixels;
    const [from, to] = [start, end].map(([px]) =>
      view.x.toValue(Math.max(left, Math.min(px, right))),
    );
    const { form, options = [] } = this.question ?? {};
    if (form === "position") this.setDraft([to]);
    if (form === "interval") this.setDraft([Math.min(from, to), Math.max(from, to)]);
    if (form !== "choice" || !released) return;
    const distances = options.map(({ panel, at }) => {
      if (panel !== view.panel?.key) return Infinity;
      return at ? Math.hypot(view.x.toPixel(at[0]) - end[0], view.y.toPixel(at[1]) - end[1]) : 0;
    });
    const least = Math.min(...distances);
    if (least < 2 * RING) this.submit([distances.indexOf(least)]);
  }

  /**
   * @param {PanelView} view
   * @returns {SVGElement[]}
   */
  overlay(view) {
    const { question } = this;
    const key = view.panel?.key;
    if (!question || !key) return [];
    const { result } = question;
    if (question.panel === key) {
      const guess = result?.guess ?? this.draft;
      const truth = result ? [marker(view, result.truth, true)] : [];
      return guess.length ? [...truth, marker(view, guess, false)] : [];
    }
    return question.options.flatMap((option, i) => {
      if (option.panel !== key) return [];
      if (!result) return [outline(view, option, "option", option.at ? option.label : "")];
      const isGuess = i === result.guess[0];
      if (i === result.truth[0]) {
        return [outline(view, option, "truth", isGuess ? "your guess, and the answer" : "answer")];
      }
      return isGuess ? [outline(view, option, "guess", "your guess")] : [];
    });
  }
}

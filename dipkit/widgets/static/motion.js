// Marks and axes on their way from one step's places to the next's.

/** @import { Axis, DecodedMark, Limits } from "./types.js" */

const DURATION = 250;
const MOST_MOVING = 8000; // with more items, a frame of the motion would hold up the next click

/**
 * What a plot shows at one moment.
 * @typedef {{x: Limits, y: Limits, marks: DecodedMark[]}} Pose
 */

/**
 * Whether two axes measure the same thing, so that one can turn into the other.
 * @param {Axis} a
 * @param {Axis} b
 */
export function measureAlike(a, b) {
  const [first, second] = [a, b].map((axis) => axis.label.split("  (")[0]);
  return (
    (first === second || !first || !second) &&
    a.limits[0] < a.limits[1] === b.limits[0] < b.limits[1]
  );
}

/** @param {DecodedMark} mark */
function sizeOf(mark) {
  return (mark.at.x ?? mark.at.x0).length;
}

/**
 * @param {number[]} from
 * @param {number[]} to
 * @param {number} share
 */
function mixed(from, to, share) {
  return to.map((value, i) => from[i] + share * (value - from[i]));
}

/**
 * For each new mark, the old one that it was, if it has as many items.
 * @param {DecodedMark[]} from
 * @param {DecodedMark[]} to
 */
function originsOf(from, to) {
  const free = new Set(from.filter((mark) => !to.includes(mark)));
  return to.map((mark) => {
    if (from.includes(mark)) return mark;
    const origin = [...free].find(
      (old) =>
        old.kind === mark.kind &&
        old.color === mark.color &&
        old.label === mark.label &&
        sizeOf(old) === sizeOf(mark),
    );
    if (origin) free.delete(origin);
    return origin ?? mark;
  });
}

export class Motion {
  /** @param {(pose: Pose, isMoving: boolean) => void} paint */
  constructor(paint) {
    this.paint = paint;
    /** @type {Pose | null} */
    this.pose = null;
    this.request = 0;
  }

  /**
   * Show a pose. A motion that is under way turns towards it from where it is.
   * @param {Pose} to
   * @param {boolean} moving Whether to move there, or else to jump.
   */
  go(to, moving) {
    const from = this.pose;
    this.stop();
    const isLight = to.marks.reduce((sum, mark) => sum + sizeOf(mark), 0) <= MOST_MOVING;
    if (!moving || !from || !isLight || matchMedia("(prefers-reduced-motion: reduce)").matches) {
      return this.show(to, false);
    }
    const origins = originsOf(from.marks, to.marks);
    const isStill = String([from.x, from.y]) === String([to.x, to.y]);
    if (isStill && origins.every((origin, i) => origin === to.marks[i]))
      return this.show(to, false);
    const began = performance.now() - 1000 / 60; // so that the very first frame has moved
    const advance = () => {
      const time = (performance.now() - began) / DURATION;
      if (time >= 1) return this.show(to, false);
      const share = 1 - (1 - time) ** 2;
      const marks = to.marks.map((mark, i) => {
        if (origins[i] === mark) return mark;
        const entries = Object.entries(mark.at).map(([name, own]) => [
          name,
          mixed(origins[i].at[name], own, share),
        ]);
        return { ...mark, at: Object.fromEntries(entries) };
      });
      const [x, y] = [mixed(from.x, to.x, share), mixed(from.y, to.y, share)];
      this.show({ x: [x[0], x[1]], y: [y[0], y[1]], marks }, true);
      this.request = requestAnimationFrame(advance);
    };
    advance();
  }

  /**
   * @param {Pose} pose
   * @param {boolean} isMoving
   */
  show(pose, isMoving) {
    this.pose = pose;
    this.paint(pose, isMoving);
  }

  stop() {
    cancelAnimationFrame(this.request);
  }
}

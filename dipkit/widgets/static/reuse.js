// Leaving alone what a step does not change, since the browser lays out and paints all that is touched.

/**
 * Whether two parts of a frame have equal contents.
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
export function haveSameContents(a, b) {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  if (a instanceof DataView) return b instanceof DataView && haveSameBytes(a, b);
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((k) => haveSameContents(a[k], b[k]));
}

/**
 * @param {DataView} a
 * @param {DataView} b
 */
function haveSameBytes(a, b) {
  if (a.byteLength !== b.byteLength) return false;
  const [ours, theirs] = [a, b].map((v) => new Uint8Array(v.buffer, v.byteOffset, v.byteLength));
  for (let i = 0; i < ours.length; i++) if (ours[i] !== theirs[i]) return false;
  return true;
}

/** A function that says whether its arguments differ from those of its last call. */
export function changeDetector() {
  /** @type {unknown[] | null} */
  let last = null;
  return (/** @type {unknown[]} */ ...values) => {
    const changed = !haveSameContents(values, last);
    last = values;
    return changed;
  };
}

/**
 * As `replaceChildren`, but a child that stays is not taken out and put back.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function updateChildren(parent, children) {
  const staying = new Set(children);
  for (const child of [...parent.children]) if (!staying.has(child)) child.remove();
  for (const [i, child] of children.entries()) {
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] ?? null);
  }
}

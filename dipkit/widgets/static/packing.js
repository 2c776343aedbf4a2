// Reading what widgets/packing.py wrote.

/** @import { Model } from "./types.js" */

/** @type {WeakMap<object, any>} */
const UNPACKED = new WeakMap();

/**
 * Put the buffers back, in place. This is several times as fast as a reviver in JSON.parse.
 * @param {any} value
 * @param {DataView} block
 * @param {(value: any) => any} [revive] Applied to each object, after its members.
 */
export function withBuffers(value, block, revive) {
  if (value === null || typeof value !== "object") return value;
  if (value.$) return new DataView(block.buffer, block.byteOffset + value.$[0], value.$[1]);
  for (const key of Object.keys(value)) value[key] = withBuffers(value[key], block, revive);
  return revive ? revive(value) : value;
}

/**
 * A model's frame, or the frames ahead of it. What a kernel sent is unpacked, once.
 * @param {Model} model
 * @param {"_frame" | "_ahead"} [name]
 */
export function frameOf(model, name = "_frame") {
  const sent = model.get(name);
  if (!sent?.json) return sent;
  if (!UNPACKED.has(sent)) UNPACKED.set(sent, withBuffers(JSON.parse(sent.json), sent.block));
  return UNPACKED.get(sent);
}

// What the kernel sends. scene/encode.py and widgets/session.py write it.

/** @typedef {[number, number]} Limits */
/** @typedef {Record<string, Limits>} Zoom */

/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {Limits} limits
 * @property {[number, string][] | null} ticks
 * @property {string} link
 * @property {Limits | null} focus
 * @property {Limits | null} extent
 */

/**
 * @typedef {object} Mark
 * @property {"bars" | "line" | "points" | "span" | "segments" | "text" | "images"} kind
 * @property {Record<string, DataView>} buffers Coordinates, as float64.
 * @property {string} color
 * @property {string} label
 * @property {number} opacity
 * @property {string[]} tips
 * @property {number[]} [picks]
 * @property {string[]} [texts]
 * @property {number} [width]
 * @property {number} [size]
 * @property {string} [anchor]
 * @property {boolean} [dashed]
 * @property {boolean} [filled]
 * @property {boolean} [hollow]
 * @property {boolean} [arrow]
 * @property {boolean} [boxed]
 * @property {DataView} [pixels]
 * @property {number[]} [shape]
 */

/** @typedef {Mark & {at: Record<string, number[]>}} DecodedMark */

/**
 * @typedef {object} Panel
 * @property {string} title
 * @property {Axis} x
 * @property {Axis} y
 * @property {number} width
 * @property {boolean} equal
 * @property {Mark[]} marks
 */

/** @typedef {{height: number, panels: Panel[]}} Row */

/**
 * @typedef {object} Timeline
 * @property {number} position
 * @property {number} count
 * @property {boolean} finished
 * @property {[number, boolean | null, boolean][]} ticks Position, answer, overruled.
 */

/** @typedef {{name: string, choices: string[], chosen: number}} Menu */

/**
 * @typedef {object} Frame
 * @property {string} title
 * @property {string[]} code
 * @property {number} line
 * @property {number} index
 * @property {string} text
 * @property {{question: string, answer: boolean | null, overruled: boolean} | null} decision
 *   The answer is null while a quiz asks for it.
 * @property {boolean} live Whether a kernel is behind it.
 * @property {boolean | null} guess
 * @property {[number, number]} score
 * @property {string} branch
 * @property {Row[]} rows
 * @property {Zoom} zoom
 * @property {Timeline} timeline
 * @property {Menu[]} menus
 */

/** @typedef {{action: string} & Record<string, unknown>} Request */
/** @typedef {{id: string, more: boolean, error: string}} Reply */

/** @typedef {Record<"connect" | "disconnect", (listener: () => void) => void>} Signal */
/** @typedef {{status: string, statusChanged?: Signal, disposed?: Signal}} Kernel */

/**
 * The part of anywidget's model that is used.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(message: object, callbacks?: object, buffers?: ArrayBuffer[]) => void} send
 * @property {(event: string, callback: (...args: any[]) => void) => void} on
 * @property {(event: string, callback: (...args: any[]) => void) => void} off
 * @property {{kernel?: Kernel | null}} [widget_manager]
 */

export {};

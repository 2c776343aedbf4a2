// What the kernel sends. scene/encode.py and widgets/frames.py write it.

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
 * @property {"bars" | "line" | "points" | "span" | "segments" | "text" | "images" | "icons"} kind
 * @property {Record<string, DataView>} buffers Coordinates, as float64.
 * @property {string} color
 * @property {string} label
 * @property {number} opacity
 * @property {string[]} tips
 * @property {number[]} [picks]
 * @property {string} picking
 * @property {string[]} [texts]
 * @property {number} [width]
 * @property {number} [size]
 * @property {string} [anchor]
 * @property {boolean} [dashed]
 * @property {boolean} [filled]
 * @property {boolean} [hollow]
 * @property {boolean} [arrow]
 * @property {boolean} [boxed]
 * @property {number} [lift]
 * @property {boolean} [halo]
 * @property {boolean} [are_data]
 * @property {string[]} [borders]
 * @property {DataView} [pixels]
 * @property {number[]} [shape]
 */

/** @typedef {Mark & {at: Record<string, number[]>}} DecodedMark */

/**
 * @typedef {object} Panel
 * @property {string} title
 * @property {Axis} x
 * @property {Axis} y
 * @property {number} height
 * @property {boolean} equal
 * @property {string} key
 * @property {Mark[]} marks
 */

/** @typedef {{height: number, stacks: {width: number, panels: Panel[]}[]}} Row */
/** @typedef {{name: string, rows: Row[]}} Tab */

/** @typedef {{label: string, panel: string, at: Limits | null}} Option */

/**
 * @typedef {object} Question
 * @property {string} topic
 * @property {string} prompt
 * @property {"yes-no" | "choice" | "position" | "interval"} form
 * @property {string} panel The key of the panel in which a position or an interval is marked.
 * @property {Option[]} options
 * @property {string} hint Empty until it is asked for.
 * @property {{guess: number[], truth: number[], right: boolean} | null} result Null while open.
 */

/**
 * @typedef {object} Timeline
 * @property {number} position
 * @property {number} count The stops within reach.
 * @property {number | null} length All stops, or null while the run is open-ended.
 * @property {[number, boolean | null, boolean][]} ticks Position, answer, overruled.
 */

/** @typedef {{name: string, choices: string[], chosen: number, kind?: "menu" | "slider" | "field"}} Control */

/**
 * The dots that can be taken hold of, and the selected ones, each as x and y in float64.
 * @typedef {{features: number, dots: DataView, selected: DataView}} Canvas
 */
/** @typedef {{offered?: boolean, obstacle?: string, edited?: boolean, canvas: Canvas | null}} Editing */

/**
 * What the frames of all widgets have.
 * @typedef {object} BaseFrame
 * @property {string} title
 * @property {string} text
 * @property {boolean} [verbatim] Whether the text is the user's own.
 * @property {Tab[]} tabs
 * @property {string} [tab]
 * @property {Zoom} zoom
 * @property {string} note What the last change did.
 * @property {string} undo What Undo would take back. Empty if there is nothing.
 * @property {string} redo
 * @property {Editing} editing
 */

/** @typedef {BaseFrame & StepFrame} Frame */

/**
 * @typedef {object} StepFrame
 * @property {string[]} code
 * @property {number[]} numbers Each line's number in its file or cell, if the code is the user's.
 * @property {number} line
 * @property {number[]} callers The lines whose calls are under way.
 * @property {string} calls Their functions.
 * @property {boolean} failed Whether the user's code has raised an error here.
 * @property {string} doubt Says so if the user's code does not repeat itself.
 * @property {string} [endDoubt] At the last step, the warning that the answer depends on the ties.
 * @property {number} index
 * @property {boolean} detail
 * @property {boolean} quiz
 * @property {boolean} [compared] Whether it is one of a comparison's.
 * @property {{question: string, answer: boolean, overruled: boolean} | null} decision
 *   Null too while a question is open.
 * @property {boolean} live Whether a kernel is behind it.
 * @property {Question | null} question
 * @property {[number, number]} score
 * @property {[number, number]} hintedScore
 * @property {{missed: [number, number, string][], waiting: number} | null} summary
 *   At the end of a quiz. A missed question has its index, its number on the counter, and its topic.
 * @property {string} branch
 * @property {string[]} picked
 * @property {Timeline} timeline
 * @property {Control[]} controls
 */

/** @typedef {{action: string} & Record<string, unknown>} Request */
/** @typedef {{id: string, more: boolean, error: string}} Reply */

/** @typedef {Record<"connect" | "disconnect", (listener: (...args: any[]) => void) => void>} Signal */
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
 * @property {{kernel?: Kernel | null, context?: any}} [widget_manager] `context` is JupyterLab's notebook.
 */

export {};

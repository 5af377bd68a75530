// A plot of lines over time, whose legend gives the values under the pointer.

import { fill, h, svg } from "./dom.js";
import { clock, figure } from "./format.js";

const HEIGHT = 190;
const [TOP, RIGHT, BOTTOM, LEFT] = [22, 14, 24, 52];

/** @typedef {[label: string, field: Exclude<keyof Api.Traffic, "time">]} Series */

/**
 * The least of 1, 2, 5, 10, 20 and so on that is at least `rough`.
 * @param {number} rough
 */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return ([1, 2, 5].find((digit) => digit * power >= rough) ?? 10) * power;
}

/** @param {Api.Traffic} point */
const secondOf = (point) => Date.parse(point.time) / 1000;

export class Plot {
  /** @type {Api.Traffic[]} */
  #points = [];
  #seconds = 1;
  /** @type {number | undefined} How many seconds before the last point the reader is looking. */
  #lookingBack;
  #unit;
  #series;
  #canvas;
  #legend = h("figcaption");

  /**
   * @param {string} title
   * @param {string} unit
   * @param {Series[]} series
   */
  constructor(title, unit, series) {
    this.#unit = unit;
    this.#series = series;
    this.#canvas = svg("svg", {
      height: HEIGHT,
      role: "img",
      tabindex: 0,
      "aria-label": `${title}, in ${unit}. The arrow keys go through the values.`,
      onpointerleave: () => this.#look(undefined),
      onblur: () => this.#look(undefined),
    });
    this.#canvas.addEventListener("pointermove", (event) => {
      const { right, width } = this.#canvas.getBoundingClientRect();
      const x = /** @type {PointerEvent} */ (event).clientX;
      this.#look(((right - RIGHT - x) / (width - LEFT - RIGHT)) * this.#seconds);
    });
    this.#canvas.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: 1, ArrowRight: -1 }[/** @type {KeyboardEvent} */ (event).key];
      if (step) this.#look((this.#lookingBack ?? 0) + step);
    });
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
    this.element = h("figure", { class: "plot" }, this.#canvas, this.#legend);
  }

  /**
   * @param {Api.Traffic[]} points
   * @param {number} seconds The length of the time axis.
   */
  show(points, seconds) {
    this.#points = points;
    // A shard that has just started has less to show.
    this.#seconds = Math.min(seconds, Math.max(points.length, 60));
    this.#draw();
  }

  /** @param {number | undefined} back */
  #look(back) {
    this.#lookingBack = back && Math.min(Math.max(back, 0), this.#seconds);
    this.#draw();
  }

  #draw() {
    const last = this.#points.at(-1);
    const right = this.#canvas.clientWidth - RIGHT;
    if (!last || right <= LEFT) return;
    const end = secondOf(last);
    const points = this.#points.filter((point) => secondOf(point) >= end - this.#seconds);
    const values = this.#series.flatMap(([, field]) => points.map((point) => point[field] ?? 0));
    const highest = Math.max(...values) || 1;
    const step = roundStep(highest / 4);
    const steps = Math.ceil(highest / step);
    const x = (/** @type {number} */ second) =>
      right - ((end - second) / this.#seconds) * (right - LEFT);
    const y = (/** @type {number} */ value) =>
      HEIGHT - BOTTOM - (value / (steps * step)) * (HEIGHT - TOP - BOTTOM);

    const levels = Array.from({ length: steps + 1 }, (_, at) => [
      svg("line", { class: "grid", x1: LEFT, x2: right, y1: y(at * step), y2: y(at * step) }),
      svg("text", { class: "level", x: LEFT - 8, y: y(at * step) + 4 }, figure(at * step)),
    ]);
    const lines = this.#series.map(([, field], index) => {
      // A second without a value is a gap, and one between two gaps is a dot.
      const moves = points.map((point, at) => {
        const value = point[field];
        if (value === null) return "";
        const place = `${x(secondOf(point)).toFixed(1)} ${y(value).toFixed(1)}`;
        return (points[at - 1]?.[field] ?? null) === null ? `M${place}h0` : `L${place}`;
      });
      return svg("path", { class: `line series-${index}`, d: moves.join("") });
    });

    const wanted = end - (this.#lookingBack ?? 0);
    const read = points.find((point) => secondOf(point) >= wanted - 0.5) ?? last;
    const at = x(secondOf(read));
    const cursor = this.#lookingBack !== undefined && [
      svg("line", { class: "cursor", x1: at, x2: at, y1: TOP, y2: y(0) }),
      ...this.#series.map(([, field], index) => {
        const value = read[field];
        const dot = { class: `dot series-${index}`, cx: at, cy: y(value ?? 0), r: 3.5 };
        return value !== null && svg("circle", dot);
      }),
    ];
    const unit = svg("text", { x: LEFT, y: TOP - 9 }, this.#unit);
    fill(this.#canvas, unit, levels, this.#times(end, right - LEFT, x), lines.reverse(), cursor);
    this.#drawLegend(read);
  }

  /**
   * @param {number} end
   * @param {number} width
   * @param {(second: number) => number} x
   */
  #times(end, width, x) {
    const ROOM = 70;
    const gap = [10, 20, 30, 60, 120].find((gap) => (gap / this.#seconds) * width >= ROOM) ?? 300;
    const labels = [];
    for (let second = end - (end % gap); second >= end - this.#seconds; second -= gap) {
      const text = clock(new Date(second * 1000).toISOString()).slice(0, gap < 60 ? 8 : 5);
      if (x(end) - x(second) < RIGHT) continue;
      labels.push(svg("text", { class: "time", x: x(second), y: HEIGHT - 6 }, text));
    }
    return labels;
  }

  /** @param {Api.Traffic} point */
  #drawLegend(point) {
    const keys = this.#series.map(([label, field], index) => {
      const value = point[field];
      const shown = h("b", {}, value === null ? "–" : figure(value));
      return h("span", { class: `key series-${index}` }, label, shown);
    });
    fill(this.#legend, keys, h("time", {}, `${clock(point.time)} UTC`));
  }
}

// The slider, buttons and keys that move along a timeline.

import { fill, h, svg } from "./dom.js";
import { count, moment, muted, sentence } from "./format.js";
import { roundStep } from "./plot.js";
import { button, form, icon, input, panel, quietButton, tools } from "./widgets.js";

/** @import { Timeline } from "./timeline.js" */

/**
 * The track under the slider: the position, a scale of offsets, and where the listed events lie.
 * @param {Timeline} timeline
 * @param {Pick<Api.LogPage, "oldest" | "newest">} extent
 * @param {number} width
 */
function track({ offset, filter, window }, { oldest, newest }, width) {
  const LABEL_WIDTH = 90;
  const length = Math.max(newest - oldest, 1);
  const x = (/** @type {number} */ at) => `${(Math.max(at - oldest, 0) / length) * 100}%`;
  const step = roundStep(Math.max((length * LABEL_WIDTH) / Math.max(width, 1), 1));
  const ticks = [];
  for (let at = Math.ceil(oldest / step) * step; at <= newest; at += step) {
    ticks.push(
      svg("line", { class: "tick", x1: x(at), x2: x(at), y1: 24, y2: 29 }),
      svg("text", { x: x(at), y: 42 }, count(at)),
    );
  }
  const marked = filter.player || filter.object || filter.variable ? window.events : [];
  return [
    svg("rect", { class: "rail", y: 12, width: "100%", height: 6, rx: 3 }),
    svg("rect", { class: "past", y: 12, width: x(offset), height: 6, rx: 3 }),
    marked.map(({ offset: at }) =>
      svg("line", { class: "mark", x1: x(at), x2: x(at), y1: 2, y2: 9 }),
    ),
    ticks,
  ];
}

/**
 * @param {Timeline} timeline
 * @param {AbortSignal} signal
 */
function listenForKeys(timeline, signal) {
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => timeline.goTo(timeline.offset - 1),
    ArrowRight: () => timeline.goTo(timeline.offset + 1),
    "Shift+ArrowLeft": () => timeline.seek(-1, "change"),
    "Shift+ArrowRight": () => timeline.seek(1, "change"),
  };
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const action = keys[(event.shiftKey ? "Shift+" : "") + event.key];
    const target = /** @type {Element} */ (event.target);
    if (!action || !timeline.extent || event.altKey || event.ctrlKey || event.metaKey) return;
    if (target.closest("dialog, [type=text], [type=search]")) return;
    event.preventDefault();
    action();
  };
  document.addEventListener("keydown", onKey, { signal });
}

/** @param {Timeline} timeline */
function jumpForm(timeline) {
  const place = input({
    placeholder: "Go to offset or time",
    "aria-label": "Go to an offset or a time",
    title: "Such as 1200, 14:03 (UTC), 2026-12-19 14:03:07, or 15m for so long ago",
    required: true,
  });
  function submit() {
    const text = place.value.trim().replace(/ UTC$/, "");
    timeline.jump(
      /^\d[\d,]*$/.test(text) ? { to: Number(text.replaceAll(",", "")) } : { at: text },
    );
  }
  return form(submit, {}, place);
}

/**
 * @param {Timeline} timeline
 * @param {AbortSignal} signal
 * @param {HTMLElement} action The button that acts on the chosen point.
 */
export function scrubber(timeline, signal, action) {
  /** @type {HTMLInputElement} */
  const slider = h("input", {
    type: "range",
    "aria-label": "Point in history",
    disabled: true,
    oninput: () => timeline.goTo(slider.valueAsNumber),
    onpointerdown: () => (timeline.held = true),
  });
  for (const end of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(end, () => (timeline.held = false), { signal });
  }
  const canvas = svg("svg", { height: 46, "aria-hidden": "true" });
  const position = h("p", { class: "position" }, muted("Loading…"));
  const note = h("span", { role: "status" });
  const stop = quietButton("Stop", () => timeline.reload());
  const toggleLive = () => (timeline.live ? timeline.goTo(timeline.offset) : timeline.follow());
  const live = button("Live", toggleLive, { class: "live", title: "Follow the newest event" });

  /** @type {[Parameters<typeof icon>[0], string, string, () => void][]} */
  const moves = [
    ["first", "Oldest state", "", () => timeline.goTo(0)],
    ["earlier", "Previous change", " (Shift ←)", () => timeline.seek(-1, "change")],
    ["back", "Previous event", " (←)", () => timeline.goTo(timeline.offset - 1)],
    ["forward", "Next event", " (→)", () => timeline.goTo(timeline.offset + 1)],
    ["later", "Next change", " (Shift →)", () => timeline.seek(1, "change")],
  ];
  const steps = moves.map(([name, label, key, move]) =>
    button(icon(name), move, { "aria-label": label, title: label + key }),
  );

  function draw() {
    const { extent, offset, state } = timeline;
    live.ariaPressed = `${timeline.live}`;
    stop.hidden = !timeline.searching;
    const text = timeline.note && sentence(timeline.note);
    if (note.textContent !== text) fill(note, text);
    if (!extent) return;
    slider.disabled = false;
    slider.min = `${extent.oldest}`;
    slider.max = `${extent.newest}`;
    slider.value = `${offset}`;
    slider.ariaValueText = `Offset ${offset} of ${extent.newest}`;
    fill(canvas, ...track(timeline, extent, canvas.clientWidth));
    const time = h(
      "time",
      { class: state?.offset !== offset && "stale" },
      moment(state?.time ?? ""),
    );
    fill(position, h("b", {}, count(offset)), muted(` of ${count(extent.newest)}`), time);
  }

  timeline.addEventListener("moved", draw);
  timeline.addEventListener("events", draw);
  listenForKeys(timeline, signal);
  const element = panel(
    "Timeline",
    [
      tools(h("div", { class: "segments" }, steps), live, position),
      tools(jumpForm(timeline), action),
    ],
    h("div", { class: "track" }, canvas, slider),
    h(
      "footer",
      {},
      h("span", { class: "note" }, note, stop),
      h(
        "span",
        { class: "keys muted" },
        [h("kbd", {}, "←"), h("kbd", {}, "→"), " one event, with "],
        [h("kbd", {}, "Shift"), " one change that passes the filters"],
      ),
    ),
  );
  element.classList.add("scrubber");
  return element;
}

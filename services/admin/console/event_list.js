// The events around a timeline's point, and the filters on them.

import { actorOf, kindOf, transition } from "./changes.js";
import { fill, h, reconcile } from "./dom.js";
import { clock, code, count, muted, named, value } from "./format.js";
import { afterTyping } from "./tasks.js";
import { button, card, checkbox, empty, loading, quietButton, searchBox } from "./widgets.js";

/** @import { Timeline } from "./timeline.js" */

/** @param {Api.LogEntry} event */
function summaryOf({ changes, object, summary, class: name, kind }) {
  const [first] = changes;
  if (!first)
    return muted(named([kind === "message" && name, object, summary].filter(Boolean).join(" ")));
  const isShort = JSON.stringify([first.old, first.new]).length < 24;
  return [
    first.object !== "AgeSDLHook" && muted(named(first.object), " "),
    code(first.variable),
    " ",
    isShort ? transition(first) : [muted("→ "), value(first.new)],
    changes.length > 1 && muted(` and ${count(changes.length - 1)} more`),
  ];
}

/** @param {Timeline} timeline */
function filters(timeline) {
  const { filter } = timeline;
  const oninput = afterTyping(apply);
  const player = searchBox("Player", { value: filter.player, oninput });
  const object = searchBox("Object", { value: filter.object, oninput });
  const variable = searchBox("Variable", { value: filter.variable, oninput });
  const changes = checkbox("Only changes", filter.changes, apply);
  const chat = checkbox("Show chat", filter.chat, apply);

  function apply() {
    timeline.setFilter({
      player: player.value.trim(),
      object: object.value.trim(),
      variable: variable.value.trim(),
      changes: changes.box.checked,
      chat: chat.box.checked,
    });
  }

  /** @param {{object: string, variable: string}} subject */
  function trace(subject) {
    player.value = "";
    object.value = subject.object;
    variable.value = subject.variable;
    apply();
  }

  const boxes = h("div", { class: "filters", role: "search" }, player, object, variable);
  return { boxes, switches: [changes.element, chat.element], trace };
}

/** @param {Timeline} timeline */
export function eventList(timeline) {
  const { boxes, switches, trace } = filters(timeline);
  const list = h("ol");
  const note = h("div", {}, loading());
  const earlier = quietButton("Find earlier", () =>
    timeline.seek(-1, "event", timeline.window.from),
  );
  const later = quietButton("Find later", () => timeline.seek(1, "event", timeline.window.to));
  const pane = h(
    "div",
    { class: "events", tabindex: 0, role: "group", "aria-label": "Nearby events" },
    earlier,
    list,
    note,
    later,
  );
  // The list is scrolled only when the point or the filter has changed, and else left to the reader.
  let revealed = "";

  // Rows are left out of the Tab order, since the arrow keys go through them.
  const row = (/** @type {Api.LogEntry} */ event) =>
    h(
      "li",
      {},
      button(
        [
          h("span", { class: "offset" }, count(event.offset)),
          h("time", {}, clock(event.time)),
          h("span", {}, actorOf(event)),
          h("span", {}, kindOf(event)),
          h("span", {}, summaryOf(event)),
        ],
        () => timeline.goTo(event.offset),
        { tabindex: -1 },
      ),
    );

  function draw() {
    const { window, offset, extent, filter } = timeline;
    const { events, from, to } = window;
    pane.classList.remove("stale");
    reconcile(list, events, row);
    const range = from <= to ? ` from ${count(from)} to ${count(to)}` : "";
    const ifNone = extent?.newest ? `No event${range} matches.` : "Nothing has happened here yet.";
    fill(note, events.length === 0 && empty(ifNone));
    earlier.hidden = !extent || from <= extent.oldest + 1;
    later.hidden = !extent || to >= extent.newest;
    const rows = /** @type {HTMLElement[]} */ ([...list.children]);
    rows.forEach((item, at) => {
      item.ariaCurrent = events[at].offset === offset ? "true" : null;
      item.classList.toggle("future", events[at].offset > offset);
    });
    const view = JSON.stringify([offset, filter]);
    const nearest = rows.findLast((_, at) => events[at].offset <= offset) ?? rows[0];
    if (view === revealed || !nearest) return;
    revealed = view;
    const top = nearest.offsetTop - pane.scrollTop;
    if (top < nearest.offsetHeight || top > pane.clientHeight - 2 * nearest.offsetHeight) {
      pane.scrollTop = nearest.offsetTop - (pane.clientHeight - nearest.offsetHeight) / 2;
    }
  }

  pane.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    pane.focus();
    timeline.seek(event.key === "ArrowUp" ? -1 : 1, "event");
  });
  timeline.addEventListener("events", draw);
  // While the slider moves fast, the events are not fetched, so the list is dimmed as stale.
  timeline.addEventListener("state", () => {
    if (timeline.window.holds(timeline.offset)) draw();
    else pane.classList.toggle("stale", !timeline.live);
  });
  return { element: card("Events", switches, boxes, pane), trace };
}

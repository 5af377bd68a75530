import { get } from "./api.js";
import { actorOf, changesTable, kindOf } from "./changes.js";
import { fill, h, reconcile } from "./dom.js";
import { eventList } from "./event_list.js";
import { code, count, muted, named, plural } from "./format.js";
import { stateCard } from "./instance_state.js";
import { allInstances } from "./instances_page.js";
import { address, numberIn, vaultLink } from "./links.js";
import { collect } from "./listing.js";
import { rollBack } from "./rollback.js";
import { scrubber } from "./scrubber.js";
import { Timeline } from "./timeline.js";
import { editVariable } from "./variables.js";
import {
  button,
  empty,
  errorBox,
  heading,
  icon,
  loading,
  panel,
  quietButton,
  tools,
} from "./widgets.js";

/** @param {Timeline} timeline */
function eventCard(timeline) {
  const title = h("h2", {}, "Event");
  const body = h("div", { class: "pane" }, loading());
  const undo = quietButton("Roll back to before it", () =>
    rollBack(timeline, (timeline.event?.offset ?? 1) - 1),
  );

  /** @param {Api.LogEntry | undefined} event */
  function details(event) {
    if (!event) return empty("This is the oldest state that is kept.");
    const about = [event.class, event.object].filter(Boolean).join(" · ");
    return h(
      "div",
      {},
      h(
        "p",
        { class: "about" },
        kindOf(event),
        h("b", {}, actorOf(event)),
        event.player !== 0 && vaultLink(event.player, `KI ${event.player}`),
        muted(named(about)),
        named(event.summary),
      ),
      changesTable(event.changes, "It changed no variable.", event.changes_left_out),
    );
  }

  timeline.addEventListener("state", () => {
    const { event } = timeline;
    fill(title, event ? `Event ${count(event.offset)}` : "No event");
    reconcile(body, [event ?? null], () => details(event));
  });
  timeline.addEventListener("moved", () => {
    undo.hidden = timeline.live || !timeline.event?.changes.length;
  });
  return panel("Event", [title, tools(undo)], body);
}

/**
 * @param {Timeline} timeline
 * @param {AbortSignal} signal
 */
function title(timeline, signal) {
  const age = h("span");
  const facts = h("span", { class: "facts" });
  const present = h("span");
  const reset = button("Reset", () => rollBack(timeline), { disabled: true });

  async function showFacts() {
    if (!timeline.state) return;
    const { instance } = timeline.state;
    reset.disabled = false;
    fill(age, named(timeline.state.age));
    fill(facts, code(instance), present);
    // A failure is ignored here: the page works without these facts, and the timeline reports it.
    const found = await collect(allInstances, { search: instance }, 1, signal).catch(() => {});
    const row = found?.rows.find((other) => other.instance === instance);
    if (!row) return;
    const worker = h("span", {}, row.worker ? `on ${row.worker}` : "never visited");
    fill(
      facts,
      row.name !== "" && row.name !== row.age && named(row.name),
      code(instance),
      worker,
      present,
      h("a", { href: address(`instances/${instance}/sdl`) }, "Edit variables"),
      row.node !== 0 && vaultLink(row.node, "Vault tree"),
    );
  }

  timeline.addEventListener("state", showFacts, { once: true });
  timeline.addEventListener("state", () => {
    fill(present, plural(timeline.state?.members.length ?? 0, "player"), !timeline.live && " then");
  });
  const list = h("a", { href: address("instances") }, "Instances");
  return heading([list, muted(" / "), age], facts, reset);
}

/**
 * @param {Timeline} timeline
 * @param {string} name
 */
async function setVariable(timeline, name) {
  const scope = { instance: timeline.state?.instance ?? "" };
  const variable = (await get("sdl", scope)).variables.find((other) => other.name === name);
  if (!variable) throw new Error(`the age has no variable ${name} any more`);
  if (await editVariable(scope, variable)) timeline.follow();
}

/** @param {import("./links.js").Route} route */
export function instancePage({ path, query, signal, remember }) {
  const filter = {
    player: query.get("player") ?? "",
    object: query.get("object") ?? "",
    variable: query.get("variable") ?? "",
    changes: query.has("changes"),
    // Chat is never taken from the address, so that a shared URL does not reveal it.
    chat: false,
  };
  const errors = errorBox();
  const timeline = new Timeline(path[1], numberIn(query, "at"), filter, signal, errors.report);
  const toHere = () => rollBack(timeline, timeline.offset);
  const back = button([icon("undo"), "Roll back to here"], toHere, { class: "primary" });
  back.disabled = true;
  timeline.addEventListener("moved", () => {
    const { live, offset, extent } = timeline;
    back.disabled = live || !extent || offset >= extent.newest;
    remember({ at: live ? undefined : offset, ...timeline.filter, chat: false });
  });
  const events = eventList(timeline);
  const state = stateCard(timeline, events.trace, (name) => setVariable(timeline, name));
  return [
    title(timeline, signal),
    errors.element,
    scrubber(timeline, signal, back),
    h("div", { class: "inspector" }, events.element, eventCard(timeline), state),
  ];
}

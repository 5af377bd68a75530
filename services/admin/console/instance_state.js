// What an instance holds at a timeline's point.

import { fill, h } from "./dom.js";
import { code, count, muted, named, value } from "./format.js";
import { vaultLink } from "./links.js";
import { badge, button, panel, rowButton, searchBox, segments, Table } from "./widgets.js";

const MAX_ROWS = 500;

/** @typedef {{object: string, variable: string, value: Api.Json, changed: boolean}} Fact */

/**
 * @param {Api.InstanceState} state
 * @param {Api.Change[]} changes
 */
function factsOf(state, changes) {
  const changed = new Set(changes.map(({ object, variable }) => `${object}\n${variable}`));
  /** @type {(object: string, values: Api.JsonObject | null) => Fact[]} */
  const facts = (object, values) =>
    Object.entries(values ?? { "(unknown descriptor)": null }).map(([variable, value]) => ({
      object,
      variable,
      value,
      changed: changed.has(`${object}\n${variable}`),
    }));
  const nameOf = (/** @type {number} */ id) =>
    state.members.find((member) => member.player === id)?.name ?? id;
  return {
    Variables: facts("AgeSDLHook", state.sdl ?? {}),
    Objects: [
      ...state.objects.flatMap(({ object, values }) => facts(object, values)),
      ...state.locks.flatMap(({ object, player }) =>
        facts(object, { "locked by": nameOf(player) }),
      ),
      ...state.clones.flatMap(({ object, player }) =>
        facts(object, { "loaded by": nameOf(player) }),
      ),
    ],
    Games: (state.games ?? []).flatMap((game, at) =>
      facts(`Game ${at + 1}`, game).filter((fact) => fact.value !== null),
    ),
  };
}

/** @param {Fact} fact */
const shownValue = (fact) => (fact.changed ? h("ins", {}, value(fact.value)) : value(fact.value));

/**
 * @param {import("./timeline.js").Timeline} timeline
 * @param {(fact: Fact) => void} trace Filters the event list to the changes of that variable.
 * @param {(variable: string) => unknown} edit
 */
export function stateCard(timeline, trace, edit) {
  /** @type {("Variables" | "Objects" | "Members" | "Games")[]} */
  const parts = ["Variables", "Objects", "Members", "Games"];
  let part = parts[0];
  const search = searchBox("Find in the state", { placeholder: "Find", oninput: draw });
  const tracer = (/** @type {Fact} */ fact) =>
    button(code(fact.variable), () => trace(fact), { class: "link", title: "List its changes" });

  /** @type {Record<"Variables" | "Objects" | "Games", Table<Fact>>} */
  const tables = {
    Variables: new Table([
      ["Variable", tracer, "text"],
      ["Value", shownValue, "text"],
      ["Actions", (row) => rowButton("Set", row.variable, () => edit(row.variable)), "actions"],
    ]),
    Objects: new Table([
      ["Object", (row) => named(row.object), "text"],
      ["Variable", (row) => (row.variable.includes(" ") ? muted(row.variable) : tracer(row))],
      ["Value", shownValue, "text"],
    ]),
    Games: new Table([
      ["Game", (row) => row.object],
      ["Field", (row) => code(row.variable)],
      ["Value", shownValue, "text"],
    ]),
  };
  /** @type {Table<Api.InstanceState["members"][number]>} */
  const members = new Table([
    ["Player", (row) => named(row.name), "text"],
    ["KI", (row) => vaultLink(row.player, `${row.player}`)],
    ["Gateway", (row) => muted(row.gateway)],
    ["Roles", (row) => [row.owner && badge("game owner", "accent"), row.admin && badge("admin")]],
  ]);
  const cut = h("p", { class: "empty", hidden: true });
  const pane = h("div", { class: "pane" }, tables.Variables.element, cut);

  function draw() {
    const { state, event } = timeline;
    if (!state) return;
    const text = search.value.trim().toLowerCase();
    const matches = (/** @type {string} */ name) => name.toLowerCase().includes(text);
    const ifEmpty = text ? "Nothing matches." : `No ${part.toLowerCase()} at this point.`;
    let table = members.element;
    let excess = 0;
    if (part === "Members") {
      members.show(
        state.members.filter((member) => matches(member.name)),
        ifEmpty,
      );
    } else {
      const facts = factsOf(state, event?.changes ?? [])[part].filter(
        (fact) => matches(fact.variable) || (part !== "Variables" && matches(fact.object)),
      );
      table = tables[part].show(facts.slice(0, MAX_ROWS), ifEmpty);
      excess = facts.length - MAX_ROWS;
    }
    if (pane.firstChild !== table) fill(pane, table, cut);
    cut.hidden = excess <= 0;
    fill(cut, `And ${count(excess)} more. Search to see them.`);
  }

  timeline.addEventListener("state", draw);
  const chooser = segments("Part of the state", parts, part, (choice) => {
    part = choice;
    draw();
  });
  const element = panel("State", [chooser, search], pane);
  element.classList.add("state");
  return element;
}

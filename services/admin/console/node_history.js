// The events that changed a vault node, newest first, and the way back to one of them.

import { get, post } from "./api.js";
import { actorOf, changesTable, kindOf, transition } from "./changes.js";
import { ask } from "./dialog.js";
import { fill, h } from "./dom.js";
import { code, count, moment, muted, named } from "./format.js";
import { searchBack } from "./log.js";
import { button, card, checkbox, rowButton, Table, toast } from "./widgets.js";

const EVENTS_AT_ONCE = 20;
// How many offsets one search covers, so that a quiet node does not cost the vault's whole log.
const MAX_SEARCH_SPAN = 100_000;
const CHANGES_IN_A_ROW = 4;

/**
 * @param {Api.NodeView} now
 * @param {Api.NodeView} then
 * @returns {Api.Change[]}
 */
function differences(now, then) {
  /** @type {(view: Api.NodeView) => Api.JsonObject} */
  const valuesOf = ({ fields, sdl }) => ({
    ...fields,
    modify_time: null,
    ...(sdl && { blob_1: null }),
    ...sdl,
  });
  const [old, wanted] = [valuesOf(now), valuesOf(then)];
  const object = `node ${now.node.id}`;
  return Object.keys({ ...old, ...wanted })
    .map((variable) => ({
      object,
      descriptor: "",
      variable,
      old: old[variable] ?? null,
      new: wanted[variable] ?? null,
    }))
    .filter((change) => JSON.stringify(change.old) !== JSON.stringify(change.new));
}

/**
 * @param {number} id
 * @param {number} offset
 * @param {boolean} chat
 */
export async function restore(id, offset, chat) {
  const now = await get("vault/node", { id, chat });
  const then = await get("vault/node", { id, to: offset, chat });
  const children = checkbox("Also give it the children that it had then", false);
  const keepsSome = ["Player", "PlayerInfo", "Age", "AgeInfo"].includes(now.node.type);
  return ask({
    title: `Restore node ${id} as it was after event ${count(offset)}?`,
    body: [
      h("p", {}, "This is added to the history as an event, so it can be undone."),
      changesTable(differences(now, then), "Its fields look the same now as then."),
      keepsSome &&
        h(
          "p",
          { class: "notice" },
          "Fields that the server keeps, such as a player's name, stay as they are.",
        ),
      children.element,
    ],
    verb: "Restore",
    danger: true,
    wide: true,
    action: async () => {
      await post("vault/node/restore", { id, to: offset, with_children: children.box.checked });
      toast(`Restored node ${id}.`);
    },
  });
}

/**
 * @param {Api.LogEntry} event
 * @param {number} id
 */
function summaryOf({ changes, changes_left_out }, id) {
  const more = changes_left_out + changes.length - CHANGES_IN_A_ROW;
  const line = (/** @type {Api.Change} */ change) =>
    h("div", {}, change.object !== `node ${id}` && muted(named(change.object), " "), [
      code(change.variable),
      " ",
      transition(change),
    ]);
  return [
    changes.slice(0, CHANGES_IN_A_ROW).map(line),
    more > 0 && muted(`and ${count(more)} more`),
  ];
}

/**
 * @param {object} node
 * @param {number} node.id
 * @param {boolean} node.chat
 * @param {(offset: number) => void} node.view
 * @param {import("./tasks.js").LatestTask} tasks
 */
export function nodeHistory({ id, chat, view }, tasks) {
  /** @type {Api.LogEntry[]} */
  const events = [];
  /** @type {number | undefined} The last offset that is not searched yet. */
  let to;
  /** @type {Table<Api.LogEntry>} */
  const table = new Table([
    ["Offset", (row) => count(row.offset), "number"],
    [
      "Event",
      (row) => [
        h("div", {}, actorOf(row), " ", kindOf(row)),
        h("time", { class: "muted" }, moment(row.time)),
      ],
    ],
    ["Changes", (row) => summaryOf(row, id), "text"],
    [
      "Actions",
      (row) => rowButton("View", `version ${row.offset}`, () => view(row.offset)),
      "actions",
    ],
  ]);
  const reached = muted();
  const more = button("Look further back", () => tasks.run(load), { hidden: true });

  /** @param {AbortSignal} signal */
  async function load(signal) {
    const { oldest, newest } = await get("log", { instance: "vault", to: 0 });
    to ??= newest;
    const query = { instance: "vault", node: id, chat, changes: true };
    const from = Math.max(oldest + 1, to - MAX_SEARCH_SPAN);
    const found = await searchBack({ query, from, to, count: EVENTS_AT_ONCE, signal });
    events.push(...found.events.reverse());
    to = found.from - 1;
    more.hidden = to <= oldest;
    fill(reached, !more.hidden && `Back to ${count(found.from)}`);
    table.show(events, more.hidden ? "No change of it is kept." : "It has not changed lately.");
  }

  return { element: card("History", [reached, more], table.element), load };
}

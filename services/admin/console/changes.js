// How an event and its changes are shown, in any log.

import { h } from "./dom.js";
import { code, count, muted, named, value } from "./format.js";
import { badge, Table } from "./widgets.js";

const MAX_SHOWN = 200;

/** @param {Api.LogEntry} event */
export const actorOf = ({ player, player_name }) =>
  player_name || player ? named(player_name || `KI ${player}`) : muted("server");

/** @param {Api.LogEntry} event */
export function kindOf({ kind, changes }) {
  const undoes = ["rollback", "reset", "restore_node", "refused"].includes(kind);
  return badge(kind.replaceAll("_", " "), undoes ? "warn" : changes.length ? "accent" : "");
}

/** @param {Api.Change} change */
export const transition = (change) =>
  h("span", {}, h("del", {}, value(change.old)), muted(" → "), h("ins", {}, value(change.new)));

/**
 * @param {Api.Change[]} changes
 * @param {string} ifNone
 * @param {number} [leftOut] How many more changes the server did not send.
 */
export function changesTable(changes, ifNone, leftOut = 0) {
  /** @type {Table<Api.Change>} */
  const table = new Table([
    ["Object", (row) => muted(named(row.object)), "text"],
    ["Variable", (row) => code(row.variable), "text"],
    ["Before", (row) => h("del", {}, value(row.old)), "text"],
    ["After", (row) => h("ins", {}, value(row.new)), "text"],
  ]);
  const more = leftOut + Math.max(changes.length - MAX_SHOWN, 0);
  return h(
    "div",
    {},
    table.show(changes.slice(0, MAX_SHOWN), ifNone),
    more > 0 && h("p", { class: "empty" }, `And ${count(more)} more.`),
  );
}

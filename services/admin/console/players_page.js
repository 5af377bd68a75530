import { get, post } from "./api.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { byName, code, muted, named } from "./format.js";
import { address, instanceLink, vaultLink } from "./links.js";
import { listing } from "./listing.js";
import { badge, field, heading, input, rowButton, toast } from "./widgets.js";

/** @type {import("./listing.js").Source<Api.Player>} */
export const allPlayers = (query) =>
  get("players", query).then((page) => [page.players, page.next]);

/** @param {Api.Player} player */
const kick = (player) =>
  ask({
    title: ["Kick ", named(player.name), "?"],
    body: h("p", {}, "This ends their login. To keep them from coming back, ban their account."),
    verb: "Kick",
    danger: true,
    action: async () => {
      await post("players/kick", { player: `ki:${player.id}` });
      toast(["Kicked ", named(player.name), "."]);
    },
  });

/** @param {Api.Player} player */
function rename(player) {
  const name = input({ value: player.name, required: true });
  return ask({
    title: ["Rename ", named(player.name)],
    body: field("New name", name),
    verb: "Rename",
    action: async () => {
      await post("players/rename", { player: `ki:${player.id}`, name: name.value });
      toast([`Player ${player.id} is now `, named(name.value), "."]);
    },
  });
}

/** @param {Api.Player} player */
function locationOf({ banned, online, instance, age }) {
  if (instance) return instanceLink(instance, age);
  if (online) return badge("online", "good");
  return banned ? badge("banned", "bad") : muted("offline");
}

/**
 * @param {() => void} reload
 * @returns {import("./widgets.js").Column<Api.Player>[]}
 */
export const playerColumns = (reload) => [
  ["Player", (row) => named(row.name), "text"],
  ["KI", (row) => vaultLink(row.id, `${row.id}`)],
  [
    "Account",
    (row) => h("a", { href: address("accounts", { search: row.account }) }, named(row.account)),
    "text",
  ],
  ["Where", locationOf],
  ["Address", (row) => muted(code(row.address))],
  [
    "Actions",
    (row) => [
      row.online && rowButton("Kick", row.name, () => kick(row).then(reload)),
      rowButton("Rename", row.name, () => rename(row).then(reload)),
    ],
    "actions",
  ],
];

/** @param {import("./links.js").Route} route */
export function playersPage(route) {
  const list = listing(route, {
    noun: "player",
    prompt: "Search by name or KI number",
    source: allPlayers,
    order: (one, other) =>
      Number(other.online) - Number(one.online) || byName(one.name, other.name),
    columns: playerColumns,
  });
  return [heading("Players", "A KI number leads to the player's vault tree."), list.element];
}

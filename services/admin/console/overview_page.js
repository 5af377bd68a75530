import { get } from "./api.js";
import { fill, h, reconcile } from "./dom.js";
import { byName, code, count, figure, muted, named } from "./format.js";
import { allInstances, busiestFirst } from "./instances_page.js";
import { address, instanceLink } from "./links.js";
import { collect } from "./listing.js";
import { allPlayers, playerColumns } from "./players_page.js";
import { Plot } from "./plot.js";
import { servicesTable } from "./services.js";
import { announce, editWelcome, restrictLogins } from "./shard_actions.js";
import { LatestTask } from "./tasks.js";
import { badge, button, card, errorBox, heading, rowButton, segments, Table } from "./widgets.js";

const SPANS = { "1 min": 60, "5 min": 300, "15 min": 900 };
const STATUS_EVERY_MS = 2000;
// Finding who is online, and where, costs the vault more.
const PLAYERS_EVERY_MS = 6000;
const MAX_ROWS = 100;
// How many occupied instances are fetched. Only the busiest MAX_ROWS are shown.
const MAX_INSTANCES = 1000;

/** @param {Api.ShardStatus} status */
function figuresOf(status) {
  const last = status.traffic.at(-1);
  const delay = last?.delay_p99_ms ?? null;
  const up = status.services.filter((service) => service.up).length;
  const all = status.services.length;
  return [
    { label: "Players online", text: count(status.players) },
    { label: "Instances in play", text: count(status.instances) },
    { label: "Messages delivered", text: count(last?.delivered ?? 0), unit: "a second" },
    { label: "Delay, p99", text: delay === null ? "–" : figure(delay), unit: "ms" },
    { label: "Services up", text: `${up}`, unit: `of ${all}`, bad: up < all },
  ];
}

/** @param {ReturnType<typeof figuresOf>[number]} figure */
const tile = ({ label, text, unit, bad }) =>
  h(
    "div",
    { class: `card ${bad ? "bad" : ""}` },
    h("dt", {}, label),
    h("dd", {}, text, unit && h("small", {}, ` ${unit}`)),
  );

/**
 * @param {Pick<Api.ShardStatus, "welcome" | "logins_restricted">} status
 * @param {() => void} reload
 */
function accessCard({ welcome, logins_restricted: restricted }, reload) {
  const toggle = () => restrictLogins(!restricted).then(reload);
  return h(
    "dl",
    { class: "access card" },
    h("dt", {}, "Logins"),
    h(
      "dd",
      {},
      restricted ? badge("admins and testers only", "warn") : badge("open", "good"),
      rowButton(restricted ? "Open" : "Restrict", "logins", toggle),
    ),
    h("dt", {}, "Welcome text"),
    h(
      "dd",
      {},
      named(welcome),
      rowButton("Edit", "the welcome text", () => editWelcome(welcome).then(reload)),
    ),
  );
}

/** @param {import("./links.js").Route} route */
export function overviewPage(route) {
  let seconds = SPANS["5 min"];
  const tiles = h("dl", { class: "tiles" });
  const access = h("div");
  const traffic = new Plot("Traffic", "messages a second", [
    ["Delivered", "delivered"],
    ["Received", "received"],
    ["Vault", "vault_requests"],
    ["Dropped", "dropped"],
  ]);
  const delay = new Plot("Delay", "milliseconds", [
    ["Median", "delay_p50_ms"],
    ["p99", "delay_p99_ms"],
    ["Disk sync p99", "sync_p99_ms"],
  ]);
  const services = servicesTable(reloadStatus);
  const players = new Table(playerColumns(reloadPlayers));
  const cut = muted();
  /** @type {Table<Api.Instance>} */
  const instances = new Table([
    ["Age", (row) => instanceLink(row.instance, row.age)],
    ["Name", (row) => named(row.name), "text"],
    ["UUID", (row) => muted(code(row.instance.slice(0, 8)))],
    ["Worker", (row) => muted(row.worker)],
    ["Players", (row) => count(row.players), "number"],
  ]);
  const errors = errorBox();
  const playerErrors = errorBox();
  const statusTasks = new LatestTask(route.signal, errors.report);
  const playerTasks = new LatestTask(route.signal, playerErrors.report);

  async function loadStatus() {
    const status = await get("status", { seconds });
    reconcile(tiles, figuresOf(status), tile);
    const { welcome, logins_restricted } = status;
    reconcile(access, [{ welcome, logins_restricted }], (row) => accessCard(row, reloadStatus));
    for (const plot of [traffic, delay]) plot.show(status.traffic, seconds);
    services.show(status.services, (await get("workers")).workers);
  }

  /** @param {AbortSignal} signal */
  async function loadPlayers(signal) {
    const { rows, more } = await collect(allPlayers, { online: true }, MAX_ROWS, signal);
    rows.sort((one, other) => byName(one.name, other.name));
    players.show(rows, ["Nobody is online. To see some play, run ", code("lattice bots"), "."]);
    fill(cut, more && `The first ${MAX_ROWS}`);
    const occupied = await collect(allInstances, { occupied: true }, MAX_INSTANCES, signal);
    instances.show(occupied.rows.sort(busiestFirst).slice(0, MAX_ROWS), "Nobody is in an age.");
  }

  function reloadStatus() {
    statusTasks.run(loadStatus);
  }

  function reloadPlayers() {
    playerTasks.run(loadPlayers);
  }

  reloadStatus();
  reloadPlayers();
  statusTasks.repeat(STATUS_EVERY_MS, loadStatus);
  playerTasks.repeat(PLAYERS_EVERY_MS, loadPlayers);

  const spans = /** @type {(keyof typeof SPANS)[]} */ (Object.keys(SPANS));
  const span = segments("Time shown", spans, "5 min", (choice) => {
    seconds = SPANS[choice];
    reloadStatus();
  });
  const all = (/** @type {string} */ page) => h("a", { href: address(page) }, `All ${page}`);
  return [
    heading(
      "Overview",
      "The shard as it is now.",
      span,
      button("Announce", announce, { class: "primary" }),
    ),
    errors.element,
    tiles,
    h(
      "div",
      { class: "pair" },
      card("Traffic", "", traffic.element),
      card("Delay", "", delay.element),
    ),
    access,
    h(
      "div",
      { class: "pair capped" },
      card("Services", "", services.element),
      card("Instances in play", all("instances"), instances.element),
    ),
    card("Players online", [cut, all("players")], playerErrors.element, players.element),
  ];
}

// The table of the shard's processes, in which workers are drained and resumed.

import { post } from "./api.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { byName, muted, named, plural, size } from "./format.js";
import { badge, rowButton, Table } from "./widgets.js";

/** @typedef {Omit<Api.Service, "store_bytes"> & {store: string, worker?: Api.Worker}} Row */

/** @param {Api.Worker} worker */
const drain = ({ name, instances }) =>
  ask({
    title: ["Drain ", named(name), "?"],
    body: h(
      "p",
      {},
      `It gets no new instances. What it holds (${plural(instances, "instance")}) moves to the `,
      "other workers, with history and players.",
    ),
    verb: "Drain",
    action: () => post("workers/state", { name, state: "DRAINING" }),
  });

/** @param {Api.Worker} worker */
const resume = ({ name }) => post("workers/state", { name, state: "ACTIVE" });

/** @param {Row} row */
function condition({ up, worker, content_current, content_fault }) {
  if (worker?.state === "RETIRED") return badge("retired");
  return [
    up ? badge("up", "good") : badge("down", "bad"),
    worker?.state === "DRAINING" && badge(worker.instances ? "draining" : "drained", "warn"),
    up && !content_current && [badge("other content", "warn"), muted(content_fault)],
  ];
}

/** @param {Row} row */
function load({ up, kind, connections, players, instances, worker }) {
  if (!up || kind === "vault") return "";
  if (kind === "gateway")
    return `${plural(players, "player")}, ${plural(connections, "connection")}`;
  const moving = worker?.moves ? `, ${worker.moves} moving` : "";
  return `${plural(players, "player")}, ${plural(instances, "instance")} loaded${moving}`;
}

/** @param {() => void} reload */
export function servicesTable(reload) {
  /** @param {Row} row */
  function action({ worker }) {
    if (worker?.state === "ACTIVE") {
      return rowButton("Drain", worker.name, () => drain(worker).then(reload));
    }
    const draining = worker?.state === "DRAINING";
    return draining && rowButton("Resume", worker.name, () => resume(worker).then(reload));
  }

  /** @type {Table<Row>} */
  const table = new Table([
    ["Service", (row) => named(row.name)],
    ["State", condition, "text"],
    ["Load", (row) => muted(load(row)), "text"],
    ["Store", (row) => row.store, "number"],
    ["Actions", action, "actions"],
  ]);

  /**
   * @param {Api.Service[]} services
   * @param {Api.Worker[]} workers
   */
  function show(services, workers) {
    const rows = services.map(({ store_bytes, ...service }) => ({
      ...service,
      store: store_bytes ? size(store_bytes) : "",
      worker: workers.find((worker) => worker.name === service.name),
    }));
    table.show(rows.sort((one, other) => byName(one.name, other.name)));
  }

  return { element: table.element, show };
}

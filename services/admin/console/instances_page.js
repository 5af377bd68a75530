import { get } from "./api.js";
import { byName, code, count, muted, named } from "./format.js";
import { instanceLink, vaultLink } from "./links.js";
import { listing } from "./listing.js";
import { heading } from "./widgets.js";

/** @type {import("./listing.js").Source<Api.Instance>} */
export const allInstances = (query) =>
  get("instances", query).then((page) => [page.instances, page.next]);

/**
 * @param {Api.Instance} one
 * @param {Api.Instance} other
 */
export const busiestFirst = (one, other) =>
  other.players - one.players ||
  Number(!one.worker) - Number(!other.worker) ||
  byName(one.age, other.age) ||
  byName(one.name, other.name);

/** @param {import("./links.js").Route} route */
export function instancesPage(route) {
  const list = listing(route, {
    noun: "instance",
    prompt: "Search by age, name or UUID",
    source: allInstances,
    order: busiestFirst,
    columns: () => [
      ["Age", (row) => instanceLink(row.instance, row.age)],
      ["Name", (row) => named(row.name), "text"],
      ["UUID", (row) => muted(code(row.instance))],
      ["Worker", (row) => row.worker || muted("never visited")],
      ["Vault", (row) => row.node !== 0 && vaultLink(row.node, `${row.node}`)],
      ["Players", (row) => (row.players ? count(row.players) : muted(0)), "number"],
    ],
  });
  return [heading("Instances", "Open one to go through its history."), list.element];
}

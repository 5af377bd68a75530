// Rolls an instance back or resets it, after showing what that would change.

import { post } from "./api.js";
import { changesTable } from "./changes.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { count, named, plural, sentence } from "./format.js";

/** @param {Api.RolledBack} outcome */
function lateObjects({ on_next_visit: objects }) {
  const MAX_NAMED = 10;
  if (objects.length === 0) return "";
  return h(
    "p",
    { class: "notice" },
    objects.slice(0, MAX_NAMED).map((name, at) => [at > 0 && ", ", named(name)]),
    objects.length > MAX_NAMED && ` and ${count(objects.length - MAX_NAMED)} more`,
    " had variables that were not set then. Only the game knows how those start out, so players ",
    "who are in the instance see them as they were once they link in again.",
  );
}

/** @param {Api.RolledBack} plan */
function preview(plan) {
  const audience =
    plan.players === 0
      ? "Nobody is in the instance."
      : `The ${plural(plan.players, "player")} in the instance will get this at once.`;
  return [
    h("p", {}, `${audience} It is added to the history as an event, so it can be undone.`),
    changesTable(plan.changes, "As things stand, nothing would change."),
    lateObjects(plan),
  ];
}

/** @param {Api.RolledBack} outcome */
function showOutcome(outcome) {
  if (outcome.waiting) {
    return ask({
      title: "It has to wait",
      body: [
        h("p", { class: "notice" }, sentence(outcome.waiting)),
        h("p", {}, "Ask again only if the worker is retired or restored from a backup first."),
      ],
    });
  }
  const { offset, to, changes } = outcome;
  return ask({
    title: to === 0 ? "Reset" : `Rolled back to ${count(to)}`,
    wide: true,
    body: [
      h("p", {}, `This is event ${count(offset)}. To undo it, roll back to ${count(offset - 1)}.`),
      changesTable(changes, "Nothing had to change."),
      lateObjects(outcome),
    ],
  });
}

/**
 * @param {import("./timeline.js").Timeline} timeline
 * @param {number} [to] The offset to return to. Without it, the instance is reset.
 */
export async function rollBack(timeline, to) {
  if (!timeline.state) return;
  const { instance, age } = timeline.state;
  const path = to === undefined ? "instances/reset" : "instances/rollback";
  const page = document.querySelector("main");
  let outcome = await post(path, { instance, to, dry_run: true });
  if (!page?.isConnected || document.querySelector("dialog")) return;
  const done = await ask({
    title:
      to === undefined
        ? ["Reset ", named(age), " to its beginning?"]
        : ["Roll ", named(age), ` back to ${count(to)}?`],
    body: preview(outcome),
    verb: to === undefined ? "Reset" : "Roll back",
    danger: true,
    wide: true,
    action: async () => (outcome = await post(path, { instance, to })),
  });
  if (!done) return;
  if (outcome.offset !== 0) timeline.jump({ to: outcome.offset });
  await showOutcome(outcome);
}

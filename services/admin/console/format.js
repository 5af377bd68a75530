// Numbers, times and values as people read them. Times are UTC, as on the command line.

import { h } from "./dom.js";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const rough = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** @param {number} number */
export const count = (number) => whole.format(number);

/** @param {number} number */
export const figure = (number) => (number >= 100 ? whole : rough).format(number);

/**
 * @param {number} number
 * @param {string} noun
 */
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function size(bytes) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${figure(bytes / 1024 ** power)} ${units[power]}`;
}

/** @param {string} time RFC 3339. */
export const clock = (time) => time.slice(11, 19);

/** @param {string} time RFC 3339, or empty. */
export const moment = (time) =>
  time && `${time.slice(0, 10)} ${time.slice(11, -1).slice(0, 12)} UTC`;

/**
 * Makes a sentence of an API message, which is a lower-case clause.
 * @param {string} text
 */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, ".");

/**
 * Isolates a player's text, so that right-to-left letters in it cannot reorder the text around it.
 * @param {string} text
 */
export const named = (text) => h("bdi", {}, text);

/** @param {string} text */
export const code = (text) => h("code", {}, named(text));

/** @param {import("./dom.js").Child[]} parts */
export const muted = (...parts) => h("span", { class: "muted" }, ...parts);

/**
 * @param {Api.Json} json
 * @returns {(Node | string)[]}
 */
function partsOf(json) {
  if (json === null) return [muted("unset")];
  if (typeof json === "string") return ['"', named(json), '"'];
  if (typeof json !== "object") return [`${json}`];
  const isList = Array.isArray(json);
  const members = Object.entries(json).flatMap(([name, member], at) => [
    at > 0 ? ", " : "",
    ...(isList ? [] : [named(name), ": "]),
    ...partsOf(member),
  ]);
  return isList ? ["[", ...members, "]"] : ["{", ...members, "}"];
}

/** @param {Api.Json} json */
export const value = (json) => h("code", { class: "value" }, partsOf(json));

export const byName = new Intl.Collator("en", { numeric: true }).compare;

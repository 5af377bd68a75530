// The console's addresses. They lie in the fragment, so the server has only one page to serve.

import { queryText } from "./api.js";
import { h } from "./dom.js";
import { named } from "./format.js";

/**
 * @typedef {object} Route
 * @property {string[]} path
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal Aborted when the page is left.
 * @property {(query: Api.Query) => void} remember Puts the page's state into the address bar.
 */

/**
 * @param {string} path
 * @param {Api.Query} [query]
 */
export const address = (path, query = {}) => `#/${path}${queryText(query)}`;

/**
 * @param {AbortSignal} signal
 * @returns {Route}
 */
export function currentRoute(signal) {
  const [, path = "", query = ""] = /^#?\/?([^?]*)(.*)$/.exec(location.hash) ?? [];
  // Browsers ignore a page that rewrites its address as often as a slider moves.
  const PAUSE_MS = 350;
  let timer = 0;
  const remember = (/** @type {Api.Query} */ state) => {
    const before = location.hash;
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (signal.aborted || location.hash !== before) return;
      history.replaceState(null, "", address(path, state));
    }, PAUSE_MS);
  };
  return { path: path.split("/"), query: new URLSearchParams(query), signal, remember };
}

/**
 * @param {URLSearchParams} query
 * @param {string} name
 */
export function numberIn(query, name) {
  const text = query.get(name) ?? "";
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/**
 * @param {string} instance
 * @param {string} text
 */
export const instanceLink = (instance, text) =>
  h("a", { href: address(`instances/${instance}`) }, named(text));

/**
 * @param {number} root
 * @param {string} text
 */
export const vaultLink = (root, text) => h("a", { href: address("vault", { root }) }, named(text));

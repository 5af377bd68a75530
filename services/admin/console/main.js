// Signs in, and shows the page that the address names.

import { accountsPage } from "./accounts_page.js";
import { forgetToken, get, hasToken, keepToken, authEvents } from "./api.js";
import { closeDialogs } from "./dialog.js";
import { fill, h } from "./dom.js";
import { named } from "./format.js";
import { instancePage } from "./instance_page.js";
import { instancesPage } from "./instances_page.js";
import { address, currentRoute } from "./links.js";
import { overviewPage } from "./overview_page.js";
import { playersPage } from "./players_page.js";
import { sdlPage } from "./sdl_page.js";
import { signInPage } from "./sign_in_page.js";
import { vaultPage } from "./vault_page.js";
import { button, heading } from "./widgets.js";

/** @param {import("./links.js").Route} route */
function underInstances(route) {
  const [, instance, part] = route.path;
  if (!instance) return instancesPage(route);
  return part === "sdl" ? sdlPage(route) : instancePage(route);
}

/** @type {[string, string, (route: import("./links.js").Route) => import("./dom.js").Child][]} */
const PAGES = [
  ["", "Overview", overviewPage],
  ["instances", "Instances", underInstances],
  ["players", "Players", playersPage],
  ["accounts", "Accounts", accountsPage],
  ["vault", "Vault", vaultPage],
  ["sdl", "Shard SDL", sdlPage],
];

const root = /** @type {HTMLElement} */ (document.getElementById("console"));
const shardName = h("span", { class: "shard muted" });
let visit = new AbortController();

function leavePage() {
  visit.abort();
  visit = new AbortController();
  closeDialogs();
}

/** @param {string} [reason] */
function signOut(reason) {
  forgetToken();
  leavePage();
  fill(shardName);
  document.title = "Sign in · Lattice";
  fill(root, signInPage(show, reason));
  root.querySelector("input")?.focus();
}

// Removes the token from the address, so that it stays out of the history and off the screen.
function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!location.hash.startsWith("#token=") || token === null) return;
  keepToken(token);
  history.replaceState(null, "", address(""));
}

/** @param {string} section */
function topBar(section) {
  const links = PAGES.map(([path, title]) =>
    h("a", { href: address(path), "aria-current": path === section && "page" }, title),
  );
  return h(
    "header",
    { class: "top" },
    h("span", { class: "brand" }, h("img", { src: "icon.svg", alt: "" }), "Lattice"),
    h("nav", { "aria-label": "Pages" }, links),
    shardName,
    button("Sign out", signOut, { class: "quiet" }),
  );
}

function show() {
  takeTokenFromAddress();
  if (!hasToken()) return signOut();
  leavePage();
  const route = currentRoute(visit.signal);
  const [, title, page] = PAGES.find(([path]) => path === route.path[0]) ?? [];
  const content = page ? page(route) : heading("No such page", "Choose one above.");
  const main = h("main", { tabindex: -1 }, content);
  document.title = `${title ?? "No such page"} · Lattice`;
  fill(root, topBar(route.path[0]), main);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  if (shardName.hasChildNodes()) return;
  // A failure is ignored here, because the page reports that the shard is away.
  get("status").then(
    (status) => fill(shardName, named(status.name), ` · v${status.version}`),
    () => {},
  );
}

authEvents.addEventListener("refused", () => {
  if (hasToken()) signOut("the shard does not take that token");
});
addEventListener("hashchange", show);
show();

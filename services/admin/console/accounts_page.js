import { get, post } from "./api.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { byName, code, muted, named } from "./format.js";
import { address } from "./links.js";
import { listing } from "./listing.js";
import { badge, button, checkbox, field, heading, input, rowButton, toast } from "./widgets.js";

const ADMIN = "Admin: may do anything in the game";
const TESTER = "Tester: may log in while logins are restricted";

function passwordField() {
  const box = input({ type: "password", autocomplete: "new-password", required: true });
  return { box, element: field("Password", box, "The game uses only the first 15 characters.") };
}

function add() {
  const name = input({ required: true });
  const password = passwordField();
  const admin = checkbox(ADMIN, false);
  return ask({
    title: "Add an account",
    body: [field("Name or e-mail address", name), password.element, admin.element],
    verb: "Add",
    action: async () => {
      const account = { name: name.value, password: password.box.value, admin: admin.box.checked };
      await post("accounts", account);
      toast(["Added ", named(account.name), "."]);
    },
  });
}

/** @param {Api.Account} account */
function setPassword({ name }) {
  const password = passwordField();
  return ask({
    title: ["New password for ", named(name)],
    body: password.element,
    verb: "Set",
    action: async () => {
      await post("accounts/password", { name, password: password.box.value });
      toast(["Set the password of ", named(name), "."]);
    },
  });
}

/** @param {Api.Account} account */
function setRoles(account) {
  const admin = checkbox(ADMIN, account.admin);
  const tester = checkbox(TESTER, account.tester);
  return ask({
    title: ["Roles of ", named(account.name)],
    body: [admin.element, tester.element],
    verb: "Save",
    action: () =>
      post("accounts/roles", {
        name: account.name,
        admin: admin.box.checked,
        tester: tester.box.checked,
      }),
  });
}

/** @param {Api.Account} account */
const banVerb = (account) => (account.banned ? "Unban" : "Ban");

/** @param {Api.Account} account */
function toggleBan(account) {
  const { name, banned } = account;
  const effect = banned ? "It can log in again." : "This ends its logins, and refuses new ones.";
  return ask({
    title: [`${banVerb(account)} `, named(name), "?"],
    body: h("p", {}, effect),
    verb: banVerb(account),
    danger: !banned,
    action: () => post("accounts/roles", { name, banned: !banned }),
  });
}

/**
 * @param {() => void} reload
 * @returns {import("./widgets.js").Column<Api.Account>[]}
 */
const columns = (reload) => [
  ["Account", (row) => named(row.name), "text"],
  [
    "Roles",
    (row) => [
      row.admin && badge("admin", "accent"),
      row.tester && badge("tester"),
      row.banned && badge("banned", "bad"),
    ],
  ],
  [
    "Players",
    (row) =>
      row.players.map((id) => [h("a", { href: address("players", { search: id }) }, id), " "]),
    "text",
  ],
  ["Last address", (row) => muted(code(row.address))],
  [
    "Actions",
    (row) => [
      rowButton("Password", row.name, () => setPassword(row)),
      rowButton("Roles", row.name, () => setRoles(row).then(reload)),
      rowButton(banVerb(row), row.name, () => toggleBan(row).then(reload)),
    ],
    "actions",
  ],
];

/** @param {import("./links.js").Route} route */
export function accountsPage(route) {
  const list = listing(route, {
    noun: "account",
    prompt: "Search by name",
    source: (query) => get("accounts", query).then((page) => [page.accounts, page.next]),
    order: (one, other) => byName(one.name, other.name),
    columns,
  });
  const adder = button("Add account", () => add().then(list.reload), { class: "primary" });
  return [heading("Accounts", "Who may log in, and with which roles.", adder), list.element];
}

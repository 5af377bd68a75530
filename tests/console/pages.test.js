// Runs a shard from the console, and checks the outcome through the command line.
// The tests run in order.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { eventually } from "./shard.js";
import {
  answer,
  dialog,
  instance,
  NAME,
  open,
  page,
  press,
  region,
  sees,
  shard,
  TEXT,
  TEXT_SHOWN,
  useTab,
} from "./tab.js";

describe("the console", () => {
  useTab();

  test("takes the token from a link, and out of the address", async () => {
    await page.goto(shard.link);
    await sees("Courtyard", region("Instances in play"));
    assert.equal(page.url(), `${shard.url}#/`);
    await press("Sign out");
    assert.equal(await page.evaluate(() => sessionStorage.length + localStorage.length), 0);
  });

  test("refuses a wrong token, and then leads to the page that was asked for", async () => {
    await open("instances");
    await page.getByLabel("Admin token").fill("wrong");
    await press("Sign in");
    await sees("does not take that token");
    await page.getByLabel("Admin token").fill(shard.token);
    await press("Sign in");
    await page.getByLabel("Search by age").fill(instance);
    await sees(/^1 instance$/);
    await page.getByRole("link", { name: "Courtyard" }).click();
    await page.getByRole("button", { name: "Live", pressed: true }).waitFor();
  });

  test("sets and unsets a shard-wide value, and says why one is refused", async () => {
    const values = () => shard.json("replay", "vault").sdl.Courtyard ?? {};
    await open("sdl?age=Courtyard");
    await press("Set lanterns");
    await dialog().getByLabel("Value").fill("1,2");
    await press("Set", dialog());
    await sees("takes 4 value(s)", dialog());
    await press("Cancel", dialog());
    await answer("Set notice", { Value: TEXT }, "Set");
    await sees(TEXT_SHOWN);
    assert.deepEqual(values(), { notice: TEXT });
    await answer("Unset notice", {}, "Unset");
    assert.deepEqual(values(), {});
  });

  test("sets a variable of one instance", async () => {
    await open(`instances/${instance}`);
    await page.getByRole("link", { name: "Edit variables" }).click();
    await answer("Set lanterns", { Value: "0,1,0,1" }, "Set");
    await sees("false,true,false,true");
    await eventually(
      () => `${shard.json("replay", instance).sdl.lanterns}` === "false,true,false,true",
    );
  });

  test("says that an instance hides a shard-wide value, and overrides it", async () => {
    const source = () =>
      shard
        .json("sdl", "get", instance, "--all")
        .find((/** @type {{name: string}} */ row) => row.name === "lanterns").source;
    await open("sdl?age=Courtyard");
    await answer("Set lanterns", { Value: "1,0,0,0" }, "Set");
    await page.getByText(/Instances that hide it with their own value/).waitFor();
    assert.equal(source(), "instance");
    await press("Set lanterns");
    await dialog().getByLabel("Override what instances have set").check();
    await press("Set", dialog());
    await eventually(() => source() === "shard");
  });

  test("adds an account, and changes its password, roles and ban", async () => {
    await open("accounts");
    await answer("Add account", { "Name or e-mail address": NAME, Password: "shorah" }, "Add");
    await answer(`Password ${NAME}`, { Password: "b'shemtee" }, "Set");
    await press(`Roles ${NAME}`);
    await dialog().getByLabel("Tester").check();
    await press("Save", dialog());
    await answer(`Ban ${NAME}`, {}, "Ban");
    await sees("banned");
    const accounts = shard.json("account", "list");
    const { admin, tester, banned } = accounts.find((/** @type {any} */ row) => row.name === NAME);
    assert.deepEqual({ admin, tester, banned }, { admin: false, tester: true, banned: true });
    assert.equal(shard.log("vault", "--class", "set_password").length, 1);
  });

  test("runs the shard from the overview", async () => {
    await open("");
    await answer("Announce", { Message: TEXT }, "Send");
    await sees("Sent to 3 players.", page.locator("body"));
    await answer("Edit the welcome text", { Text: TEXT }, "Save");
    await sees(TEXT_SHOWN);
    await answer("Restrict logins", {}, "Restrict");
    const { welcome, logins_restricted } = shard.json("status");
    assert.deepEqual([welcome, logins_restricted], [TEXT, true]);

    await answer("Drain worker-1", {}, "Drain");
    await sees("drained");
    assert.equal(shard.json("worker", "list")[1].state, "DRAINING");
    await press("Resume worker-1");
    await eventually(() => shard.json("worker", "list")[1].state === "ACTIVE");

    await region("Traffic")
      .getByRole("img")
      .hover({ position: { x: 300, y: 80 } });
    await region("Traffic").locator(".cursor").waitFor({ state: "attached" });
    await page.mouse.move(0, 0);
    await sees(/^Delivered[1-9]/, region("Traffic"));

    const [player] = shard.json("player", "online");
    await answer(`Rename ${player.name}`, { "New name": "<b>Gehn</b>" }, "Rename");
    await answer("Kick <b>Gehn</b>", {}, "Kick");
    assert.equal(shard.json("player", "list", "<b>Gehn</b>")[0].online, false);
  });

  /** @param {string} text What each page must show. */
  async function tour(text) {
    const [{ id }] = shard.json("player", "online");
    const { offset } = await eventually(() => shard.log(instance, "--variable", "bellRings")[0]);
    /** @param {string} [part] */
    const check = async (part) => {
      await sees(text, part ? region(part) : undefined);
      assert.equal(await page.locator("main img, main i").count(), 0);
      const shown = await page.locator("body").textContent();
      assert.doesNotMatch(shown ?? "", /(?!\n)[\p{Cc}\p{Bidi_Control}]/u);
    };
    for (const route of ["players", "accounts", "", `vault?root=${id}`]) {
      await open(route);
      await check();
    }
    for (const part of ["Tree", "Node", "History"]) await check(part);
    await open(`instances/${instance}?at=${offset}`);
    await press("Members");
    for (const part of ["Events", "Event", "State"]) await check(part);
  }

  test("shows a name with HTML as text everywhere", () => tour(NAME));

  test("would show terminal escapes in any name or title as text", async () => {
    const TEXTS = ["name", "player_name", "title", "account", "summary", "object", "age"];
    await page.route(/api\/v1\//, async (route) => {
      const json = JSON.parse(await (await route.fetch()).text(), (key, value) =>
        TEXTS.includes(key) && typeof value === "string" ? TEXT + value : value,
      );
      await route.fulfill({ json });
    });
    await tour(TEXT_SHOWN);
    for (const route of ["instances", "sdl"]) {
      await open(route);
      await sees(TEXT_SHOWN, page.getByRole("table"));
    }
  });

  test("fits a narrow window", async () => {
    await page.setViewportSize({ width: 380, height: 700 });
    for (const route of ["", "instances", `instances/${instance}`, "accounts", "vault", "sdl"]) {
      await open(route);
      await page.getByRole("table").first().waitFor();
      assert.ok(
        await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
        route,
      );
    }
  });

  test("says what is wrong, and recovers by itself", async () => {
    await open("instances/nowhere");
    await sees('There is no instance "nowhere"');
    await page.route(/api\/v1\//, (route) => route.abort());
    await open("");
    await sees("The shard does not answer");
    await page.unrouteAll();
    await sees("Services up");
  });
});

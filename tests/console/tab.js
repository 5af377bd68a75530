// One tab on one shard with bots, which the tests of a file share, and what a user does in it.

import assert from "node:assert/strict";
import { after, afterEach, before } from "node:test";
import { launchBrowser, watchForFaults } from "./browser.js";
import { Shard } from "./shard.js";

// Names refuse control characters, so those go into the other texts.
export const NAME = "<img src=x onerror=f()>";
export const TEXT = "<i>\u001b[31m\u202ered</i>";
export const TEXT_SHOWN = "<i>\\u001b[31m\\u202ered</i>";

export const shard = new Shard();
/** @type {import("playwright-core").Browser} */
let browser;
/** @type {import("playwright-core").Page} */
export let page;
/** @type {string[]} */
let faults;
export let instance = "";

/** @param {string} route */
export const open = async (route) => {
  const url = `${shard.url}#/${route}`;
  if (page.url() === url) return page.reload();
  const old = await page.$("main");
  await page.goto(url);
  await old?.waitForElementState("hidden");
};

export const region = (/** @type {string} */ name) =>
  page.getByRole("region", { name, exact: true });

export const dialog = () => page.getByRole("dialog");

export const press = (/** @type {string} */ name, within = page.locator("body")) =>
  within.getByRole("button", { name, exact: true }).click();

export const sees = (/** @type {string | RegExp} */ text, within = page.locator("main")) =>
  within.getByText(text).first().waitFor();

/**
 * Opens a dialog, fills it in, and agrees.
 * @param {string} opener
 * @param {Record<string, string>} fields
 * @param {string} verb
 */
export async function answer(opener, fields, verb) {
  await press(opener);
  for (const [label, text] of Object.entries(fields)) {
    await dialog().getByLabel(label, { exact: true }).fill(text);
  }
  await press(verb, dialog());
  await dialog().waitFor({ state: "detached" });
}

/** Adds the hooks to the suite that calls it. */
export function useTab() {
  before(async () => {
    await shard.start();
    await shard.addBots("--count", "3", "--rate", "10", "--name", NAME);
    [{ instance }] = shard.json("age", "list");
    browser = await launchBrowser();
    page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    faults = watchForFaults(page, shard.url);
  });
  afterEach(async () => {
    await page.unrouteAll({ behavior: "ignoreErrors" });
    assert.deepEqual(faults.splice(0), []);
  });
  after(async () => {
    await browser?.close();
    await shard.stop();
  });
}

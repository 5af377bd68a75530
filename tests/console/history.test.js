// Goes through history in the console, and checks it through the command line.
// The tests run in order.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { pretendLongLog } from "./long_log.js";
import { eventually } from "./shard.js";
import {
  answer,
  dialog,
  instance,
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

const reachesEvent = (/** @type {number} */ offset) =>
  sees(new RegExp(`^Event ${offset.toLocaleString("en")}$`), region("Event"));
const cells = (/** @type {import("playwright-core").Locator} */ within, text = "") =>
  within.getByRole("row").filter({ hasText: text }).getByRole("cell").allTextContents();
const stateAt = (/** @type {number} */ offset) =>
  shard.json("replay", instance, "--to", `${offset}`);
const notice = () => shard.json("replay", instance).sdl.notice;

describe("history in the console", () => {
  useTab();

  test("scrubs to who changed a variable, and shows the state before", async () => {
    await page.goto(shard.link);
    await sees("Players online");
    await open(`instances/${instance}`);
    const rings = () => shard.log(instance, "--variable", "bellRings");
    const [first, second] = await eventually(() => rings().length > 1).then(rings);
    const slider = page.getByRole("slider");
    await eventually(async () => Number(await slider.getAttribute("max")) > second.offset);
    await slider.fill(`${second.offset}`);
    await reachesEvent(second.offset);
    await sees(second.player_name, region("Event"));
    const [change] = second.changes;
    assert.deepEqual(await cells(region("Event")), [
      "AgeSDLHook",
      "bellRings",
      `${change.old}`,
      `${change.new}`,
    ]);
    assert.equal((await cells(region("State"), "bellRings"))[1], `${change.new}`);

    await page.keyboard.press("ArrowLeft");
    await reachesEvent(second.offset - 1);
    assert.equal((await cells(region("State"), "bellRings"))[1], `${change.old}`);

    await press("bellRings", region("State"));
    await press("Previous change");
    await reachesEvent(first.offset);
    await press("Previous change");
    await sees("No earlier change matches.");
    await press("Next change");
    await reachesEvent(second.offset);

    await page.getByLabel("Go to an offset or a time").fill(first.time);
    await page.keyboard.press("Enter");
    const { offset } = shard.json("replay", instance, "--at", first.time);
    await reachesEvent(offset);
    await eventually(() => page.url().includes(`at=${offset}&`));
    await page.reload();
    await reachesEvent(offset);
  });

  test("asks one thing at a time while the slider is dragged, and ends where it does", async () => {
    await open(`instances/${instance}?at=1`);
    await reachesEvent(1);
    let [waiting, most] = [0, 0];
    await page.route(/api\/v1\/(log|instances\/state)/, async (route) => {
      most = Math.max(most, ++waiting);
      const response = await route.fetch();
      --waiting;
      await route.fulfill({ response });
    });
    const slider = page.getByRole("slider");
    const box = await slider.boundingBox();
    assert.ok(box);
    await page.mouse.move(box.x + 9, box.y + box.height / 2);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width * 0.8, box.y + box.height / 2, { steps: 40 });
    await page.mouse.up();
    const offset = Number(await slider.inputValue());
    assert.ok(offset > 10);
    await reachesEvent(offset);
    assert.equal(most, 1);
  });

  test("finds a rare change in a log of a million events, and holds only a window", async () => {
    const largestAnswer = await pretendLongLog(page, 1_000_000, [250_000, 900_000]);
    await open("instances/long");
    await reachesEvent(1_000_000);
    await page.getByRole("slider").fill("950000");
    await region("Events").locator("[aria-current]", { hasText: "950,000" }).waitFor();
    assert.ok((await region("Events").getByRole("listitem").count()) <= 120);
    await press("lever", region("State"));
    await sees("No event from 945,000 to 955,000 matches.");
    await press("Find earlier");
    await reachesEvent(900_000);
    await press("Previous change");
    await reachesEvent(250_000);
    await press("Next change");
    await reachesEvent(900_000);
    assert.ok(largestAnswer() <= 100);
  });

  test("hides chat unless asked", async () => {
    const chat = () => shard.log(instance, "--class", "pfKIMsg", "--chat")[0];
    const { offset, summary } = await eventually(chat);
    await open(`instances/${instance}?at=${offset}`);
    await sees(/characters, hidden/, region("Event"));
    await page.getByLabel("Show chat").check();
    await sees(summary, region("Event"));
  });

  test("sets a variable, rolls it back, and undoes that", async () => {
    await open(`instances/${instance}`);
    await answer("Set notice", { Value: TEXT }, "Set");
    await sees(TEXT_SHOWN, region("State"));
    assert.equal(notice(), TEXT);
    const [set] = shard.log(instance, "--variable", "notice");
    await page.getByRole("slider").fill(`${set.offset - 1}`);
    await reachesEvent(set.offset - 1);
    await press("Roll back to here");
    await dialog().waitFor();
    assert.deepEqual((await cells(dialog(), "notice")).slice(2), [`"${TEXT_SHOWN}"`, '"Welcome"']);
    assert.equal(notice(), TEXT, "the dry run changes nothing");

    await press("Roll back", dialog());
    await sees("To undo it", dialog());
    const [{ offset }] = shard.log(instance, "--class", "rollback");
    await sees(`roll back to ${(offset - 1).toLocaleString("en")}.`, dialog());
    assert.equal(notice(), "Welcome");
    assert.deepEqual(stateAt(offset).sdl, stateAt(set.offset - 1).sdl);

    await press("Close", dialog());
    await reachesEvent(offset);
    await press("Roll back to before it");
    await press("Roll back", dialog());
    await press("Close", dialog());
    assert.equal(notice(), TEXT);
  });

  test("says why a rollback has to wait", async () => {
    await page.route(/instances\/reset/, async (route) => {
      const plan = await route.fetch({ postData: { instance, dry_run: true } });
      await route.fulfill({ json: { ...(await plan.json()), waiting: "the worker is away" } });
    });
    await press("Reset");
    await press("Reset", dialog());
    await sees("The worker is away.", dialog());
    await press("Close", dialog());
  });

  test("resets an instance", async () => {
    await press("Reset");
    await press("Reset", dialog());
    await press("Close", dialog());
    assert.equal(notice(), "Welcome");
  });

  test("browses the vault, and restores a node", async () => {
    await page.getByRole("link", { name: "Vault tree" }).click();
    const label = (/** @type {RegExp} */ hasText) => page.locator(".tree .label", { hasText });
    await label(/AgeInfo/).click();
    await page.keyboard.press("ArrowRight");
    await label(/SDL/).click();
    // The reset has unset it, though the bots go on setting others.
    await region("SDL").waitFor();
    assert.equal(await region("SDL").getByText("notice").count(), 0);
    const versions = region("History")
      .getByRole("row")
      .filter({ hasText: `→ "${TEXT_SHOWN}"` });
    await eventually(async () => {
      const further = page.getByRole("button", { name: "Look further back" });
      if ((await versions.count()) === 0 && (await further.isVisible())) await further.click();
      return versions.count();
    });
    await versions.first().getByRole("button").click();
    await sees(TEXT_SHOWN, region("SDL"));
    await answer("Restore this version", {}, "Restore");
    await eventually(() => notice() === TEXT);
  });
});

import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

export function launchBrowser() {
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    // Playwright itself turns off the browser's background traffic.
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/**
 * Collects what a page must never do: throw, break its security policy, run a script that opens an
 * alert, or ask another site for something.
 * @param {import("playwright-core").Page} page
 * @param {string} url The console's.
 */
export function watchForFaults(page, url) {
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(`${error.stack}`));
  page.on("console", (message) => {
    const isRefusal = message.location().url.includes("/api/v1/");
    if (message.type() === "error" && !isRefusal) faults.push(message.text());
  });
  page.on("dialog", (dialog) => {
    faults.push(`a dialog said ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  return faults;
}

// A server on loopback, and a browser that reaches nothing else. `cargo xtask browser test` sets the
// variables PROBXML_BIN, CHROMIUM, MIRADOR and SCREENSHOTS.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../../../..", import.meta.url));

/** The standard output of the command. */
export function probxml(words, cwd = root) {
  return execFileSync(process.env.PROBXML_BIN, words, { cwd, encoding: "utf8", stdio: "pipe" });
}

/** The hits that the command line finds. */
export function search(words, cwd = root) {
  const lines = probxml(["search", "--format=jsonl", ...words], cwd).split("\n");
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

/** Serves until the test ends, and gives the address. */
export async function serve(test, words, cwd = root) {
  const stdio = ["ignore", "pipe", "inherit"];
  const server = spawn(process.env.PROBXML_BIN, ["serve", "--port=0", "--timeout=120", ...words], { cwd, stdio });
  test.after(() => server.kill());
  for await (const line of createInterface(server.stdout)) return line.match(/http:\S+/)[0];
  throw new Error("the server did not start");
}

export function launch() {
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: process.env.CHROMIUM, args });
}

/** A tab. The test fails if its script throws, breaks its policy or asks for an outside address. */
export async function tab(test, browser, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 }, ...options });
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (said) => said.text().includes("Content Security Policy") && faults.push(said.text()));
  page.on("request", (request) => /^(http:\/\/127\.0\.0\.1:|data:|blob:)/.test(request.url()) || faults.push(request.url()));
  test.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** Waits for the images in sight, and keeps a picture of the window. */
export async function screenshot(page, name) {
  await page.waitForFunction(() => {
    const isInSight = (image) => image.checkVisibility() && image.getBoundingClientRect().top < innerHeight;
    return [...document.images].filter(isInSight).every((image) => image.complete && image.naturalWidth > 0);
  });
  await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

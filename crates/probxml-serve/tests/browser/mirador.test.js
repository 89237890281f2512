// Mirador, as it comes from npm, on an origin of its own.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch, screenshot, search, serve, tab } from "./setup.js";

const host = createServer((request, response) => {
  const isScript = request.url === "/mirador.min.js";
  response.setHeader("content-type", `text/${isScript ? "javascript" : "html"}; charset=utf-8`);
  response.end(readFileSync(isScript ? process.env.MIRADOR : new URL("mirador.html", import.meta.url)));
});
await once(host.listen(0, "127.0.0.1"), "listening");
const origin = `http://127.0.0.1:${host.address().port}`;
const browser = await launch();
after(async () => {
  await browser.close();
  host.close();
});

/** Opens the manifest of a document or folder, and types into Mirador's own search box. */
async function searchIn(t, name, text, cwd) {
  const address = await serve(t, [name, "--allow-origin", origin], cwd);
  const page = await tab(t, browser);
  const manifest = `${address}iiif/${encodeURIComponent(name)}/manifest`;
  const image = page.waitForResponse((response) => response.url().endsWith("/image"));
  await page.goto(`${origin}/?manifest=${encodeURIComponent(manifest)}`);
  assert.equal((await image).status(), 200);
  await page.getByRole("combobox", { name: "search terms" }).fill(text);
  await page.keyboard.press("Enter");
  await hits(page).first().waitFor();
  return page;
}

const hits = (page) => page.getByText(/^probability /);
/** The canvas that the window shows. */
const canvas = (page) => page.evaluate(() => Object.values(window.viewer.store.getState().windows)[0].canvasId);

/** Waits until the page has been painted. Mirador draws on a canvas, so no image tells. */
const painted = (page) => page.waitForTimeout(1_500);

test("Mirador searches a folder of scans, and turns to the page of a hit", async (t) => {
  const folder = "fixtures/scans/pages/";
  const expected = search(["harbour master", folder]);
  const page = await searchIn(t, folder, "harbour master");
  assert.equal(await hits(page).count(), expected.length);
  await page.getByRole("heading", { name: "page-9.hocr" }).first().click();
  assert.match(await canvas(page), /page-9\.hocr\/page\/1$/);
  await painted(page);
  await screenshot(page, "mirador");
});

test("Mirador pages through many hits", async (t) => {
  const folder = "fixtures/scans/pages/";
  const total = search(["the", folder]).length;
  const page = await searchIn(t, folder, "the");
  assert.equal(await hits(page).count(), 100);
  await page.getByRole("button", { name: `${total - 100} remaining` }).click();
  await hits(page).nth(Math.min(total, 200) - 1).waitFor();
});

test("Mirador shows one document without a scan, and its markup as text", async (t) => {
  const scratch = mkdtempSync(join(tmpdir(), "probxml-"));
  t.after(() => rmSync(scratch, { recursive: true }));
  const word = (text, x) => `<String CONTENT="${text}" WC="0.5" HPOS="${x}" VPOS="80" WIDTH="250" HEIGHT="40"/>`;
  const words = word("&lt;i>old&lt;/i>", 30) + word("quay", 310);
  writeFileSync(join(scratch, "a.xml"), `<alto><Page WIDTH="600" HEIGHT="400">${words}</Page></alto>`);
  const page = await searchIn(t, "a.xml", "quay", scratch);
  const shown = await page.getByRole("listitem").filter({ hasText: "probability 0.5" }).textContent();
  assert.ok(shown.replaceAll("\u2060", "").includes("<i>old</i>"), shown);
  await painted(page);
  await screenshot(page, "mirador-drawn");
});

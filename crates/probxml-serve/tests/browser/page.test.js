import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch, probxml, root, screenshot, search, serve, tab } from "./setup.js";

const browser = await launch();
const scratch = mkdtempSync(join(tmpdir(), "probxml-"));
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});
cpSync(join(root, "fixtures/scans"), scratch, { recursive: true });

const listed = (page) => page.locator("a.hit").evaluateAll((links) => links.map((link) => `${link.dataset.file} ${link.dataset.path}`));
const named = (hits) => hits.map((hit) => `${hit.file} ${hit.path}`);
const hasFocus = (locator) => locator.evaluate((element) => element === document.activeElement);

test("a misread word is found with a model, and shown on its scan", async (t) => {
  probxml(["calibrate", "pages", "--truth", "truth", "-o", "model.json"], scratch);
  probxml(["index", "pages", "--model", "model.json", "-o", "pages.pxi"], scratch);
  const hits = search(["lighthouse", "pages.pxi"], scratch);
  const page = await tab(t, browser);
  await page.goto(await serve(t, ["pages.pxi"], scratch));
  await page.getByText("9 documents").waitFor();
  await page.keyboard.type("lighthouse\n");
  await page.getByText(`${hits.length} possible hits`).waitFor();
  assert.deepEqual(await listed(page), named(hits));
  const mean = hits.reduce((sum, hit) => sum + hit.probability, 0);
  assert.equal(await page.locator("#count strong").textContent(), String(Number(mean.toPrecision(3))));
  assert.match(await page.locator("#count").textContent(), /95% interval of \d+ to \d+/);

  const misread = hits.findIndex((hit) => hit.file.endsWith("page-8.hocr"));
  await page.locator("a.hit").nth(misread).click();
  await page.locator("caption", { hasText: "[Tighthouse" }).waitFor();
  await screenshot(page, "search");
  // The box on the screen, in the pixels of the scan, is the box in the file.
  const image = page.locator(".sheet img");
  const [picture, box] = [await image.boundingBox(), await page.locator(".sheet span.box").boundingBox()];
  const scale = (await image.evaluate((own) => own.naturalWidth)) / picture.width;
  const shown = [box.x - picture.x, box.y - picture.y, box.width, box.height];
  shown.forEach((length, n) => assert.ok(Math.abs(length * scale - hits[misread].boxes[0][n]) < 2, `${shown}`));
});

test("the keys, the slider and the link", async (t) => {
  const hits = search(["with", "pages"], scratch);
  const [page, address] = [await tab(t, browser), await serve(t, ["pages"], scratch)];
  await page.goto(`${address}?q=with`);
  await page.getByText("The 20 most probable hits").waitFor();
  await page.route("**/api/hits*", (route) => route.fulfill({ status: 429, json: { error: "busy" } }), { times: 1 });
  await page.getByRole("button", { name: "More hits" }).press("Enter");
  await page.getByRole("alert").getByText("busy").waitFor();
  await page.keyboard.press("Enter");
  await page.getByText(`${hits.length} possible hits`).waitFor();
  assert.deepEqual(await listed(page), named(hits));

  for (const key of ["/", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"]) await page.keyboard.press(key);
  await page.locator("#detail h2").waitFor();
  assert.equal(new URL(page.url()).searchParams.get("path"), hits[1].path);
  const copy = await tab(t, browser, { colorScheme: "dark" });
  await copy.goto(page.url());
  assert.equal(await copy.locator("#detail h2").textContent(), await page.locator("#detail h2").textContent());
  await copy.locator("a.hit[aria-current=true]").waitFor();
  await copy.getByRole("button", { name: "Zoom in" }).click();
  await screenshot(copy, "dark-and-zoomed");
  await page.keyboard.press("Escape");
  assert.ok(await page.locator("#viewer").isHidden());
  assert.ok(await hasFocus(page.locator("a.hit").nth(1)));
  await page.goBack();
  await page.locator("#detail h2").waitFor();

  await page.locator("#count strong").waitFor();
  const count = await page.locator("#count").textContent();
  const likely = hits.filter((hit) => hit.probability >= 0.97);
  assert.ok(likely.length > 1 && likely.length <= 20);
  for (const key of ["End", "ArrowLeft", "ArrowLeft", "ArrowLeft"]) await page.getByLabel("Least probability").press(key);
  await page.getByText(`${likely.length} possible hits with a probability of at least 0.97.`).waitFor();
  assert.deepEqual(await listed(page), named(likely));
  assert.equal(new URL(page.url()).search, "?q=with&min=0.97");
  assert.equal(await page.locator("#count").textContent(), count);
});

test("on a narrow screen nothing sticks out, and a hit takes the place of the list", async (t) => {
  const page = await tab(t, browser, { viewport: { width: 360, height: 740 }, hasTouch: true });
  const fits = () => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth);
  await page.goto(`${await serve(t, ["pages/page-8.hocr", "pages/page-9.hocr"], scratch)}?q=harbour`);
  const broken = page.locator("a.hit", { has: page.locator(".picture + .picture") }).first();
  await broken.waitFor();
  await screenshot(page, "narrow-hits");
  assert.ok(await fits());
  await broken.tap();
  await page.locator("#detail h2").waitFor();
  await screenshot(page, "narrow-hit");
  assert.ok((await fits()) && (await page.locator("#hits").isHidden()));
  assert.equal(await page.locator(".sheet span.box").count(), 2);
  await page.getByRole("button", { name: "Back to the hits" }).tap();
  assert.ok(await hasFocus(broken));
});

test("without a scan the text is drawn, and an XPath is answered too", async (t) => {
  const page = await tab(t, browser);
  const address = await serve(t, ["fixtures/transcripts/harbour.alto.xml", "fixtures/staff.xml"]);
  await page.goto(`${address}?q=harbour+master`);
  await page.locator("a.hit").click();
  await page.getByText("its text is drawn").waitFor();
  await page.getByText("skipped 1 file with no recognised text").waitFor();
  await screenshot(page, "drawn");

  await page.getByRole("searchbox").fill('//person[name="Rick"]/bonus[laptop]');
  await page.keyboard.press("Enter");
  await page.locator("a.hit", { hasText: "staff.xml" }).click();
  await page.getByText("has probability 0.68").waitFor();
  assert.equal(await page.locator("#detail table").count(), 2);
  await screenshot(page, "xpath");

  await page.getByRole("searchbox").fill("//person[");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").getByText("//person[").waitFor();
  assert.deepEqual(await listed(page), []);
});

test("markup in a document, its name or a link stays text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const content = markup.replace("<", "&lt;");
  const words = `<String CONTENT="${content}" WC="0.5"/><String CONTENT="quay" WC="0.5"/>`;
  writeFileSync(join(scratch, `${markup}.xml`), `<alto>${words}</alto>`);
  const page = await tab(t, browser);
  await page.goto(`${await serve(t, [`${markup}.xml`], scratch)}?q=${encodeURIComponent(`${markup} quay`)}`);
  await page.locator("a.hit").click();
  await page.locator("caption", { hasText: markup }).waitFor();
  assert.ok((await page.locator("a.hit").textContent()).includes(`${markup}.xml`));
  assert.equal(await page.locator("img:not(.sheet img)").count(), 0);
});

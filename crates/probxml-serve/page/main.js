// The form, the address and the keys. Each change goes into the address, and the page follows that.

import { Asker, parameters } from "./api.js";
import { find } from "./dom.js";
import { links, markOpen, showCount, showHits } from "./hits.js";
import { showHit } from "./viewer.js";

/** @import { State } from "./api.js" */

const form = find("form", HTMLFormElement);
const query = find("q", HTMLInputElement);
const slider = find("min", HTMLInputElement);
const least = find("min-shown", HTMLOutputElement);
const gap = find("gap", HTMLInputElement);
const regex = find("regex", HTMLInputElement);
const viewer = find("viewer", HTMLElement);

const about = await new Asker("about").ask({});
const { documents, min } = about && !(about instanceof Error) ? about : { documents: 0, min: 0 };
find("documents", HTMLElement).textContent =
  documents > 1 ? `${documents.toLocaleString("en")} documents` : "the text";

/** @type {State | undefined} */
let shown;

/** @returns {State} */
function fromAddress() {
  const given = new URLSearchParams(location.search);
  /** @type {(name: string) => string} */
  const get = (name) => given.get(name) ?? "";
  const question = { q: get("q").trim(), min: get("min") || String(min), gap: get("gap"), regex: get("regex") };
  return { ...question, file: get("file"), path: get("path") };
}

/** @returns {State} */
function fromForm() {
  const options = { gap: Number(gap.value) > 0 ? gap.value : "", regex: regex.checked ? "1" : "" };
  return { q: query.value.trim(), min: least.value, ...options, file: "", path: "" };
}

/**
 * Asks again for whatever the address has changed.
 * @returns {Promise<void>}
 */
async function follow() {
  const [before, state] = [shown, fromAddress()];
  shown = state;
  /** @type {(...names: (keyof State)[]) => boolean} */
  const changed = (...names) => names.some((name) => before?.[name] !== state[name]);
  if (changed("q")) query.value = state.q;
  slider.value = least.value = state.min;
  gap.value = state.gap || "0";
  regex.checked = !["", "0", "false"].includes(state.regex);
  document.title = state.q ? `${state.q} – probxml` : "probxml";
  find("welcome", HTMLElement).hidden = state.q !== "";
  void showHit(state);
  if (changed("q", "gap", "regex", "min")) {
    const hits = showHits(state);
    if (changed("q", "gap", "regex")) void showCount(state);
    await hits;
  }
  markOpen(fromAddress());
}

/**
 * @param {string} address
 * @param {boolean} isStep Whether the Back button should return to where we are now.
 * @returns {void}
 */
function go(address, isStep = true) {
  const isNew = new URL(address, location.href).href !== location.href;
  history[isStep && isNew ? "pushState" : "replaceState"](null, "", address);
  void follow();
}

/** @returns {void} */
function close() {
  const open = links().find((link) => link.ariaCurrent === "true");
  go(parameters({ ...fromAddress(), file: "", path: "" }));
  (open ?? query).focus();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  // The files may have changed, or the last try may have failed.
  shown = undefined;
  go(parameters(fromForm()));
});
slider.addEventListener("input", () => (least.value = slider.value));
for (const control of [slider, gap, regex]) {
  control.addEventListener("change", () => go(parameters(fromForm()), false));
}
find("more", HTMLElement).addEventListener("click", () => void showHits(fromAddress(), true));
find("close", HTMLElement).addEventListener("click", close);
window.addEventListener("popstate", () => void follow());

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a.hit, a.box") : null;
  if (!(link instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(link.href);
  // Beside the list, the keys stay with the list.
  if (!link.checkVisibility()) viewer.focus();
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const hits = links().filter((link) => link.checkVisibility());
  const stops = [query, ...hits];
  const at = stops.findIndex((stop) => stop === event.target);
  if (event.key === "/" && event.target !== query) {
    query.focus();
    query.select();
  } else if (event.key === "Escape" && !viewer.hidden) {
    close();
  } else if (at >= 0 && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
    stops[at + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
  } else {
    return;
  }
  event.preventDefault();
});

if (fromAddress().q === "") query.focus();
await follow();

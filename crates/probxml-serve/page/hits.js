// The ranked list, the expected count, and the notes on both.

import { Asker, parameters } from "./api.js";
import { chance, find, make, picture, placed } from "./dom.js";

/** @import { Cutout, Found, Hit, Replies, State } from "./api.js" */

/** The height of a cut-out of one line, in `rem`. */
const CUTOUT_HEIGHT = 2.75;
/** @type {Record<string, string>} */
const AGGREGATES = { count: "count", sum: "sum", min: "minimum", max: "maximum" };
const NO_COUNT = "No expected count: ";

const results = find("results", HTMLElement);
const list = find("hits", HTMLOListElement);
const status = find("status", HTMLElement);
const error = find("error", HTMLElement);
const count = find("count", HTMLElement);
const more = find("more", HTMLButtonElement);
const askHits = new Asker("hits");
const askCount = new Asker("count");
/** @type {{hits: string[], count: string[]}} */
const notes = { hits: [], count: [] };

/**
 * Lists the first hits of a question, or with `goOn` the next ones.
 * @param {State} state
 * @param {boolean} goOn
 * @returns {Promise<void>}
 */
export async function showHits(state, goOn = false) {
  const { q, min, gap, regex } = state;
  const offset = goOn ? list.children.length : 0;
  more.hidden = !goOn;
  error.textContent = "";
  status.textContent = q ? "Searching…" : "";
  results.ariaBusy = String(q !== "" && !goOn);
  askHits.drop();
  const reply = q ? await askHits.ask({ q, min, gap, regex, offset: String(offset) }) : null;
  if (reply === undefined) return;
  results.ariaBusy = "false";
  if (!goOn) list.replaceChildren();
  if (!goOn) notes.hits = [];
  if (reply === null || reply instanceof Error) {
    error.textContent = reply?.message ?? "";
    status.textContent = "";
    dropRepeatedError();
  } else {
    list.append(...reply.hits.map((hit) => item(hit, state)));
    notes.hits.push(...reply.notes);
    more.hidden = !reply.more;
    status.textContent = summary(list.children.length, reply.more, min);
    if (goOn) links()[offset]?.focus();
  }
  showNotes();
}

/**
 * @param {number} shown
 * @param {boolean} areMore
 * @param {string} min
 * @returns {string}
 */
function summary(shown, areMore, min) {
  const least = Number(min) !== 0 ? ` with a probability of at least ${min}` : "";
  if (areMore) return `The ${shown} most probable hits${least}.`;
  return `${shown || "No"} possible ${shown === 1 ? "hit" : "hits"}${least}.`;
}

/**
 * @param {State} state
 * @returns {Promise<void>}
 */
export async function showCount({ q, gap, regex }) {
  count.replaceChildren();
  notes.count = [];
  askCount.drop();
  const reply = q ? await askCount.ask({ q, gap, regex }) : undefined;
  if (reply instanceof Error) {
    count.replaceChildren(make("span", "quiet", NO_COUNT + reply.message));
    dropRepeatedError();
  } else if (reply) {
    count.replaceChildren(...expectation(reply));
    notes.count = reply.notes;
    showNotes();
  }
}

/**
 * A fault of the question itself is shown once, whichever reply comes first.
 * @returns {void}
 */
function dropRepeatedError() {
  if (count.textContent === NO_COUNT + error.textContent) count.replaceChildren();
}

/**
 * @param {Replies["count"]} reply
 * @returns {(Node | string)[]}
 */
function expectation({ function: name, mean, interval }) {
  const what = AGGREGATES[name] ?? name;
  if (mean === null) return [`There is no ${what}.`];
  const digits = Math.abs(mean) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 1 };
  const [low, high] = (interval ?? []).map((end) => end.toLocaleString("en", { maximumFractionDigits: 20 }));
  const spread = interval ? `, with a 95% interval of ${low} to ${high}. ` : ". ";
  return [
    `Expected ${what} `,
    make("strong", "", mean.toLocaleString("en", digits)),
    spread,
    make("span", "quiet", "The slider does not change it."),
  ];
}

/**
 * Warnings and hints stand out. The other notes can be folded away.
 * @returns {void}
 */
function showNotes() {
  const all = [...new Set([...notes.hits, ...notes.count])];
  const plain = all.filter((note) => note.startsWith("note: "));
  const urgent = all.filter((note) => !plain.includes(note));
  find("warnings", HTMLElement).replaceChildren(...urgent.map((note) => make("li", "warning", note)));
  find("note-list", HTMLElement).replaceChildren(...plain.map((note) => make("li", "", note.slice(6))));
  find("notes", HTMLElement).hidden = plain.length === 0;
}

/**
 * @param {Hit} hit
 * @param {State} state
 * @returns {HTMLElement}
 */
function item(hit, state) {
  const cutouts = make("div", "cutouts", ...hit.cutouts.map(cutout));
  const body = make("div", "", cutouts, make("div", "", ...context(hit)), make("div", "quiet", where(hit)));
  const link = make("a", "hit", chance(hit.probability, hit.shown), body);
  link.href = parameters({ ...state, file: hit.file, path: hit.path });
  Object.assign(link.dataset, { file: hit.file, path: hit.path });
  return make("li", "", link);
}

/**
 * @param {Cutout} source
 * @returns {HTMLElement}
 */
function cutout(source) {
  const frame = picture(source, "");
  // An answer that is a block of lines gets more room.
  const lines = source.width < 2 * source.height && source.height > 300 ? 3 : 1;
  frame.style.width = `${(lines * CUTOUT_HEIGHT * source.width) / source.height}rem`;
  frame.append(placed(make("span", "box"), source.box));
  return frame;
}

/**
 * @param {Found} hit
 * @returns {(Node | string)[]}
 */
export function context({ before, text, after, path }) {
  return [before, make("mark", "", text || path.slice(path.lastIndexOf("/") + 1)), after];
}

/**
 * @param {Found} hit
 * @returns {string}
 */
export function where({ file, page, path }) {
  return page === null ? `${file}, ${path}` : `${file}, page ${page}`;
}

/** @returns {HTMLAnchorElement[]} */
export function links() {
  return [...list.querySelectorAll("a")];
}

/**
 * Marks the open hit in the list.
 * @param {State} state
 * @returns {void}
 */
export function markOpen({ file, path }) {
  for (const link of links()) {
    link.ariaCurrent = String(link.dataset.file === file && link.dataset.path === path);
  }
}

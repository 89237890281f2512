// The open hit: its page with the boxes, and the readings behind its probability.

import { Asker, parameters } from "./api.js";
import { find, make, picture, placed } from "./dom.js";
import { context, where } from "./hits.js";

/** @import { Choice, Mark, Page, Replies, State } from "./api.js" */

const viewer = find("viewer", HTMLElement);
const detail = find("detail", HTMLElement);
const zoom = find("zoom", HTMLButtonElement);
const askHit = new Asker("hit");

zoom.addEventListener("click", () => {
  zoom.ariaPressed = String(viewer.classList.toggle("zoomed"));
  centre();
});

/**
 * Shows the hit that the state names, or closes the viewer.
 * @param {State} state
 * @returns {Promise<void>}
 */
export async function showHit(state) {
  viewer.hidden = state.path === "";
  document.body.classList.toggle("viewing", !viewer.hidden);
  detail.replaceChildren(make("p", "quiet", "Opening…"));
  askHit.drop();
  const reply = viewer.hidden ? undefined : await askHit.ask(state);
  if (reply instanceof Error) {
    detail.replaceChildren(make("p", "error", reply.message));
  } else if (reply) {
    const heading = make("h2", "", ...context({ ...reply, before: "", after: "" }), ` has probability ${reply.shown}`);
    const place = make("p", "quiet", where(reply));
    if (reply.manifest) {
      place.append(" · ", Object.assign(make("a", "", "IIIF manifest"), { href: reply.manifest }));
    }
    const pages = reply.pages.flatMap((page) => sheet(page, state));
    detail.replaceChildren(heading, place, ...pages, ...readings(reply));
    zoom.hidden = reply.pages.length === 0;
    centre();
  }
}

/**
 * @param {Page} page
 * @param {State} state
 * @returns {HTMLElement[]}
 */
function sheet(page, state) {
  const frame = picture(page, `${page.hasScan ? "The scan" : "The text"} of page ${page.number}`);
  frame.append(...page.marks.map((mark) => placed(box(mark, state), mark.box)));
  const scroller = make("div", "sheet", frame);
  scroller.tabIndex = 0;
  const drawn = "There is no scan of this page to show, so its text is drawn as the recogniser read it.";
  return [
    make("p", "warning", page.warning ?? ""),
    scroller,
    make("p", "quiet", page.hasScan ? "" : drawn),
  ];
}

/**
 * A box of the open hit, or a link to another hit on its page.
 * @param {Mark} mark
 * @param {State} state
 * @returns {HTMLElement}
 */
function box({ isOwn, path, shown }, state) {
  if (isOwn) return make("span", "box");
  const title = `Another hit, with probability ${shown}`;
  return Object.assign(make("a", "box"), { href: parameters({ ...state, path }), title, ariaLabel: title });
}

/**
 * Scrolls each page until the hit is in its middle.
 * @returns {void}
 */
function centre() {
  for (const scroller of detail.querySelectorAll(".sheet")) {
    const own = scroller.querySelector("span.box");
    if (own instanceof HTMLElement) {
      scroller.scrollTo(
        own.offsetLeft + (own.offsetWidth - scroller.clientWidth) / 2,
        own.offsetTop + (own.offsetHeight - scroller.clientHeight) / 2,
      );
    }
  }
}

/**
 * @param {Replies["hit"]} reply
 * @returns {HTMLElement[]}
 */
function readings({ choices = [], choiceCount = 0, unexplained }) {
  const rest = choiceCount > choices.length ? ` These are ${choices.length} of ${choiceCount}.` : "";
  const said = choices.length
    ? `Each table is one choice, and those that matter most come first.${rest}`
    : "No choice between readings changes it.";
  return [
    make("h3", "", "The readings behind this probability"),
    make("p", "quiet", unexplained ? `They cannot be shown: ${unexplained}` : said),
    make("div", "choices", ...choices.map(table)),
  ];
}

/**
 * @param {Choice} choice
 * @returns {HTMLElement}
 */
function table({ subject, outcomes }) {
  const head = make("tr", "", ...["If it is", "Chance", "Then the hit has"].map((title) => make("th", "", title)));
  const rows = outcomes
    .toSorted((a, b) => b.chance - a.chance)
    .map(({ text, meaning, shown, hit }) => {
      const cells = [meaning ? make("em", "", meaning) : text, shown, hit];
      return make("tr", "", ...cells.map((cell) => make("td", "", cell)));
    });
  return make("table", "", make("caption", "", subject), make("thead", "", head), make("tbody", "", ...rows));
}

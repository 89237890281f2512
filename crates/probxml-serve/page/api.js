// What the server says, and how to ask it.

/**
 * What is asked and what is open. It is all in the address, so that it has a link.
 * @typedef {object} State
 * @property {string} q
 * @property {string} min
 * @property {string} gap
 * @property {string} regex
 * @property {string} file The document of the open hit.
 * @property {string} path Its place there.
 */

/** @typedef {[number, number, number, number]} Box Left, top, width and height, as shares of a picture. */

/**
 * @typedef {object} Found
 * @property {number} probability
 * @property {string} shown The probability in a few digits.
 * @property {string} file
 * @property {number | null} page
 * @property {string} path
 * @property {string} before
 * @property {string} text
 * @property {string} after
 */

/** @typedef {{url: string, width: number, height: number, box: Box}} Cutout */
/** @typedef {Found & {cutouts: Cutout[]}} Hit */
/** @typedef {{box: Box, path: string, shown: string, isOwn: boolean}} Mark */

/**
 * @typedef {object} Page
 * @property {number} number
 * @property {string} url
 * @property {number} width
 * @property {number} height
 * @property {boolean} hasScan
 * @property {string | null} warning
 * @property {Mark[]} marks
 */

/** @typedef {{text: string, meaning: string | null, chance: number, shown: string, hit: string}} Outcome */
/** @typedef {{subject: string, outcomes: Outcome[]}} Choice */

/**
 * @typedef {object} Explained
 * @property {Page[]} pages
 * @property {string | null} manifest
 * @property {Choice[]} [choices]
 * @property {number} [choiceCount]
 * @property {string} [unexplained] Why there are no choices.
 */

/**
 * The reply of each route. A note begins with its level, as in `warning: `.
 * @typedef {object} Replies
 * @property {{documents: number, min: number}} about
 * @property {{hits: Hit[], more: boolean, notes: string[]}} hits
 * @property {{function: string, mean: number | null, interval: [number, number] | null, notes: string[]}} count
 * @property {Found & Explained} hit
 */

/**
 * @param {Record<string, string>} values
 * @returns {string} Those that are not empty, as the end of an address.
 */
export function parameters(values) {
  return `?${new URLSearchParams(Object.entries(values).filter(([, value]) => value !== ""))}`;
}

/**
 * Asks one route. A new question drops the one before it, which stops that work on the server.
 * @template {keyof Replies} Route
 */
export class Asker {
  /** @type {AbortController | undefined} */
  #latest;
  /** @type {Route} */
  #route;

  /** @param {Route} route */
  constructor(route) {
    this.#route = route;
  }

  /** @returns {void} */
  drop() {
    this.#latest?.abort();
  }

  /**
   * @param {Record<string, string>} values
   * @returns {Promise<Replies[Route] | Error | undefined>} Nothing, if the question was dropped.
   */
  async ask(values) {
    this.drop();
    const { signal } = (this.#latest = new AbortController());
    try {
      const response = await fetch(`api/${this.#route}${parameters(values)}`, { signal });
      const reply = await response.json();
      if (signal.aborted) return undefined;
      return response.ok ? reply : new Error(reply.error);
    } catch {
      return signal.aborted ? undefined : new Error("the server does not answer");
    }
  }
}

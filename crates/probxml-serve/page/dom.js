// Building elements. Text goes in as text nodes alone, so that no document can add markup.

/** @import { Box } from "./api.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * An element that index.html has.
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

/**
 * An image that boxes can be put on.
 * @param {{url: string, width: number, height: number}} source
 * @param {string} description
 * @returns {HTMLElement}
 */
export function picture({ url, width, height }, description) {
  const image = Object.assign(make("img", ""), { loading: "lazy", width, height, alt: description });
  const frame = make("div", "picture", image);
  image.addEventListener("error", async () => {
    const reply = await fetch(url).then((response) => response.json()).catch(() => ({}));
    frame.replaceWith(make("p", "warning", reply.error ?? "The picture could not be loaded."));
  });
  image.src = url;
  return frame;
}

/**
 * Puts an element over a part of a picture.
 * @template {HTMLElement} Kind
 * @param {Kind} element
 * @param {Box} box
 * @returns {Kind}
 */
export function placed(element, box) {
  const [left, top, width, height] = box.map((share) => `${100 * share}%`);
  Object.assign(element.style, { left, top, width, height });
  return element;
}

/**
 * A probability in digits, above a bar of that length.
 * @param {number} probability
 * @param {string} shown
 * @returns {HTMLElement}
 */
export function chance(probability, shown) {
  const bar = make("span", "");
  bar.style.width = `${100 * probability}%`;
  return make("div", "chance", shown, make("span", "gauge", bar));
}

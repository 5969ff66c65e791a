// Search on every page: the boxes, the keys that open the dialog, and the marks after a result.
// The engine and the index are fetched only when somebody searches.

import { SearchDialog, SearchResults } from "./search-results.js";

/** Where a followed result leaves its words for the page that it leads to. */
const HANDOVER = "postil-found";

const TEXT_FIELDS = ".postil :is(input, textarea)";

/** The tag that loaded this script names the page's index. */
const settings = /** @type {HTMLElement | null} */ (document.querySelector("[data-postil-index]"));
const indexName = settings?.dataset.postilIndex;

/** @type {(url: string, words: string[]) => void} */
function handOver(url, words) {
  const { pathname, search, hash } = new URL(url);
  // Only a link to a place in this very page loads nothing.
  if (hash && pathname === location.pathname && search === location.search) {
    mark(words);
    return;
  }
  try {
    sessionStorage.setItem(HANDOVER, JSON.stringify({ pathname, words }));
  } catch {
    // Without storage the page is only not marked.
  }
}

function markHandedOver() {
  try {
    const found = JSON.parse(sessionStorage.getItem(HANDOVER) ?? "null");
    sessionStorage.removeItem(HANDOVER);
    if (found && isThisPage(found.pathname)) mark(found.words);
  } catch {
    // As above.
  }
}

/**
 * Says whether a path is this page's, though a host may have redirected it to a shorter one.
 * @param {string} pathname
 */
function isThisPage(pathname) {
  const ending = /(\/index)?(\.html?)?\/?$/;
  return pathname.replace(ending, "") === location.pathname.replace(ending, "");
}

/**
 * Marks words with a highlight, which changes nothing that the page's own scripts rely on.
 * @param {string[]} words
 */
function mark(words) {
  if (!CSS.highlights || !words.length) return;
  const escaped = words.map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  // Chinese and Japanese words have no edges.
  const letter = "[\\p{sc=Latin}\\p{sc=Greek}\\p{sc=Cyrillic}\\p{N}]";
  const edge = `(?:(?<!${letter})|(?!${letter}))`;
  const pattern = new RegExp(`${edge}(?:${escaped.join("|")})${edge}`, "giu");

  const highlight = new Highlight();
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text = walker.nextNode(); text; text = walker.nextNode()) {
    if (text.parentElement?.closest("nav, .postil-search")) continue;
    for (const { 0: word, index } of text.textContent?.matchAll(pattern) ?? []) {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      highlight.add(range);
    }
  }
  CSS.highlights.set("postil-found", highlight);
}

/** @type {SearchDialog | undefined} */
let dialog;

/** @param {string} [query] */
function openDialog(query) {
  dialog ??= new SearchDialog(indexName, handOver);
  dialog.open(query);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const [target] = event.composedPath();
  const isTyping =
    target instanceof HTMLElement &&
    (target.isContentEditable || target.matches("input, textarea, select"));
  const hasModifier = event.ctrlKey || event.metaKey;
  const opens = hasModifier ? event.key === "k" : event.key === "/" && !isTyping;
  if (opens && !event.altKey && !event.defaultPrevented) {
    event.preventDefault();
    openDialog();
  } else if (event.key === "Escape") {
    CSS.highlights?.delete("postil-found");
  }
}

/**
 * Makes a plain search form open the dialog. One that leads to a search page still does on Enter.
 * @param {HTMLFormElement} form
 */
function connectOpener(form) {
  const input = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  input.ariaHasPopup = "dialog";
  input.ariaKeyShortcuts = "/ Control+K Meta+K";
  input.addEventListener("click", () => openDialog(input.value));
  form.addEventListener("submit", (event) => {
    if (form.hasAttribute("action")) return;
    event.preventDefault();
    openDialog(input.value);
  });
}

/**
 * Gives a box in another theme's menu the colour of the links there. A dark header often colours
 * only those, and what the box inherits would not be seen on it.
 * @param {HTMLFormElement} form
 */
function matchMenu(form) {
  const menu = form.closest("[data-postil-search]:not([data-postil-second])")?.parentElement;
  const links = [...(menu?.querySelectorAll("a") ?? [])];
  const link = links.findLast((link) => link.textContent?.trim());
  if (!link) return;

  const copyColour = () => {
    if (!link.matches(":hover")) form.style.color = getComputedStyle(link).color;
  };
  copyColour();
  link.addEventListener("transitionend", copyColour);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", copyColour);
  for (const element of [document.documentElement, document.body]) {
    new MutationObserver(copyColour).observe(element, { attributes: true });
  }
}

/**
 * Keeps what is typed into postil's fields from another theme's keys, which may turn the page.
 * @param {KeyboardEvent} event
 */
function keepTyping(event) {
  const isOurs = event.target instanceof Element && event.target.matches(TEXT_FIELDS);
  if (isOurs && !event.ctrlKey && !event.metaKey && event.key !== "Escape") event.stopPropagation();
}

document.body.addEventListener("keydown", keepTyping);
for (const box of document.querySelectorAll(".postil-search")) {
  if (box instanceof HTMLElement) new SearchResults(box, handOver).followAddress();
}
for (const form of document.querySelectorAll("form[data-postil-opens-search]")) {
  if (!(form instanceof HTMLFormElement)) continue;
  connectOpener(form);
  matchMenu(form);
}
// A theme's own search keeps its keys.
if (settings && !document.querySelector("[data-postil-second]")) {
  window.addEventListener("keydown", onKey);
}
markHandedOver();

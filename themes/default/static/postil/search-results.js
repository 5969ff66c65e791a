// A search box and its results: as you type, by keyboard, grouped by page, with filters and pages.

import { direction, hasString, isEnglish, say } from "./strings.js";

/**
 * @typedef {Record<string, any>} Result
 * @typedef {Awaited<ReturnType<typeof import("../search/search.js").open>>} Index
 * @typedef {(url: string, words: string[]) => void} Follow Hears of a result that is followed.
 */

/** How many of the site's pages one page of results lists. */
const GROUPS_A_PAGE = 10;
/** A group's other results are folded away. */
const SHOWN_IN_GROUP = 3;
/** Each result is a download, so a page of results is cut short after so many. */
const MAX_RESULTS_A_PAGE = 60;
const TYPING_PAUSE_MS = 120;

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string)} children
 */
export function element(name, properties, ...children) {
  const made = document.createElement(name);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/** @param {Result} result */
function titleOf(result) {
  if (result.kind === "comment") {
    const name = result.name ?? say("search_a_comment");
    return say("search_comment_on", { name, page: result.page_title });
  }
  const { search_title, title, page_title, name, id } = result;
  return String(search_title ?? title ?? page_title ?? name ?? id);
}

/** @param {Result} result */
function resultNodes(result) {
  const isLink = /^(\/|https?:)/.test(result.url ?? "");
  const title = titleOf(result);
  const heading = isLink ? element("a", { href: result.url }, title) : element("b", {}, title);
  heading.dir = "auto";
  // A snippet is escaped text in which only <mark> is markup.
  const snippet = element("p", { innerHTML: result.search_snippet, dir: "auto" });
  // A record without text has its title for a snippet.
  snippet.hidden = snippet.textContent === title;
  return [heading, snippet];
}

/** @param {Result[]} results */
function listOf(results) {
  return element("ul", {}, ...results.map((result) => element("li", {}, ...resultNodes(result))));
}

/**
 * Shows the results of one page: its best, then a few more, and the others folded away.
 * @param {Result[]} results
 */
function groupItem([best, ...others]) {
  const item = element("li", {}, ...resultNodes(best));
  if (best.kind !== "comment" && best.page_title && best.page_title !== titleOf(best)) {
    item.prepend(element("div", { className: "postil-note" }, best.page_title));
  }

  const folded = others.splice(SHOWN_IN_GROUP - 1);
  if (others.length) item.append(listOf(others));
  if (folded.length) {
    const summary = element("summary", {}, say("search_more", { number: folded.length }));
    item.append(element("details", {}, summary, listOf(folded)));
  }
  return item;
}

/** @type {(query: string, answer: Record<string, any>) => string} */
function statusOf(query, answer) {
  const { total_results: count, message, corrections } = answer;
  if (!query) return "";
  if (message) return translated(answer);
  if (!count) return say("search_no_results", { query });

  const results = say("search_results", { count });
  if (!corrections) return results;
  const words = [];
  for (const { to } of corrections) words.push(say("search_quoted", { word: to }));
  return say("search_instead", { results, words: words.join(", ") });
}

/**
 * Gives the engine's message in the page's language. The engine only says that a query is too
 * short or finds too much, and the last number in its message is the limit or what was found.
 * @param {Record<string, any>} answer
 */
function translated({ message, too_many_results: isTooMany, total_results: shown }) {
  const number = message.match(/\d+/g).at(-1);
  if (isTooMany) return say("search_too_many", { shown, found: number });
  return say("search_too_short", { count: number });
}

/**
 * Makes the filter for a field. Postil's own fields and kinds have names in the page's language.
 * @param {string} field
 * @param {string[]} values
 * @param {string | null | undefined} chosen
 */
function filterFor(field, values, chosen) {
  const key = `search_field_${field}`;
  const named = { field: hasString(key) ? say(key) : field.replace(/s$/, "") };
  const select = element("select", { name: field, ariaLabel: say("search_filter_by", named) });
  select.add(new Option(say("search_any", named), ""));
  for (const value of values) {
    const kindKey = `search_kind_${value}`;
    const label = field === "kind" && hasString(kindKey) ? say(kindKey) : value;
    select.add(new Option(label, value, false, value === chosen));
  }
  return select;
}

/**
 * Fetches results from `offset` on, until they are of enough different pages.
 * @param {Index} index
 * @param {string} query
 * @param {{ offset: number, filters: Record<string, string> }} options
 */
async function fetchGroups(index, query, { offset, filters }) {
  /** @type {Map<string, Result[]>} */
  const groups = new Map();
  let end = offset;
  for (;;) {
    const answer = await index.search(query, { offset: end, limit: GROUPS_A_PAGE, filters });
    for (const result of answer.results) {
      const page = result.page ?? result.id;
      groups.set(page, [...(groups.get(page) ?? []), result]);
      end++;
      if (groups.size === GROUPS_A_PAGE) break;
    }
    const isFull = groups.size === GROUPS_A_PAGE || end - offset >= MAX_RESULTS_A_PAGE;
    const isLast = !answer.results.length || end >= answer.total_results;
    if (isFull || isLast) return { answer, groups: [...groups.values()], end, isLast };
  }
}

/** Brings to life a box with a form, a status, a list and a pager. */
export class SearchResults {
  /** @type {Promise<Index> | undefined} */
  index;
  /** @type {URLSearchParams | undefined} What the address asks for, if the box follows it. */
  asked;
  /** Counts the searches, so that a slow answer does not replace a later one. */
  turn = 0;
  /** Where each page of the latest query's results starts, as far as that is known. */
  offsets = [0];

  /**
   * @param {HTMLElement} box
   * @param {Follow} onFollow
   */
  constructor(box, onFollow) {
    /** @type {(selector: string) => any} */
    const part = (selector) => box.querySelector(selector);
    /** @type {HTMLFormElement} */
    this.form = part("form");
    /** @type {HTMLInputElement} */
    this.input = part("input");
    /** @type {HTMLElement} */
    this.status = part(".postil-status");
    /** @type {HTMLElement} */
    this.list = part(".postil-results");
    /** @type {HTMLElement} */
    this.pager = part(".postil-pager");
    this.indexName = box.dataset.index;

    let pause = 0;
    this.form.addEventListener("input", () => {
      clearTimeout(pause);
      pause = window.setTimeout(() => this.show(1), TYPING_PAUSE_MS);
    });
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.show(1);
    });
    box.addEventListener("keydown", (event) => this.moveFocus(event));
    this.list.addEventListener("click", ({ target }) => {
      const link = target instanceof Element && target.closest("a");
      if (link) onFollow(link.href, this.markedWords());
    });
  }

  /** Starts with the query of the page's address, and keeps that up to date. */
  followAddress() {
    this.asked = new URLSearchParams(location.search);
    this.indexName = this.asked.get("index") ?? this.indexName;
    this.input.value ||= this.asked.get(this.input.name) ?? "";
    const page = Number.parseInt(this.asked.get("results") ?? "", 10) || 1;
    if (this.input.value) this.show(Math.max(1, page));
  }

  /** Opens the index, and offers a filter for each of its facets that has a choice. */
  async connect() {
    const { open } = await import("../search/search.js");
    const index = await open(this.indexName);
    for (const select of this.form.querySelectorAll("select")) select.remove();
    for (const [field, values] of Object.entries(index.facets)) {
      if (values.length > 1) this.form.append(filterFor(field, values, this.asked?.get(field)));
    }
    return index;
  }

  /** @param {number} wanted The page of results. */
  async show(wanted) {
    const turn = ++this.turn;
    const query = this.input.value.trim();
    try {
      const index = await (this.index ??= this.connect());
      const selects = [...this.form.querySelectorAll("select")];
      const filters = Object.fromEntries(selects.map(({ name, value }) => [name, value]));

      // Where a page starts is known only once the one before it has been fetched.
      const offsets = this.offsets.slice(0, wanted);
      let found;
      do {
        found = await fetchGroups(index, query, { offset: offsets[offsets.length - 1], filters });
        offsets.push(found.end);
      } while (offsets.length <= wanted && !found.isLast);
      if (turn !== this.turn) return;

      const page = offsets.length - 1;
      this.offsets = offsets;
      this.status.textContent = statusOf(query, found.answer);
      this.list.replaceChildren(...found.groups.map(groupItem));
      this.showPager(page, found.isLast);
      this.remember({ [this.input.name]: query, ...filters, results: page > 1 ? `${page}` : "" });
    } catch (error) {
      this.index = undefined;
      console.warn(error);
      const cause = isEnglish && error instanceof Error ? ` ${error.message}` : "";
      this.status.textContent = say("search_unavailable") + cause;
    }
  }

  /** @param {Record<string, string>} state */
  remember(state) {
    if (!this.asked) return;
    const address = new URL(location.href);
    for (const [key, value] of Object.entries(state)) {
      if (value) address.searchParams.set(key, value);
      else address.searchParams.delete(key);
    }
    history.replaceState(null, "", address);
  }

  /**
   * @param {number} page
   * @param {boolean} isLast
   */
  showPager(page, isLast) {
    this.pager.hidden = page === 1 && isLast;
    const previous = this.pagerButton(say("search_previous"), page - 1, page === 1);
    const next = this.pagerButton(say("search_next"), page + 1, isLast);
    const line = element("p", {}, previous, ` ${say("search_page", { number: page })} `, next);
    this.pager.replaceChildren(...(this.pager.hidden ? [] : [line]));
  }

  /**
   * @param {string} label
   * @param {number} page
   * @param {boolean} disabled
   */
  pagerButton(label, page, disabled) {
    const onclick = () => this.show(page).then(() => this.list.querySelector("a")?.focus());
    return element("button", { type: "button", disabled, onclick }, label);
  }

  /** Gives the words that matched, as the site spells them, and those of the query. */
  markedWords() {
    const marked = [...this.list.querySelectorAll("mark")].map((mark) => mark.textContent ?? "");
    const wanted = this.input.value.replace(/(^|\s)-\S+/g, " ");
    // A short word that no snippet marks is a stop word.
    const typed = wanted.match(/[\p{L}\p{N}]{5,}/gu) ?? [];
    return [...new Set([...marked, ...typed])].sort((a, b) => b.length - a.length);
  }

  /** @param {KeyboardEvent} event */
  moveFocus(event) {
    /** @type {NodeListOf<HTMLElement>} */
    const shown = this.list.querySelectorAll("a:not(details:not([open]) a), summary");
    const stops = [this.input, ...shown];
    const at = stops.findIndex((stop) => stop === event.target);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Escape: at > 0 ? 0 : -1 }[event.key] ?? -1;
    if (at < 0 || !stops[next] || event.isComposing) return;
    event.preventDefault();
    stops[next].focus();
  }
}

/** Gives the colour behind the page's text, whichever theme the host has, light or dark. */
function pageBackground() {
  for (const layer of [document.body, document.documentElement]) {
    const { backgroundColor } = getComputedStyle(layer);
    if (backgroundColor !== "rgba(0, 0, 0, 0)") return backgroundColor;
  }
  return "Canvas";
}

/** A search box above the page. */
export class SearchDialog {
  /**
   * @param {string | undefined} indexName
   * @param {Follow} onFollow
   */
  constructor(indexName, onFollow) {
    const label = { ariaLabel: say("search") };
    const input = element("input", { ...label, type: "search", placeholder: say("search") });
    const onclick = () => this.close();
    const close = element("button", { type: "button", onclick }, say("search_close"));
    const box = element(
      "div",
      { className: "postil postil-search" },
      element("form", { role: "search", autocomplete: "off" }, input, close),
      element("p", { className: "postil-status", role: "status" }),
      element("ol", { className: "postil-results" }),
      element("nav", { className: "postil-pager", ariaLabel: say("search_pages"), hidden: true }),
    );
    if (indexName) box.dataset.index = indexName;
    this.results = new SearchResults(box, (url, words) => {
      this.close();
      onFollow(url, words);
    });

    this.dialog = element("dialog", { ...label, className: "postil-dialog" }, box);
    if (direction === "rtl") this.dialog.dir = direction;
    this.dialog.addEventListener("keydown", (event) => this.onKey(event));
    this.dialog.addEventListener("click", ({ target }) => {
      // The box fills the dialog, so this is a click beside it.
      if (target === this.dialog) this.close();
    });
    document.body.append(this.dialog);
  }

  /** @param {string} [query] In place of the last one. */
  open(query) {
    const { input } = this.results;
    this.dialog.style.backgroundColor = pageBackground();
    if (!this.dialog.open) this.dialog.showModal();
    input.focus();
    if (query) input.value = query;
    else input.select();
    this.results.show(1);
  }

  close() {
    this.dialog.close();
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    // What is typed here is not for the page's own shortcuts.
    event.stopPropagation();
    if (event.key === "Escape" && !event.isComposing) {
      event.preventDefault();
      this.close();
    }
  }
}

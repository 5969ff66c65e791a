// The search box and its results: as you type, by keyboard, with filters and pages.

import { open } from "../search/search.js";

const PAGE_SIZE = 10;
const TYPING_PAUSE_MS = 120;

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Partial<HTMLElementTagNameMap[Name]>} properties
 * @param {...(Node | string)} children
 */
function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** @param {Record<string, any>} result */
function resultItem(result) {
  const own = String(result.search_title ?? result.title ?? result.page_title ?? result.name ?? result.id);
  const isComment = result.kind === "comment";
  const title = isComment ? `${result.name ?? "A comment"} on ${result.page_title}` : own;
  const within = !isComment && result.page_title !== own && result.page_title;
  const heading = /^(\/|https?:)/.test(result.url ?? "") ? element("a", { href: result.url }, title) : element("b", {}, title);
  const item = element("li", {}, heading);
  if (within) item.append(" ", element("span", { className: "postil-note" }, `in ${within}`));
  // A snippet is escaped text in which only <mark> is markup.
  item.append(element("p", { innerHTML: result.search_snippet }));
  return item;
}

/** @type {(query: string, answer: Record<string, any>) => string} */
function statusOf(query, { total_results: total, message, corrections = [] }) {
  const instead = corrections.map((/** @type {{ to: string }} */ { to }) => `“${to}”`).join(", ");
  if (message) return message;
  if (!total) return `No results for “${query}”.`;
  return `${total} result${total === 1 ? "" : "s"}${instead ? `, searching for ${instead}` : ""}`;
}

class SearchBox {
  /** @param {HTMLElement} box */
  constructor(box) {
    const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (box.querySelector(selector));
    const asked = new URLSearchParams(location.search);
    this.form = /** @type {HTMLFormElement} */ (part("form"));
    this.input = /** @type {HTMLInputElement} */ (part("input"));
    this.status = part(".postil-status");
    this.list = part(".postil-results");
    this.pager = part(".postil-pager");
    /** @type {ReturnType<typeof open> | undefined} */
    this.index = undefined;
    this.indexName = asked.get("index") ?? box.dataset.index;
    this.latest = 0;
    this.input.value ||= asked.get(this.input.name) ?? "";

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
    if (this.input.value) this.show(Math.max(1, Number.parseInt(asked.get("results") ?? "", 10) || 1));
  }

  /** Nothing is fetched until somebody searches. */
  async connect() {
    const index = await open(this.indexName);
    const asked = new URLSearchParams(location.search);
    for (const [field, values] of Object.entries(index.facets).filter(([, values]) => values.length > 1)) {
      const select = Object.assign(document.createElement("select"), { name: field, ariaLabel: `Filter by ${field}` });
      select.add(new Option(`Any ${field.replace(/s$/, "")}`, ""));
      for (const value of values) select.add(new Option(value, value, false, asked.get(field) === value));
      this.form.append(select);
    }
    return index;
  }

  /** @param {number} page */
  async show(page) {
    const turn = ++this.latest;
    const query = this.input.value.trim();
    try {
      const index = await (this.index ??= this.connect());
      const filters = Object.fromEntries([...this.form.querySelectorAll("select")].map(({ name, value }) => [name, value]));
      const answer = await index.search(query, { limit: PAGE_SIZE, offset: (page - 1) * PAGE_SIZE, filters });
      if (turn !== this.latest) return;
      this.status.textContent = query ? statusOf(query, answer) : "";
      this.list.replaceChildren(...answer.results.map(resultItem));
      this.showPager(page, Math.ceil(answer.total_results / PAGE_SIZE));
      const address = new URL(location.href);
      for (const [key, value] of Object.entries({ [this.input.name]: query, ...filters, results: page > 1 ? page : "" })) {
        if (value) address.searchParams.set(key, String(value));
        else address.searchParams.delete(key);
      }
      history.replaceState(null, "", address);
    } catch (error) {
      this.index = undefined;
      this.status.textContent = `Search is not available. ${error instanceof Error ? error.message : ""}`;
    }
  }

  /** @type {(page: number, pages: number) => void} */
  showPager = (page, pages) => {
    const button = (/** @type {string} */ label, /** @type {number} */ target) => {
      const onclick = () => this.show(target).then(() => this.list.querySelector("a")?.focus());
      return element("button", { type: "button", disabled: target < 1 || target > pages, onclick }, label);
    };
    const pager = element("p", {}, button("Previous", page - 1), ` Page ${page} of ${pages} `, button("Next", page + 1));
    this.pager.replaceChildren(...(pages > 1 ? [pager] : []));
  };

  /** @param {KeyboardEvent} event */
  moveFocus(event) {
    const stops = [this.input, ...this.list.querySelectorAll("a")];
    const at = stops.findIndex((stop) => stop === event.target);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Escape: at > 0 ? 0 : -1 }[event.key] ?? -1;
    if (at < 0 || !stops[next] || event.isComposing) return;
    event.preventDefault();
    stops[next].focus();
  }
}

for (const box of document.querySelectorAll(".postil-search")) if (box instanceof HTMLElement) new SearchBox(box);

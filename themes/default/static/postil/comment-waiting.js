// A reader's own comments between posting and the build that shows them. They are kept in this
// browser, and nobody else sees them.

import { element, renderMarkdown } from "./comment-preview.js";
import { say } from "./strings.js";

/**
 * @typedef {object} Waiting
 * @property {string} id The id that it will have on the site.
 * @property {boolean} isHeld Whether a moderator must approve it first.
 * @property {string} parent
 * @property {string} name
 * @property {string} content
 * @property {number} sent
 */

/** A comment that has not appeared after this long will not. */
const LIFETIME = 14 * 24 * 60 * 60 * 1000;

/**
 * Reads a value of this browser's storage, which may be switched off.
 * @param {string} key
 */
export function load(key) {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Stores a value, or with `undefined` removes it.
 * @param {string} key
 * @param {unknown} value
 */
export function save(key, value) {
  try {
    if (value === undefined) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // Without storage, all lasts until the page is left.
  }
}

export class WaitingComments {
  /**
   * @param {string} page
   * @param {Comment} formHome The node that follows the page's comments.
   */
  constructor(page, formHome) {
    this.key = `postil:waiting:${page}`;
    this.formHome = formHome;
    /** @type {Waiting[]} */
    this.comments = load(this.key) ?? [];
  }

  /**
   * Forgets the comments that the site now has, and shows the others.
   * @param {() => Promise<Record<string, unknown>>} fetchAnchors
   */
  async showUnbuilt(fetchAnchors) {
    if (this.comments.length === 0) return;
    const elsewhere = await fetchAnchors().catch(() => ({}));
    this.keep(({ id, sent }) => {
      const isBuilt = document.getElementById(`comment-${id}`) || `comment-${id}` in elsewhere;
      return !isBuilt && Date.now() - sent < LIFETIME;
    });
  }

  /** @param {Waiting} comment */
  add(comment) {
    // Another tab may have posted meanwhile.
    /** @type {Waiting[]} */
    const known = load(this.key) ?? this.comments;
    this.comments = [...known.filter(({ id }) => id !== comment.id), comment];
    this.keep(() => true);
    document.getElementById(`waiting-${comment.id}`)?.focus();
  }

  /** @param {(comment: Waiting) => boolean} isKept */
  keep(isKept) {
    this.comments = this.comments.filter(isKept);
    save(this.key, this.comments.length > 0 ? this.comments : undefined);
    this.show();
  }

  show() {
    for (const old of document.querySelectorAll(".postil-waiting")) old.remove();
    for (const comment of this.comments) this.listFor(comment)?.append(this.render(comment));
  }

  /**
   * Gives the list that a comment belongs in: its parent's replies, or else the page's comments.
   * @param {Waiting} comment
   */
  listFor({ parent }) {
    const answered = parent ? document.getElementById(`comment-${parent}`) : null;
    if (answered)
      return answered.querySelector(":scope > ol") ?? answered.appendChild(element("ol"));

    const section = this.formHome.previousElementSibling;
    const lists = Array.from(section?.querySelectorAll(":scope > .postil-thread") ?? []);
    return lists.at(-1) ?? section?.appendChild(element("ol", { class: "postil-thread" }));
  }

  /** @param {Waiting} comment */
  render({ id, isHeld, name, content }) {
    const note = element("span", {}, say(isHeld ? "form_held" : "form_accepted"));
    const header = element("header", {}, element("b", {}, name), " ", note);
    const text = element("div", { class: "postil-text", dir: "auto" }, ...renderMarkdown(content));
    const dismiss = element("button", { type: "button", class: "postil-reply" }, say("form_hide"));
    dismiss.addEventListener("click", () => this.keep((other) => other.id !== id));

    const attributes = { id: `waiting-${id}`, class: "postil-waiting", tabindex: "-1" };
    return element("li", attributes, element("article", {}, header, text, dismiss));
  }
}

// What the comment form gains with JavaScript: it moves to the comment that is being answered,
// keeps a draft, has a preview, and posts without leaving the page. It works without all that too.

import { element, renderMarkdown } from "./comment-preview.js";
import { WaitingComments, load, save } from "./comment-waiting.js";
import { say } from "./strings.js";

/** GitHub refuses a longer address. For a reader who must sign in first, it is encoded twice. */
const MAX_GITHUB_ADDRESS = 8000;
const TIME_LIMIT = 30_000;
const DRAFT_FIELDS = ["content", "name", "email"];

/**
 * @param {HTMLFormElement} form
 * @param {() => Promise<Record<string, unknown>>} fetchAnchors Lists the comments of other files.
 */
export async function enhance(form, fetchAnchors) {
  const text = form.querySelector("textarea");
  if (!text) return;
  const commentForm = new CommentForm(form, text);
  await commentForm.waiting.showUnbuilt(fetchAnchors);
}

class CommentForm {
  /** Marks the form's own place, while it is under a comment. */
  home = document.createComment("");
  parent = element("input", { type: "hidden", name: "parent" });
  status = element("p", { class: "postil-status", role: "status" });
  preview = element("div", { class: "postil-text postil-preview", dir: "auto", hidden: "" });
  isSending = false;

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLTextAreaElement} text
   */
  constructor(form, text) {
    this.form = form;
    this.text = text;
    const page = form.dataset.page ?? location.pathname;
    this.draftKey = `postil:draft:${page}`;
    this.waiting = new WaitingComments(page, this.home);

    form.before(this.home);
    // A site's own form may have a field for the parent, which then stays the only one.
    if (!form.querySelector("[name=parent]:not([type=radio])")) form.append(this.parent);
    form.append(this.status);
    if (form.dataset.maxLength) text.maxLength = Number(form.dataset.maxLength);
    this.makeReplyButtons();
    this.addPreview();
    this.restoreDraft();

    form.addEventListener("input", () => this.changed());
    form.addEventListener("submit", (event) => this.submit(event));
    document.addEventListener("postil:swapped", () => {
      this.makeReplyButtons();
      this.replyTo(this.parent.value);
      this.waiting.show();
    });
  }

  /** Puts buttons in place of the radios, with which the form works when there is no script. */
  makeReplyButtons() {
    if (!this.parent.form) return;
    for (const radio of document.querySelectorAll("label > input[type=radio][name=parent]")) {
      const label = radio.parentElement;
      if (!(radio instanceof HTMLInputElement) || radio.form !== this.form || !label) continue;

      const attributes = { type: "button", class: label.className, value: radio.value };
      const button = element("button", attributes, label.textContent?.trim() ?? "");
      button.dataset.reply = "";
      button.addEventListener("click", () => {
        this.replyTo(button.value);
        this.changed();
        this.text.focus();
      });
      label.replaceWith(button);
    }
  }

  /**
   * Moves the form under the comment with an anchor, or home. It answers only what it stands under.
   * @param {string} anchor
   */
  replyTo(anchor) {
    const button = document.querySelector(`button[data-reply][value="${CSS.escape(anchor)}"]`);
    const comment = anchor ? (button?.closest("li > article") ?? button) : null;
    (comment ?? this.home).after(this.form);
    this.parent.value = comment ? anchor : "";
    this.form.querySelector(".postil-top")?.toggleAttribute("hidden", !comment);
  }

  addPreview() {
    const attributes = { type: "button", "aria-pressed": "false" };
    const button = element("button", attributes, say("form_preview"));
    button.addEventListener("click", () => {
      const isHidden = this.preview.toggleAttribute("hidden");
      button.setAttribute("aria-pressed", String(!isHidden));
      this.changed();
    });
    this.form.querySelector("button:not([type])")?.after(" ", button);
    (this.text.closest("label") ?? this.text).after(this.preview);
  }

  /** @param {string} name */
  field(name) {
    const field = this.form.elements.namedItem(name);
    return field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement ? field : null;
  }

  /** Brings the preview and the stored draft up to date. */
  changed() {
    if (!this.preview.hidden) this.preview.replaceChildren(...renderMarkdown(this.text.value));

    /** @type {Record<string, string | undefined>} */
    const draft = { parent: this.parent.value };
    for (const name of DRAFT_FIELDS) draft[name] = this.field(name)?.value;
    save(this.draftKey, this.text.value ? draft : undefined);
  }

  restoreDraft() {
    const draft = load(this.draftKey) ?? {};
    for (const name of DRAFT_FIELDS) {
      const field = this.field(name);
      if (field && !field.value) field.value = draft[name] ?? "";
    }
    this.replyTo(draft.parent ?? "");
  }

  /** @param {SubmitEvent} event */
  submit(event) {
    const { kind } = this.form.dataset;
    if (kind === "inbox" || kind === "netlify") {
      event.preventDefault();
      if (!this.isSending) this.send();
    } else if (kind === "github" && this.isTooLongForGitHub()) {
      event.preventDefault();
      this.offerGitHubWithoutText();
    } else {
      // Another page takes over, and the browser gives the text back to a reader who returns.
      save(this.draftKey, undefined);
    }
  }

  values() {
    const entries = Array.from(new FormData(this.form), ([name, value]) => [name, String(value)]);
    return new URLSearchParams(entries);
  }

  isTooLongForGitHub() {
    const address = `${this.form.action}?${this.values()}`.replaceAll("%0A", "%0D%0A");
    return encodeURIComponent(address).length > MAX_GITHUB_ADDRESS;
  }

  offerGitHubWithoutText() {
    const values = this.values();
    values.delete("content");
    const link = { href: `${this.form.action}?${values}`, target: "_blank" };
    const offer = element("a", link, say("form_github_open"));
    this.status.replaceChildren(say("form_github_too_long"), " ", offer);
    this.text.select();
  }

  /** Posts the comment, and then shows it as waiting. After a failure the draft stays. */
  async send() {
    const values = this.values();
    this.isSending = true;
    this.status.textContent = say("form_sending");
    const answer = await this.post(values).catch(() => ({ message: say("form_not_sent") }));
    this.isSending = false;

    if (!("id" in answer)) {
      this.status.textContent = answer.message;
      return;
    }
    this.text.value = "";
    this.replyTo("");
    this.changed();
    this.status.textContent = say("form_sent");
    this.waiting.add({
      id: answer.id,
      isHeld: answer.is_held,
      parent: values.get("parent") ?? "",
      name: values.get("name") ?? "",
      content: values.get("content") ?? "",
      sent: Date.now(),
    });
  }

  /**
   * @param {URLSearchParams} body
   * @returns {Promise<{ id: string, is_held: boolean } | { message: string }>}
   */
  async post(body) {
    const request = { method: "POST", body, signal: AbortSignal.timeout(TIME_LIMIT) };
    if (this.form.dataset.kind === "inbox") {
      const headers = { accept: "application/json" };
      return (await fetch(this.form.action, { ...request, headers })).json();
    }

    // Netlify tells no id, so the comment is given one here.
    const id = crypto.randomUUID().replaceAll("-", "").slice(0, 20);
    body.set("receipt", id);
    const response = await fetch(this.form.action, request);
    if (!response.ok) return { message: say("form_not_sent") };
    return { id, is_held: "moderated" in this.form.dataset };
  }
}

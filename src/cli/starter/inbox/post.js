// A reader's comment: checked, guarded, stored, and answered with a page or with JSON.

import { mayPost, sign } from "./access.js";
import { objectionOfAkismet, objectionOfRules, rulesOf } from "./guard.js";
import { html, page } from "./html.js";
import { pageAddress } from "./settings.js";
import { fieldsOf } from "./store.js";
import { schedule } from "./wake.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {import("./store.js").Fields} Fields
 * @typedef {keyof typeof FAULTS} Fault
 * @typedef {typeof ENGLISH & { language: string, direction: string }} Words
 * @typedef {{ id: number, isHeld: boolean }} Receipt
 */

/** What a reader is told until the first pull brings the site's own strings. */
const ENGLISH = {
  sent_title: "Thank you",
  sent_accepted: "Your comment has arrived. It appears when the site is next built.",
  sent_held: "Your comment has arrived. It appears once it is approved.",
  sent_failed: "Your comment was not sent",
  sent_your_text: "Here is your text, so that you can try again:",
  sent_back: "Back to the site",
  sent_incomplete: "A comment needs a text and a name.",
  sent_bad_email: "That email is not an address.",
  sent_too_long: "The comment, or one of its fields, is too long.",
  sent_too_often: "That was many comments in a short time. Please wait ten minutes.",
  sent_full: "The site cannot take comments just now. Please try again later.",
};

/** Why a comment may not be taken, each with its status and the key of what the reader is told. */
const FAULTS = /** @type {const} */ ({
  incomplete: { status: 422, key: "sent_incomplete" },
  badEmail: { status: 422, key: "sent_bad_email" },
  tooLong: { status: 413, key: "sent_too_long" },
  tooOften: { status: 429, key: "sent_too_often" },
  full: { status: 503, key: "sent_full" },
});

/** The most characters of each field but the content, as postil has them. */
const MAX_LENGTHS = { thread: 2000, parent: 2000, name: 200, email: 200, url: 2000 };

/**
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
export async function postComment(request, store, settings) {
  const form = new URLSearchParams(await request.text());
  const fields = readFields(form);
  const pageLink = pageAddress(settings, form.get("page") ?? "");
  const outcome = await takeIn({ request, form, fields, page: pageLink }, store, settings);

  const words = wordsIn(form.get("language") ?? "", rulesOf(store, settings));
  if (request.headers.get("accept") === "application/json") return answerScript(outcome, words);
  return answerReader(outcome, words, fields, pageLink);
}

/**
 * Gives the replies in the language that the form names, or else in the site's.
 * @param {string} asked
 * @param {import("./guard.js").Rules} rules
 * @returns {Words}
 */
function wordsIn(asked, rules) {
  const language = Object.hasOwn(rules.replies, asked) ? asked : rules.language;
  return { ...ENGLISH, direction: "ltr", ...rules.replies[language], language };
}

/**
 * Takes the fields that a reader may fill in, and no others.
 * @param {URLSearchParams} form
 */
function readFields(form) {
  const fields = fieldsOf({});
  for (const name of /** @type {(keyof Fields)[]} */ (Object.keys(fields))) {
    fields[name] = (form.get(name) ?? "").replaceAll("\r\n", "\n").trimEnd();
  }
  return fields;
}

/**
 * @param {{ request: Request, form: URLSearchParams, fields: Fields, page: string }} post
 * @param {Store} store
 * @param {Settings} settings
 * @returns {Promise<Receipt | Fault>}
 */
async function takeIn({ request, form, fields, page }, store, settings) {
  const rules = rulesOf(store, settings);
  const fault = form.size === 0 ? "tooLong" : faultIn(fields, rules.max_length);
  if (fault) return fault;
  // Without a token, nothing could ever fetch the comment.
  if (!settings.token) return "full";
  if (!(await mayPost(request, store, settings))) return "tooOften";

  const objection =
    objectionOfRules(rules, request, form, fields) ??
    (await objectionOfAkismet(settings, request, { page, fields }));
  const fingerprint = await sign(settings.token, JSON.stringify(fields));

  // Nothing is awaited from here on, so no other request comes between the checks and the write.
  // A sender is not told that their comment counts as spam.
  const isHeld = rules.moderate || objection?.state === "held";
  const sentBefore = store.byFingerprint(fingerprint);
  if (sentBefore) return { id: sentBefore.id, isHeld };
  if (store.count("held", "accepted", "refused") >= settings.maxHeld) return "full";

  const { state, reason } = objection ?? { state: isHeld ? "held" : "accepted", reason: "" };
  const comment = { state, reason, page, fields, isApproved: false, isByOwner: false };
  const id = store.add(comment, fingerprint);
  if (state === "spam") {
    store.trimSpam(settings.maxHeld);
  } else {
    store.set("address", new URL(request.url).origin);
    schedule("notice", store, settings);
  }
  if (state === "accepted") schedule("build", store, settings);
  return { id, isHeld };
}

/**
 * @param {Fields} fields
 * @param {number} maxLength
 * @returns {Fault | undefined}
 */
function faultIn(fields, maxLength) {
  if (!fields.thread || !fields.name || !fields.content) return "incomplete";
  if (fields.email && !/^\s*[^\s@]+@\S+$/.test(fields.email)) return "badEmail";

  for (const [name, most] of Object.entries({ ...MAX_LENGTHS, content: maxLength })) {
    if (Array.from(fields[/** @type {keyof Fields} */ (name)]).length > most) return "tooLong";
  }
  return undefined;
}

/**
 * @param {Receipt | Fault} outcome
 * @param {Words} words
 */
function answerScript(outcome, words) {
  // The answer holds nothing private, and the site may be served under several names.
  const headers = { "access-control-allow-origin": "*" };
  if (typeof outcome === "string") {
    const { status, key } = FAULTS[outcome];
    return Response.json({ fault: outcome, message: words[key] }, { status, headers });
  }
  return Response.json({ id: String(outcome.id), is_held: outcome.isHeld }, { headers });
}

/**
 * @param {Receipt | Fault} outcome
 * @param {Words} words
 * @param {Fields} fields
 * @param {string} pageLink
 */
function answerReader(outcome, words, fields, pageLink) {
  const back = pageLink && html`<p><a class="button" href="${pageLink}">${words.sent_back}</a></p>`;
  if (typeof outcome !== "string") {
    const whatNext = outcome.isHeld ? words.sent_held : words.sent_accepted;
    return page(words.sent_title, html`<p>${whatNext}</p>${back}`, 200, words);
  }

  const { status, key } = FAULTS[outcome];
  const copy = html`<textarea rows="8" dir="auto" readonly>${fields.content}</textarea>`;
  const text = fields.content && html`<label>${words.sent_your_text}${copy}</label>`;
  const body = html`<p role="alert">${words[key]}</p>${text}${back}`;
  return page(words.sent_failed, body, status, words);
}

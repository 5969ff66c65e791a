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
 * @typedef {keyof typeof STATUS_OF_FAULT} Fault
 * @typedef {{ id: number, isHeld: boolean }} Receipt
 */

/** Every word that a reader sees. */
const WORDS = {
  thanks: "Thank you",
  accepted: "Your comment has arrived. It appears when the site is next built.",
  held: "Your comment has arrived. It appears once it is approved.",
  sorry: "Your comment was not sent",
  keepIt: "Here is your text, so that you can try again:",
  back: "Back to the site",
  incomplete: "A comment needs a text and a name.",
  badEmail: "That email is not an address.",
  tooLong: "The comment, or one of its fields, is too long.",
  tooOften: "That was many comments in a short time. Please wait ten minutes.",
  full: "The site cannot take comments just now. Please try again later.",
};

const STATUS_OF_FAULT = { incomplete: 422, badEmail: 422, tooLong: 413, tooOften: 429, full: 503 };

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

  if (request.headers.get("accept") === "application/json") return answerScript(outcome);
  return answerReader(outcome, fields, pageLink);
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

/** @param {Receipt | Fault} outcome */
function answerScript(outcome) {
  // The answer holds nothing private, and the site may be served under several names.
  const headers = { "access-control-allow-origin": "*" };
  if (typeof outcome === "string") {
    const status = STATUS_OF_FAULT[outcome];
    return Response.json({ fault: outcome, message: WORDS[outcome] }, { status, headers });
  }
  return Response.json({ id: String(outcome.id), is_held: outcome.isHeld }, { headers });
}

/**
 * @param {Receipt | Fault} outcome
 * @param {Fields} fields
 * @param {string} pageLink
 */
function answerReader(outcome, fields, pageLink) {
  const back = pageLink && html`<p><a class="button" href="${pageLink}">${WORDS.back}</a></p>`;
  if (typeof outcome !== "string") {
    return page(WORDS.thanks, html`<p>${outcome.isHeld ? WORDS.held : WORDS.accepted}</p>${back}`);
  }

  const text =
    fields.content &&
    html`<label>${WORDS.keepIt}<textarea rows="8" readonly>${fields.content}</textarea></label>`;
  const body = html`<p role="alert">${WORDS[outcome]}</p>${text}${back}`;
  return page(WORDS.sorry, body, STATUS_OF_FAULT[outcome]);
}

// Telling spam at once, so that it wakes no build. `postil pull` has the last word: it also runs
// the site's hooks, and knows blocked emails, duplicates and the scripts that have no word breaks.

import { ipOf, isInNetwork } from "./address.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Fields} Fields
 * @typedef {{ state: "spam" | "held", reason: string }} Objection
 *
 * @typedef {object} Rules The site's settings, as the last pull sent them.
 * @property {boolean} moderate
 * @property {number} max_length
 * @property {string[]} honeypots
 * @property {string[]} words
 * @property {number} max_links
 * @property {string[]} blocked_networks
 * @property {string} language The site's own.
 * @property {Record<string, Record<string, string>>} replies What a reader is told, by language.
 */

const AKISMET = "https://rest.akismet.com/1.1/comment-check";
const AKISMET_TIME_LIMIT = 5000;

/**
 * Gives the site's rules, or postil's defaults before the first pull.
 * @param {import("./store.js").Store} store
 * @param {Settings} settings
 * @returns {Rules}
 */
export function rulesOf(store, settings) {
  return {
    moderate: settings.moderatesAtFirst,
    max_length: 20_000,
    honeypots: ["honeypot"],
    words: [],
    max_links: Infinity,
    blocked_networks: [],
    language: "en",
    replies: {},
    ...store.get("rules"),
  };
}

/**
 * Says why the site's own rules make a comment spam.
 * @param {Rules} rules
 * @param {Request} request
 * @param {URLSearchParams} form
 * @param {Fields} fields
 * @returns {Objection | undefined}
 */
export function objectionOfRules(rules, request, form, fields) {
  const honeypot = rules.honeypots.find((name) => form.get(name)?.trim());
  if (honeypot) return spam(`honeypot: \`${honeypot}\` is filled in`);

  const ip = ipOf(request);
  if (ip && rules.blocked_networks.some((network) => isInNetwork(ip, network))) {
    return spam("blocked: the IP is blocked");
  }

  const text = spaced([fields.content, fields.name, fields.url].join(" | "));
  const word = rules.words.find((word) => word.trim() && text.includes(spaced(word)));
  if (word) return spam(`words: it holds \`${word}\``);

  const links = new Set(fields.content.match(/https?:\/\/[^\s<>()[\]"]+/gi)).size;
  if (links > rules.max_links) {
    return spam(`links: it has ${links}, and the limit is ${rules.max_links}`);
  }
  return undefined;
}

/**
 * Puts one space on each side of every word and sign, so that only whole words are found.
 * @param {string} text
 */
function spaced(text) {
  const parts = text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+|\S/gu) ?? [];
  return ` ${parts.join(" ")} `;
}

/**
 * Asks Akismet, if there is a key. A comment that it could not judge is held for the owner.
 * @param {Settings} settings
 * @param {Request} request
 * @param {{ page: string, fields: Fields }} comment
 * @returns {Promise<Objection | undefined>}
 */
export async function objectionOfAkismet(settings, request, { page, fields }) {
  if (!settings.akismetKey) return undefined;
  const body = new URLSearchParams({
    api_key: settings.akismetKey,
    blog: settings.site,
    permalink: page,
    user_ip: ipOf(request),
    user_agent: request.headers.get("user-agent") ?? "",
    comment_type: "comment",
    comment_author: fields.name,
    comment_author_email: fields.email,
    comment_author_url: fields.url,
    comment_content: fields.content,
  });

  let trouble = "it did not answer";
  try {
    const signal = AbortSignal.timeout(AKISMET_TIME_LIMIT);
    const response = await fetch(AKISMET, { method: "POST", body, signal, redirect: "manual" });
    const verdict = await response.text();
    if (verdict === "true") return spam("Akismet says so");
    if (verdict === "false") return undefined;
    trouble = response.headers.get("x-akismet-debug-help") ?? `it answered ${response.status}`;
  } catch {
    // What the comment is held for says all there is to know.
  }
  return { state: "held", reason: `Akismet could not check it: ${trouble}` };
}

/**
 * @param {string} reason
 * @returns {Objection}
 */
function spam(reason) {
  return { state: "spam", reason };
}

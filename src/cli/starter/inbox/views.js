// What the owner sees. Comments are shown as they were typed, so that every link is plain to see.

import { html, page } from "./html.js";
import { canBuild } from "./wake.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {import("./store.js").Comment} Comment
 * @typedef {import("./store.js").State} State
 * @typedef {{ state: State, title: string, whenEmpty: string }} List
 */

const PAGE_SIZE = 50;

/** @type {List[]} */
const LISTS = [
  { state: "held", title: "Waiting", whenEmpty: "Nothing is waiting." },
  { state: "accepted", title: "Accepted", whenEmpty: "The site has all accepted comments." },
  { state: "refused", title: "Refused", whenEmpty: "The site has refused nothing." },
  { state: "spam", title: "Spam", whenEmpty: "There is no spam." },
];

const DONE = new Map([
  ["approve", "Approved. It appears with the next build."],
  ["reply", "Approved and answered. Both appear with the next build."],
  ["spam", "Marked as spam."],
  ["delete", "Deleted."],
  ["gone", "That comment has left the inbox. If the site has it, use `postil comment` there."],
  ["nothing", "Nothing was done: a reply needs a text."],
]);

const SIGN_IN_FAULTS = {
  wrong: "That is not the password.",
  "too often": "Too many wrong passwords. Try again in ten minutes.",
  expired: "You were signed out, so nothing was done.",
};

/**
 * @param {Settings} settings
 * @param {keyof typeof SIGN_IN_FAULTS} [fault]
 */
export function signInPage(settings, fault) {
  if (!settings.token) {
    const command = html`<code>npx wrangler secret put POSTIL_INBOX_TOKEN</code>`;
    return page("Inbox", html`<p>The inbox takes no comments until you run ${command}.</p>`, 503);
  }
  const body = html`${fault && notice(SIGN_IN_FAULTS[fault])}
<form method="post" action="/moderate">
<label>Password
<input type="password" name="password" autocomplete="current-password" required autofocus></label>
<button class="main" name="action" value="sign-in">Sign in</button>
</form>`;
  return page("Inbox", body, fault ? 403 : 200);
}

/**
 * @param {URLSearchParams} query
 * @param {Store} store
 * @param {Settings} settings
 */
export function moderationPage(query, store, settings) {
  const list = LISTS.find(({ state }) => state === query.get("list")) ?? LISTS[0];
  const comments = store.newest(list.state, PAGE_SIZE, Number(query.get("before")) || undefined);
  const done = DONE.get(query.get("done") ?? "");
  const last = comments.at(PAGE_SIZE - 1);

  const body = html`<nav>${LISTS.map((other) => tab(other, other === list, store))}</nav>
${done && html`<p role="status">${done}</p>`}
${troubles(store, settings).map(notice)}
${comments.length === 0 ? html`<p>${list.whenEmpty}</p>` : comments.map(card)}
${last && html`<p><a href="?list=${list.state}&amp;before=${last.id}">Older</a></p>`}
<form method="post"><button name="action" value="sign-out">Sign out</button></form>`;
  return page("Inbox", body);
}

/**
 * @param {List} list
 * @param {boolean} isCurrent
 * @param {Store} store
 */
function tab({ state, title }, isCurrent, store) {
  const current = isCurrent && html` aria-current="page"`;
  return html`<a href="?list=${state}"${current}>${title} ${store.count(state)}</a>`;
}

/** @param {string} text */
function notice(text) {
  return html`<p class="notice" role="alert">${text}</p>`;
}

/**
 * Lists what keeps comments from reaching the site or the owner.
 * @param {Store} store
 * @param {Settings} settings
 */
function troubles(store, settings) {
  const buildFault = store.get("build")?.fault;
  const noticeFault = store.get("notice")?.fault;
  const isFull = store.count("held", "accepted", "refused") >= settings.maxHeld;

  const found = [];
  if (!settings.site) found.push("SITE_URL is not an address, so readers are not led back.");
  if (!canBuild(settings)) {
    found.push("No build is started: set DEPLOY_HOOK, or GITHUB_TOKEN and GITHUB_REPOSITORY.");
  }
  if (buildFault) found.push(`The last build could not be started: ${buildFault}.`);
  if (noticeFault) found.push(`The last notice could not be sent: ${noticeFault}.`);
  if (isFull) found.push("The inbox is full. Delete some, or run `postil pull --confirm`.");
  return found;
}

/** @param {Comment} comment */
function card({ id, state, reason, page, fields, isByOwner }) {
  const contact = [fields.email, fields.url].filter(Boolean).join(" · ");
  const place = page ? html`<a href="${page}">${fields.thread}</a>` : fields.thread;
  const time = new Date(id).toISOString().slice(0, 16).replace("T", " ");

  return html`<article id="comment-${id}">
<p><b><bdi>${isByOwner ? "Your reply" : fields.name}</bdi></b>
<small>${contact}</small>
<small>${time} UTC, ${fields.parent && "a reply "}on ${place}</small></p>
${reason && html`<p class="notice">Why it is ${state}: ${reason}</p>`}
<pre dir="auto">${fields.content}</pre>
<form method="post" class="actions"><input type="hidden" name="id" value="${id}">
${state !== "accepted" && html`<button name="action" value="approve">Approve</button>`}
${state !== "spam" && html`<button name="action" value="spam">Spam</button>`}
<button name="action" value="delete">Delete</button>
</form>
<details><summary>Reply</summary>
<form method="post"><input type="hidden" name="id" value="${id}">
<label>Your reply, in Markdown<textarea name="content" rows="4" required></textarea></label>
<button class="main" name="action" value="reply">Approve and reply</button>
</form></details>
</article>`;
}

/**
 * Makes the Atom feed of what waits for the owner.
 * @param {string} origin
 * @param {Store} store
 */
export function feed(origin, store) {
  const comments = [...store.newest("held", PAGE_SIZE), ...store.newest("refused", PAGE_SIZE)];
  const entries = comments.map(
    ({ id, state, reason, fields }) => html`<entry>
<id>${origin}/moderate#comment-${id}</id>
<title>${fields.name} on ${fields.thread}</title>
<author><name>${fields.name}</name></author>
<updated>${new Date(id).toISOString()}</updated>
<link href="${origin}/moderate?list=${state}#comment-${id}"/>
<content type="text">${reason && `(${reason})\n\n`}${fields.content}</content>
</entry>`,
  );

  const document = html`<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
<id>${origin}/feed</id>
<title>Comments that wait</title>
<updated>${new Date(store.get("lastId") ?? 0).toISOString()}</updated>
<link rel="self" href="${origin}/feed"/>
${entries}
</feed>`;
  const headers = { "content-type": "application/atom+xml", "cache-control": "no-store" };
  return new Response(document.text, { headers });
}

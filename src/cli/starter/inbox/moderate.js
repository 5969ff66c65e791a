// What the owner asks for: signing in, the moderation page and its buttons, and the feed.

import { basicPassword, isSignedIn, noSessionCookie, sessionCookie } from "./access.js";
import { sign, trySecret } from "./access.js";
import { html, page, redirect } from "./html.js";
import { fieldsOf } from "./store.js";
import { feed, moderationPage, signInPage } from "./views.js";
import { schedule } from "./wake.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {import("./store.js").Comment} Comment
 */

const HOME = "/moderate";

/**
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
export async function answerModerator(request, store, settings) {
  const url = new URL(request.url);
  if (url.pathname === "/feed") return answerFeedReader(request, store, settings);
  if (url.pathname === "/") return redirect(HOME);
  if (url.pathname !== HOME) return page("Not found", html`<p>There is no such page.</p>`, 404);

  if (request.method !== "POST") {
    if (!(await isSignedIn(request, settings))) return signInPage(settings);
    return moderationPage(url.searchParams, store, settings);
  }

  // The cookie alone proves nothing: another site on the same domain could have sent the form.
  if (request.headers.get("origin") !== url.origin) {
    return page("Refused", html`<p>This form was not sent from the moderation page.</p>`, 403);
  }
  const form = new URLSearchParams(await request.text());
  if (form.get("action") === "sign-in") return signIn(form, request, store, settings);
  if (form.get("action") === "sign-out") return redirect(HOME, { "set-cookie": noSessionCookie() });
  if (!(await isSignedIn(request, settings))) return signInPage(settings, "expired");

  const back = new URLSearchParams({ list: url.searchParams.get("list") ?? "held" });
  back.set("done", await act(form, store, settings));
  return redirect(`${HOME}?${back}`);
}

/**
 * @param {URLSearchParams} form
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
async function signIn(form, request, store, settings) {
  const secret = { given: form.get("password")?.trim() ?? "", expected: settings.password };
  const attempt = await trySecret(secret, request, store);
  if (attempt !== "right") return signInPage(settings, attempt);
  return redirect(HOME, { "set-cookie": await sessionCookie(settings) });
}

/**
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
async function answerFeedReader(request, store, settings) {
  const secret = { given: basicPassword(request), expected: settings.password };
  if ((await trySecret(secret, request, store)) === "right") {
    return feed(new URL(request.url).origin, store);
  }
  const headers = { "www-authenticate": 'Basic realm="Inbox", charset="UTF-8"' };
  return new Response("Give any name, and the moderator's password.", { status: 401, headers });
}

/**
 * Does what a button says, and gives the name of what was done.
 * @param {URLSearchParams} form
 * @param {Store} store
 * @param {Settings} settings
 */
async function act(form, store, settings) {
  const id = Number(form.get("id")) || 0;
  const content = form.get("content")?.trim() ?? "";
  const fingerprint = await sign(settings.password, `reply ${id} ${content}`);

  const comment = store.byId(id);
  if (!comment || comment.state === "deleted") return "gone";
  const action = form.get("action");
  if (action === "approve") {
    approve(comment, store, settings);
  } else if (action === "spam") {
    reject({ ...comment, state: "spam", reason: "you said so" }, store, settings);
  } else if (action === "delete") {
    reject({ ...comment, state: "deleted", fields: fieldsOf({}) }, store, settings);
  } else if (action === "reply" && content) {
    approve(comment, store, settings);
    if (!store.byFingerprint(fingerprint)) store.add(replyTo(comment, content), fingerprint);
  } else {
    return "nothing";
  }
  return action;
}

/**
 * @param {Comment} comment
 * @param {Store} store
 * @param {Settings} settings
 */
function approve(comment, store, settings) {
  store.update({ ...comment, state: "accepted", reason: "", isApproved: true });
  schedule("build", store, settings);
}

/**
 * Keeps a comment from the site. One that a pull has fetched may be there already, so the next
 * pull is told.
 * @param {Comment} rejected
 * @param {Store} store
 * @param {Settings} settings
 */
function reject(rejected, store, settings) {
  if (rejected.state === "deleted" && !rejected.wasFetched) {
    store.remove(rejected.id);
    return;
  }
  store.update({ ...rejected, isApproved: false });
  if (rejected.wasFetched) schedule("build", store, settings);
}

/**
 * Makes the owner's reply. `postil pull` gives it the owner's name.
 * @param {Comment} parent
 * @param {string} content
 * @returns {Omit<Comment, "id" | "wasFetched">}
 */
function replyTo({ id, page, fields: { thread } }, content) {
  const fields = fieldsOf({ thread, parent: String(id), content });
  return { state: "accepted", reason: "", page, fields, isApproved: true, isByOwner: true };
}

// What `postil pull` asks. Every request may arrive twice, and only `forget` removes anything.

import { credentials, trySecret } from "./access.js";
import { fieldsOf } from "./store.js";
import { schedule } from "./wake.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {import("./store.js").Comment} Comment
 */

/** The version of this interface, which postil checks. */
const VERSION = 1;
const PAGE_SIZE = 100;

/**
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
export async function answerApi(request, store, settings) {
  if (!settings.token) return fault(401, "the Worker's secret POSTIL_INBOX_TOKEN is not set");
  const secret = { given: credentials(request, "Bearer"), expected: settings.token };
  const attempt = await trySecret(secret, request, store);
  if (attempt === "too often") return fault(403, "too many wrong tokens; wait ten minutes");
  if (attempt === "wrong") return fault(401, "the token is wrong");

  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/api/comments") {
    return Response.json(list(Number(searchParams.get("after")) || 0, store));
  }

  /** @type {any} */
  const body = await request.json().catch(() => null);
  if (pathname === "/api/rules" && body) {
    takeRules(body, store);
  } else if (pathname === "/api/objections" && Array.isArray(body)) {
    takeObjections(body, store, settings);
  } else if (pathname === "/api/forget" && Array.isArray(body)) {
    forget(body, store);
  } else {
    return fault(400, "the inbox does not know this request");
  }
  return Response.json({});
}

/**
 * @param {number} status
 * @param {string} message
 */
function fault(status, message) {
  return Response.json({ message }, { status });
}

/**
 * Lists one page of what the site should take in, or take back.
 * @param {number} after
 * @param {Store} store
 */
function list(after, store) {
  const comments = store.forTheSite(after, PAGE_SIZE);
  for (const comment of comments) {
    if (!comment.wasFetched) store.update({ ...comment, wasFetched: true });
  }
  return {
    version: VERSION,
    comments: comments.map(describe),
    waiting: store.count("held"),
    next: comments.at(PAGE_SIZE - 1)?.id ?? null,
  };
}

/** @param {Comment} comment */
function describe({ id, state, fields, isApproved, isByOwner }) {
  const shared = state === "spam" ? fieldsOf({}) : fields;
  return { id, state, fields: shared, is_approved: isApproved, is_by_owner: isByOwner };
}

/**
 * @param {import("./guard.js").Rules} rules
 * @param {Store} store
 */
function takeRules(rules, store) {
  store.set("rules", rules);
  if (rules.moderate) store.holdUnapproved();
}

/**
 * Notes why the site did not take some comments. What the owner decided meanwhile stands.
 * @param {{ id: number, state: "spam" | "refused", reason: string }[]} objections
 * @param {Store} store
 * @param {Settings} settings
 */
function takeObjections(objections, store, settings) {
  for (const { id, state, reason } of objections) {
    const comment = store.byId(id);
    if (comment?.state !== "accepted" && comment?.state !== "refused") continue;
    if (state === "spam" && comment.isApproved) continue;

    store.update({ ...comment, state, reason, wasFetched: false });
    if (state === "refused" && comment.state !== "refused") schedule("notice", store, settings);
  }
}

/**
 * Forgets the comments that the site holds, unless the owner has judged one since it was listed.
 * @param {{ id: number, state: string }[]} settled
 * @param {Store} store
 */
function forget(settled, store) {
  for (const { id, state } of settled) {
    const now = store.byId(id)?.state;
    if (now === state || (now === "refused" && state === "accepted")) store.remove(id);
  }
}

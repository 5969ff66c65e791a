// The inbox of a postil site: it holds readers' comments until `postil pull` has put them into git.
//
// The Worker hands every request to one Durable Object, which has the database (store.js). There:
//
// 1. a reader posts a comment (post.js), which passes the guard (guard.js);
// 2. the owner approves, rejects or answers it (moderate.js, behind access.js);
// 3. an alarm starts a build and sends a notice (wake.js);
// 4. `postil pull` fetches it, and after the push lets the inbox forget it (api.js).

import { DurableObject } from "cloudflare:workers";
import { answerApi } from "./api.js";
import { answerModerator } from "./moderate.js";
import { postComment } from "./post.js";
import { readSettings } from "./settings.js";
import { Store } from "./store.js";
import { doWhatIsDue, setAlarm } from "./wake.js";

/**
 * @typedef {import("./settings.js").Variables} Variables
 * @typedef {Variables & { INBOX: DurableObjectNamespace }} Env
 */

/** Well above the longest comment that a form can send with the default `max_length`. */
const MAX_BODY_BYTES = 1_000_000;

export default {
  /**
   * @param {Request} request
   * @param {Env} env
   */
  async fetch(request, env) {
    const body = request.method === "POST" ? await readBody(request) : null;
    const inbox = env.INBOX.get(env.INBOX.idFromName("inbox"));
    const { url, method, headers } = request;
    return inbox.fetch(url, { method, headers, body, redirect: "manual" });
  },
};

/**
 * Reads a request's body. One that is too large becomes empty, and is refused as such.
 * @param {Request} request
 */
async function readBody(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request.body ?? []) {
    size += chunk.byteLength;
    if (size > MAX_BODY_BYTES) return "";
    chunks.push(chunk);
  }
  return new Blob(chunks).text();
}

/** @extends {DurableObject<Env>} */
export class Inbox extends DurableObject {
  store = new Store(this.ctx.storage.sql);
  settings = readSettings(this.env);

  /** @param {Request} request */
  async fetch(request) {
    const response = await this.route(request);
    await setAlarm(this.ctx.storage, this.store);
    return response;
  }

  async alarm() {
    await doWhatIsDue(this.store, this.settings);
    await setAlarm(this.ctx.storage, this.store);
  }

  /** @param {Request} request */
  route(request) {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/api/")) {
      return answerApi(request, this.store, this.settings);
    }
    if (pathname === "/" && request.method === "POST") {
      return postComment(request, this.store, this.settings);
    }
    return answerModerator(request, this.store, this.settings);
  }
}

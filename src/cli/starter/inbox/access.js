// Who may do what: the token of `postil pull`, the owner's password, and how often a visitor comes.
// No secret is ever part of an address, and no IP is stored, only a keyed hash for ten minutes.

import { visitorOf } from "./address.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {"right" | "wrong" | "too often"} Attempt
 */

const RATE_WINDOW = 10 * 60 * 1000;
const MAX_WRONG_SECRETS = 10;
const COOKIE = "__Host-session";
const SESSION_SECONDS = 30 * 24 * 60 * 60;

const encoder = new TextEncoder();

/**
 * Hashes a text with a key.
 * @param {string} key
 * @param {string} text
 */
export async function sign(key, text) {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const secret = await crypto.subtle.importKey("raw", encoder.encode(key), algorithm, false, [
    "sign",
  ]);
  const bytes = new Uint8Array(await crypto.subtle.sign("HMAC", secret, encoder.encode(text)));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * Compares two secrets by their hashes, so that the time it takes tells nothing about either.
 * @param {string} given
 * @param {string} expected
 */
async function isSame(given, expected) {
  const key = crypto.randomUUID();
  return (await sign(key, given)) === (await sign(key, expected));
}

/**
 * Counts a comment against its sender's allowance, and says whether that had room for it.
 * @param {Request} request
 * @param {Store} store
 * @param {Settings} settings
 */
export async function mayPost(request, store, settings) {
  const visitor = await sign(settings.token, `post ${visitorOf(request)}`);
  if (store.visits(visitor) >= settings.rateLimit) return false;
  store.countVisit(visitor, RATE_WINDOW);
  return true;
}

/**
 * Checks a secret, unless its sender has guessed wrong too often.
 * @param {{ given: string, expected: string }} secret
 * @param {Request} request
 * @param {Store} store
 * @returns {Promise<Attempt>}
 */
export async function trySecret({ given, expected }, request, store) {
  if (!given || !expected) return "wrong";
  const visitor = await sign(expected, `guess ${visitorOf(request)}`);
  const isRight = await isSame(given, expected);

  // Nothing is awaited from here on, so guesses that come at once are all counted.
  if (store.visits(visitor) >= MAX_WRONG_SECRETS) return "too often";
  if (isRight) return "right";
  store.countVisit(visitor, RATE_WINDOW);
  return "wrong";
}

/**
 * Gives what follows a scheme in the `Authorization` header.
 * @param {Request} request
 * @param {"Bearer" | "Basic"} scheme
 */
export function credentials(request, scheme) {
  const header = request.headers.get("authorization") ?? "";
  return header.startsWith(`${scheme} `) ? header.slice(scheme.length + 1).trim() : "";
}

/**
 * Gives the password that a feed reader sent. The user's name does not count.
 * @param {Request} request
 */
export function basicPassword(request) {
  try {
    const bytes = Uint8Array.from(atob(credentials(request, "Basic")), (c) => c.charCodeAt(0));
    const pair = new TextDecoder().decode(bytes);
    return pair.slice(pair.indexOf(":") + 1);
  } catch {
    return "";
  }
}

/**
 * Makes the cookie that keeps the owner signed in. A new password or token ends every session.
 * @param {Settings} settings
 */
export async function sessionCookie(settings) {
  const expires = String(Date.now() + SESSION_SECONDS * 1000);
  return cookie(`${expires}.${await signSession(expires, settings)}`, SESSION_SECONDS);
}

/** Makes the cookie that signs the owner out. */
export function noSessionCookie() {
  return cookie("", 0);
}

/**
 * @param {Request} request
 * @param {Settings} settings
 */
export async function isSignedIn(request, settings) {
  const cookies = request.headers.get("cookie") ?? "";
  const [, expires, signature] = cookies.match(`(?:^|; )${COOKIE}=(\\d+)\\.(\\w+)`) ?? [];
  if (!settings.password || !expires || Number(expires) < Date.now()) return false;
  return isSame(signature, await signSession(expires, settings));
}

/**
 * @param {string} expires
 * @param {Settings} settings
 */
function signSession(expires, { token, password }) {
  return sign(`${token} ${password}`, `session ${expires}`);
}

/**
 * @param {string} value
 * @param {number} seconds
 */
function cookie(value, seconds) {
  return `${COOKIE}=${value}; Max-Age=${seconds}; Path=/; HttpOnly; Secure; SameSite=Lax`;
}

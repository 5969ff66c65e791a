// The searches of short_queries.py: `node short_queries.mjs ENGINE SITE` reads the queries as JSON,
// and prints their ranks and costs. `fetch` reads the site's folder, so nothing is sent anywhere.

import { readFileSync } from "node:fs";
import process from "node:process";
import { gzipSync } from "node:zlib";

/** @typedef {(query: string, batch: number) => AsyncGenerator<string>} Search Yields URLs. */

const SHOWN = 10;
const [engine, site] = process.argv.slice(2);
/** @type {Set<string>} The files that have been read. */
const loaded = new Set();
let imports = 0;

/** @param {string} path */
function read(path) {
  loaded.add(path);
  return readFileSync(site + path);
}

/** @param {string | URL} url */
const pathOf = (url) => decodeURIComponent(new URL(url, "http://localhost").pathname);
globalThis.fetch = async (url) => new Response(read(pathOf(url)));

/**
 * Imports a script anew, so that it remembers nothing.
 * @param {string} path
 */
function importAnew(path) {
  const source = `${read(path).toString("latin1")}\n//${imports++}`;
  return import(`data:text/javascript;base64,${btoa(source)}`);
}

/** @returns {Promise<Search>} */
async function openPostil() {
  const { open } = await importAnew("/search/search.js");
  const index = await open("default", { base: "http://localhost/search/" });
  return async function* (query, limit) {
    for (let offset = 0, total = 1; offset < total; offset += limit) {
      const answer = await index.search(query, { limit, offset });
      total = answer.total_results;
      yield* answer.results.map(({ url }) => url);
    }
  };
}

/** @returns {Promise<Search>} */
async function openPagefind() {
  const pagefind = await importAnew("/pagefind/pagefind.js");
  await pagefind.options({ basePath: "/pagefind/", baseUrl: "/" });
  return async function* (query) {
    const { results } = await pagefind.search(query);
    for (const result of results) yield (await result.data()).url;
  };
}

/**
 * Gives the place of the first right page among the pages found, or 0 if it is not shown.
 * @type {(search: Search, query: { text: string, right: string[] }) => Promise<number>}
 */
async function rankOf(search, { text, right }) {
  const pages = new Set();
  for await (const url of search(text, 3)) {
    const page = pathOf(url).replace(/\/$/, "/index.html").slice(1);
    pages.add(page);
    if (right.includes(page)) return pages.size;
    if (pages.size === SHOWN) break;
  }
  return 0;
}

/** @type {(search: Search, text: string) => Promise<void>} */
async function showResults(search, text) {
  const urls = [];
  for await (const url of search(text, SHOWN)) {
    if (urls.push(url) === SHOWN) break;
  }
}

function loadedBytes() {
  const files = [...loaded].map((path) => readFileSync(site + path));
  return files.reduce((sum, bytes) => sum + Math.min(bytes.length, gzipSync(bytes).length), 0);
}

const openEngine = engine === "postil" ? openPostil : openPagefind;
const { queries, cold } = JSON.parse(readFileSync(0, "utf8"));
const answer = { ranks: [], bytes: [], milliseconds: [] };

const search = await openEngine();
for (const query of queries) answer.ranks.push(await rankOf(search, query));

for (const text of cold) {
  loaded.clear();
  const fresh = await openEngine();
  await showResults(fresh, text);
  answer.bytes.push(loadedBytes());

  const before = process.cpuUsage();
  await showResults(fresh, text);
  const { user, system } = process.cpuUsage(before);
  answer.milliseconds.push((user + system) / 1000);
}
console.log(JSON.stringify(answer));

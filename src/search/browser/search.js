// The public API: `open(name)` gives an index, whose `search` answers as `postil search` does.

import { searchAlgolia } from "./algolia.js";
import { rankBm25 } from "./bm25.js";
import { cleanQuery, rankComb } from "./comb.js";
import { Files, recordsIn } from "./files.js";
import { snippetOf } from "./snippet.js";
import { lengthOf, soundexCodes, soundexOf, textOf } from "./words.js";

/**
 * @typedef {import("./files.js").Hit} Hit
 * @typedef {import("./files.js").Stored} Stored
 * @typedef {{ limit: number, offset: number, filters: [string, string[]][] }} Request
 * @typedef {{ total_results: number, results: Stored[] } & Record<string, any>} Answer
 * @typedef {(query: string) => string} Transformer
 * @typedef {object} SearchOptions
 * @property {number} [limit]
 * @property {number} [offset]
 * @property {Record<string, unknown>} [filters] Each field must have its value, or one of a list.
 * @property {boolean} [group_by_page]
 */

const FORMAT_VERSION = 1;
const MAX_QUERY_CHARACTERS = 500;

/** @param {string} word */
export const soundex = (word) => soundexOf(word);

/** @param {unknown} value */
const valuesOf = (value) =>
  [value].flat().flatMap((item) => (typeof item === "object" || item === undefined ? [] : String(item).trim() || []));

/** @type {(url: URL, init?: RequestInit) => Promise<any>} */
async function fetchJson(url, init) {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`Cannot load ${url}: ${response.status}`);
  return response.json();
}

/** @type {(index: Files, hits: Hit[], filter: [string, string[]]) => Promise<Hit[]>} */
async function filtered(index, hits, [field, wanted]) {
  if (Object.hasOwn(index.manifest.facets, field)) {
    const lists = await Promise.all(wanted.map((value) => index.encoded("facets", `${field}=${value}`)));
    const holders = new Set(lists.flatMap(recordsIn));
    return hits.filter(({ record }) => holders.has(record));
  }
  const stored = await Promise.all(hits.map(({ record }) => index.record(record)));
  return hits.filter((_, at) => valuesOf(stored[at][field]).some((value) => wanted.includes(value)));
}

/**
 * Sorts the hits, fetching records until it is known which match and the first `count` have their true scores.
 * @type {(index: Files, hits: Hit[], rescore: (stored: Stored) => number, count: number) => Promise<Hit[]>}
 */
async function settled(index, hits, rescore, count) {
  const { score_threshold, sort_by_score } = index.manifest.settings;
  const settle = async (/** @type {Hit} */ hit) =>
    Object.assign(hit, { score: rescore(await index.record(hit.record)), isBound: false });
  const passes = (/** @type {Hit} */ { score }) => score >= score_threshold;
  await Promise.all(hits.filter((hit) => hit.isUnsure && passes(hit)).map(settle));
  const kept = hits.filter(passes);
  for (;;) {
    kept.sort((a, b) => (sort_by_score && b.score - a.score) || a.record - b.record);
    const open = kept.slice(0, count).filter(({ isBound }) => isBound);
    if (!open.length) return kept;
    await Promise.all(open.map(settle));
  }
}

/** @type {(results: Stored[], name: string, keys: string[]) => object[]} */
function grouped(results, name, keys) {
  const groups = new Map();
  for (const result of results) {
    const key = keys.map((key) => result[key]).find((value) => typeof value === "string") ?? "";
    groups.set(key, [...(groups.get(key) ?? []), result]);
  }
  return [...groups].map(([key, results]) => ({ [name]: key, results }));
}

/** @type {(index: Files, typed: string, request: Request) => Promise<Answer>} */
async function searchLocal(index, typed, { limit, offset, filters }) {
  const { settings, snippet_fields } = index.manifest;
  const least = Math.max(1, settings.min_characters);
  if (lengthOf(cleanQuery(typed)) < least) {
    const message = `The query is too short: it needs at least ${least} character${least === 1 ? "" : "s"}.`;
    return { total_results: 0, results: [], message };
  }
  const query = settings.soundex ? `${soundexCodes(typed)} ${typed}` : typed;
  const ranked = await (settings.ranking === "bm25" ? rankBm25 : rankComb)(index, query);
  let { hits } = ranked;
  for (const filter of filters) hits = await filtered(index, hits, filter);
  const end = Math.min(offset + limit, settings.limit ?? Infinity);
  hits = await settled(index, hits, ranked.rescore ?? (() => 0), end);

  const describe = async (/** @type {Hit} */ { record, score }) => {
    const stored = await index.record(record);
    const texts = snippet_fields.map((field) => textOf(stored[field]));
    return { ...stored, search_score: score, search_snippet: snippetOf(texts, ranked.needles) };
  };
  const results = await Promise.all(hits.slice(offset, end).map(describe));
  /** @type {Answer} */
  const answer = { total_results: Math.min(hits.length, settings.limit ?? Infinity), results };
  if (settings.enable_too_many_results && hits.length > answer.total_results) {
    answer.too_many_results = true;
    answer.message = `Too many results: ${answer.total_results} of ${hits.length} are shown.`;
  }
  if (ranked.corrections?.length) answer.corrections = ranked.corrections;
  if (settings.group_by_category) answer.categories = grouped(results, "category", ["collection", "kind"]);
  return answer;
}

/**
 * Opens the index that lies in the folder `name` beside this script, or under `base`.
 * @param {string} [name]
 * @param {{ base?: string | URL, query_transformers?: Transformer[] }} [options]
 */
export async function open(name = "default", { base = "./", query_transformers = [] } = {}) {
  const folder = new URL(`${String(base).replace(/\/?$/, "/")}${encodeURIComponent(name)}/`, import.meta.url);
  const connect = async () => {
    const manifest = await fetchJson(new URL("index.json", folder), { cache: "no-cache" });
    if (manifest.version !== FORMAT_VERSION) throw new Error("The search index has changed; reload the page.");
    return new Files(manifest, (path) => fetchJson(new URL(path, folder)));
  };
  let index = await connect();
  return {
    /** @type {Record<string, string[]>} The commonest values of each field that is made for filtering. */
    facets: index.manifest.facets,

    /** @type {(query: string, options?: SearchOptions) => Promise<Answer>} */
    async search(query, { limit, offset = 0, filters = {}, group_by_page = false } = {}) {
      const transformed = query_transformers.reduce((text, transform) => transform(text), String(query ?? ""));
      const typed = [...transformed.trim()].slice(0, MAX_QUERY_CHARACTERS).join("");
      /** @type {[string, string[]][]} */
      const wanted = Object.entries(filters).map(([field, value]) => [field, valuesOf(value)]);
      const request = { limit: limit ?? Infinity, offset, filters: wanted.filter(([, values]) => values.length) };
      /** @type {() => Promise<Answer>} */
      const ask = () =>
        index.manifest.driver === "algolia"
          ? searchAlgolia(index.manifest, typed, request)
          : searchLocal(index, typed, request);
      // A deploy since the page was opened removes files that the old index names.
      const answer = await ask().catch(async () => {
        index = await connect();
        return ask();
      });
      if (group_by_page) answer.pages = grouped(answer.results, "page", ["page", "id"]);
      return answer;
    },
  };
}

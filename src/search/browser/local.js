// Answering from the files of a local index, as `../index.rs` and `../request.rs` do.

import { rankBm25 } from "./bm25.js";
import { cleanQuery, rankComb } from "./comb.js";
import { recordsIn } from "./files.js";
import { soundexCodes } from "./language.js";
import { snippetCutter } from "./snippet.js";
import { lengthOf, textOf } from "./words.js";

/**
 * @typedef {import("./files.js").Answer} Answer
 * @typedef {import("./files.js").Files} Index
 * @typedef {import("./files.js").Hit} Hit
 * @typedef {import("./files.js").Request} Request
 * @typedef {import("./files.js").Stored} Stored
 */

const MESSAGES = {
  /** @param {number} least */
  tooShort: (least) =>
    `The query is too short: it needs at least ${least} character${least === 1 ? "" : "s"}.`,
  /** @type {(shown: number, found: number) => string} */
  tooMany: (shown, found) => `Too many results: ${shown} of ${found} are shown.`,
};

/** @type {(least: number) => Answer} */
export function tooShort(least) {
  return { total_results: 0, results: [], message: MESSAGES.tooShort(least) };
}

/**
 * Says in an answer that only its `total_results` of the `found` can be had, if that is so.
 * @type {(answer: Answer, found: number) => void}
 */
export function addTooMany(answer, found) {
  if (found <= answer.total_results) return;
  answer.too_many_results = true;
  answer.message = MESSAGES.tooMany(answer.total_results, found);
}

/**
 * Groups results by the first of `keys` that each has. A group gives that value under `name`.
 * @type {(results: Stored[], name: string, keys: string[]) => object[]}
 */
export function grouped(results, name, keys) {
  const groups = new Map();
  for (const result of results) {
    const key = keys.map((key) => result[key]).find((value) => typeof value === "string") ?? "";
    if (!groups.has(key)) groups.set(key, { [name]: key, results: [] });
    groups.get(key).results.push(result);
  }
  return [...groups.values()];
}

/**
 * Gives the texts by which a filter compares a value or a list.
 * @param {unknown} value
 */
export function valuesOf(value) {
  const items = [value].flat().filter((item) => typeof item !== "object" && item !== undefined);
  return items.map((item) => String(item).trim()).filter(Boolean);
}

/** @type {(index: Index, hits: Hit[], field: string, wanted: string[]) => Promise<Hit[]>} */
async function filtered(index, hits, field, wanted) {
  if (Object.hasOwn(index.manifest.facets, field)) {
    const fetching = wanted.map((value) => index.encoded("facets", `${field}=${value}`));
    const holders = new Set((await Promise.all(fetching)).flatMap(recordsIn));
    return hits.filter(({ record }) => holders.has(record));
  }
  const stored = await Promise.all(hits.map(({ record }) => index.record(record)));
  return hits.filter((_, at) => valuesOf(stored[at][field]).some((own) => wanted.includes(own)));
}

/**
 * Sorts the hits, and fetches records until it is known which match, and the first `count` have
 * their true scores.
 * @type {(index: Index, ranked: import("./files.js").Ranked, count: number) => Promise<Hit[]>}
 */
async function settled(index, { hits, rescore }, count) {
  const { score_threshold, sort_by_score } = index.manifest.settings;
  /** @param {Hit} hit */
  async function settle(hit) {
    Object.assign(hit, { score: rescore?.(await index.record(hit.record)), isBound: false });
  }

  await Promise.all(hits.filter((hit) => hit.isUnsure && hit.score >= score_threshold).map(settle));
  const kept = hits.filter((hit) => hit.score >= score_threshold);
  for (;;) {
    kept.sort((a, b) => (sort_by_score && b.score - a.score) || a.record - b.record);
    const bound = kept.slice(0, count).filter((hit) => hit.isBound);
    if (!bound.length) return kept;
    await Promise.all(bound.map(settle));
  }
}

/** @type {(index: Index, typed: string, request: Request) => Promise<Answer>} */
export async function searchLocal(index, typed, { limit, offset, filters }) {
  const { settings, snippet_fields } = index.manifest;
  const least = Math.max(1, settings.min_characters);
  if (lengthOf(cleanQuery(typed)) < least) return tooShort(least);

  const query = settings.soundex ? `${soundexCodes(typed)} ${typed}` : typed;
  const rank = settings.ranking === "bm25" ? rankBm25 : rankComb;
  const ranked = await rank(index, query);
  for (const [field, wanted] of filters) {
    ranked.hits = await filtered(index, ranked.hits, field, wanted);
  }
  const most = settings.limit ?? Infinity;
  const end = Math.min(offset + limit, most);
  const hits = await settled(index, ranked, end);

  const snippetOf = snippetCutter(ranked.needles);
  const describing = hits.slice(offset, end).map(async ({ record, score }) => {
    const stored = await index.record(record);
    const texts = snippet_fields.map((field) => textOf(stored[field]));
    return { ...stored, search_score: score, search_snippet: snippetOf(texts) };
  });
  const results = await Promise.all(describing);

  /** @type {Answer} */
  const answer = { total_results: Math.min(hits.length, most), results };
  if (settings.enable_too_many_results) addTooMany(answer, hits.length);
  if (ranked.corrections?.length) answer.corrections = ranked.corrections;
  if (settings.group_by_category) {
    answer.categories = grouped(results, "category", ["collection", "kind"]);
  }
  return answer;
}

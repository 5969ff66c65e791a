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
 * Gives the first `count` hits in the order of the results.
 * @type {(hits: Hit[], count: number, isByScore: boolean) => Hit[]}
 */
function firstHits(hits, count, isByScore) {
  let contenders = hits;
  if (isByScore && count >= 1 && count < hits.length) {
    // Bare numbers sort much faster than hits, and tell which score is needed to be shown.
    const scores = new Float64Array(hits.map((hit) => hit.score)).sort();
    const needed = scores[hits.length - Math.ceil(count)];
    contenders = hits.filter((hit) => hit.score >= needed);
  }
  contenders.sort((a, b) => (isByScore && b.score - a.score) || a.record - b.record);
  return contenders.slice(0, count);
}

/**
 * Counts the hits and gives the first `count`. Fetches records until it is known which match, and
 * those first have their true scores.
 * @param {Index} index
 * @param {import("./files.js").Ranked} ranked
 * @param {number} count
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
    const first = firstHits(kept, count, sort_by_score);
    const bound = first.filter((hit) => hit.isBound);
    if (!bound.length) return { found: kept.length, first };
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
  const { found, first } = await settled(index, ranked, end);

  const snippetOf = snippetCutter(ranked.needles);
  const describing = first.slice(offset).map(async ({ record, score }) => {
    const stored = await index.record(record);
    const texts = snippet_fields.map((field) => textOf(stored[field]));
    return { ...stored, search_score: score, search_snippet: snippetOf(texts) };
  });
  const results = await Promise.all(describing);

  /** @type {Answer} */
  const answer = { total_results: Math.min(found, most), results };
  if (settings.enable_too_many_results) addTooMany(answer, found);
  if (ranked.corrections?.length) answer.corrections = ranked.corrections;
  if (settings.group_by_category) {
    answer.categories = grouped(results, "category", ["collection", "kind"]);
  }
  return answer;
}

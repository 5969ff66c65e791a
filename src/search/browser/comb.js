// Comb ranking, with the scores of `../comb/mod.rs`.
//
// Words are scored from the index. A phrase gets only an upper bound from it, and the records that
// may come first are fetched and scored in full.

import { exactCounters, occurrencesOf, wordCounters } from "./comb-counts.js";
import { alternates, englishRoots } from "./language.js";
import { LETTERS, lengthOf, lower, queryWords, textOf, tokensOf } from "./words.js";

/**
 * @typedef {import("./files.js").Manifest} Manifest
 * @typedef {import("./files.js").Stored} Stored
 * @typedef {{ scored: string[], required: string[], disallowed: string[] }} Chunks
 * @typedef {{ word: string, bound: keyof import("./comb-counts.js").Counts }} Probe
 * A word of a phrase, and which of its counts the phrase's cannot exceed.
 * @typedef {Record<string, Awaited<ReturnType<typeof occurrencesOf>>>} Found By word.
 */

const IGNORED = new RegExp(`[^${LETTERS}\\p{White_Space}_\\-.:+\\\\/@&'’‘]`, "gu");

/**
 * Gives a query without the characters that Comb ignores.
 * @param {string} query
 */
export const cleanQuery = (query) => tokensOf(query.replace(IGNORED, "")).join(" ");

/** @param {string} chunk */
const isPhrase = (chunk) => chunk.includes(" ");

/**
 * Rounds away what comes of adding the same numbers in another order than Rust does.
 * @param {number} score
 */
const rounded = (score) => Math.round(score * 1e9) / 1e9;

/** @type {(query: string, settings: import("./files.js").Settings) => Chunks} */
function chunksOf(query, settings) {
  const { query_mode, min_word_characters } = settings;
  const full = lower(cleanQuery(query));
  const chunks = [];
  const required = [];
  const disallowed = [];
  for (const word of query_mode === "whole" ? [] : full.split(" ")) {
    const spare = lengthOf(word) - min_word_characters;
    if (query_mode === "words") chunks.push(word);
    else if (word[0] === "+" && spare > 0) required.push(word.slice(1));
    else if (word[0] === "-" && spare > 0) disallowed.push(word.slice(1));
    else if (spare >= 0) chunks.push(word);
  }
  if (!chunks.length) chunks.push(...required);
  if (settings.include_full_query || query_mode === "whole") chunks.push(full);

  /** @param {string} word */
  const isKept = (word) => word && !settings.stop_words.includes(word);
  const scored = chunks.filter(isKept);
  for (const chunk of [...scored]) {
    if (settings.use_alternates) scored.push(...alternates(chunk));
    const [root] = englishRoots(chunk).sort((a, b) => a.length - b.length);
    if (settings.use_stemming && root && !isPhrase(chunk)) scored.push(root);
  }
  return {
    scored: [...new Set(scored)],
    required: required.filter(isKept),
    disallowed: disallowed.filter(isKept),
  };
}

/** @type {(chunks: Chunks, occurs: (word: string) => boolean) => boolean} */
function isAllowed({ required, disallowed }, occurs) {
  return required.every(occurs) && !disallowed.some(occurs);
}

/**
 * Gives the words of a phrase that are worth looking up: the long ones, and those of `words`.
 * @type {(phrase: string, words: string[]) => Probe[]}
 */
function probesOf(phrase, words) {
  const tokens = phrase.split(" ");
  /** @type {Probe[]} */
  const probes = tokens.map((word) => ({ word, bound: "equal" }));
  probes[0].bound = "ending";
  probes[tokens.length - 1].bound = "starting";

  const least = Math.min(3, Math.max(...tokens.map(lengthOf)));
  return probes.filter(({ word }) => lengthOf(word) >= least || words.includes(word));
}

/** @type {(manifest: Manifest, counters: number[], field: number) => number} */
function pointsFor({ settings, fields }, counters, field) {
  const sum = counters.reduce((sum, counter, at) => sum + counter * settings.match_weights[at], 0);
  return sum * fields[field][1];
}

/**
 * Finds the least and the most that each record may score.
 * @param {Manifest} manifest
 * @param {string[]} words
 * @param {Probe[][]} phrases
 * @param {Found} found
 */
function scoreRanges(manifest, words, phrases, found) {
  /** @type {Map<number, { least: number, most: number }>} */
  const ranges = new Map();
  if (manifest.settings.score_threshold <= 0) {
    for (let record = 0; record < manifest.count; record++) {
      ranges.set(record, { least: 0, most: 0 });
    }
  }

  /** @type {(key: number, counters: number[], isCertain: boolean) => void} */
  function credit(key, counters, isCertain) {
    const fields = manifest.fields.length;
    const record = Math.floor(key / fields);
    const points = pointsFor(manifest, counters, key % fields);
    const { least, most } = ranges.get(record) ?? { least: 0, most: 0 };
    ranges.set(record, { least: isCertain ? least + points : least, most: most + points });
  }

  for (const word of words) {
    for (const [key, tally] of found[word].tallies) credit(key, wordCounters(tally, word), true);
  }
  for (const probes of phrases) {
    const [opening] = probes;
    for (const [key, { first }] of found[opening.word].tallies) {
      const bounds = probes.map(({ word, bound }) => found[word].tallies.get(key)?.[bound] ?? 0);
      const most = Math.min(...bounds);
      const mayStart = Number(opening.bound !== "ending" || first === opening.word);
      if (most) credit(key, [most, mayStart, mayStart], false);
    }
  }
  return ranges;
}

/** @type {(manifest: Manifest, chunks: Chunks, stored: Stored) => number} */
function exactScore(manifest, chunks, stored) {
  const fields = manifest.fields.map(([field]) => tokensOf(lower(textOf(stored[field]))));
  const text = fields.flat().join(" ");
  if (!isAllowed(chunks, (word) => text.includes(word))) return -1;

  let score = 0;
  for (const chunk of chunks.scored) {
    for (const [field, tokens] of fields.entries()) {
      score += pointsFor(manifest, exactCounters(tokens, chunk), field);
    }
  }
  return rounded(score);
}

/**
 * @param {import("./files.js").Files} index
 * @param {string} query
 * @returns {Promise<import("./files.js").Ranked>}
 */
export async function rankComb(index, query) {
  const { manifest } = index;
  const chunks = chunksOf(query, manifest.settings);
  const { scored, required, disallowed } = chunks;
  const words = scored.filter((chunk) => !isPhrase(chunk));
  const phrases = scored.filter(isPhrase).map((phrase) => probesOf(phrase, words));

  const probed = phrases.flat().map(({ word }) => word);
  const needed = [...new Set([...words, ...required, ...disallowed, ...probed])];
  const fetching = needed.map(async (word) => [word, await occurrencesOf(index, word)]);
  /** @type {Found} */
  const found = Object.fromEntries(await Promise.all(fetching));

  const ranges = scoreRanges(manifest, words, phrases, found);
  const unlisted = new Set(Object.values(found).flatMap(({ unlisted }) => unlisted));
  for (const record of unlisted) ranges.set(record, { least: -1, most: Infinity });

  const hits = [];
  for (const [record, { least, most }] of ranges) {
    if (unlisted.has(record) || isAllowed(chunks, (word) => found[word].records.has(record))) {
      const isUnsure = rounded(least) < manifest.settings.score_threshold;
      hits.push({ record, score: rounded(most), isBound: least < most, isUnsure });
    }
  }

  const marked = [...(words.length ? words : scored), ...required].flatMap(queryWords);
  return {
    hits,
    needles: { words: marked.map(({ folded }) => folded), matchInside: true },
    rescore: (stored) => exactScore(manifest, chunks, stored),
  };
}

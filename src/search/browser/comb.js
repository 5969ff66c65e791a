// Comb ranking, with the scores of `../comb/mod.rs`. Words are scored from the index. A phrase only gets an
// upper bound from it, and the records that may come first are fetched and scored in full.

import { numbersIn, recordsIn } from "./files.js";
import { alternates, englishRoots, lengthOf, lower, piecesOf, split, textOf } from "./words.js";

/**
 * @typedef {{ inside: number, starting: number, ending: number, whole: number, equal: number }} Counts
 * @typedef {Counts & { first: string, isAlone: boolean }} Tally What a field holds of a word, and its first token.
 * @typedef {{ chunks: string[], required: string[], disallowed: string[] }} Chunks
 */

/** @param {string} query */
export const cleanQuery = (query) =>
  piecesOf(query.replace(/[^\p{Alphabetic}\p{N}\p{M}\p{White_Space}_\-.:+\\/@&'’‘]/gu, "")).join(" ");

/** @type {(text: string, settings: import("./files.js").Settings) => Chunks} */
function parseChunks(text, settings) {
  const { query_mode: mode, min_word_characters: least } = settings;
  const full = lower(cleanQuery(text));
  /** @type {string[][]} */
  const [chunks, required, disallowed] = [[], [], []];
  for (const word of mode === "whole" ? [] : full.split(" ")) {
    if (mode === "words") chunks.push(word);
    else if (/^[+-]/.test(word) && lengthOf(word) > least) (word[0] === "+" ? required : disallowed).push(word.slice(1));
    else if (lengthOf(word) >= least) chunks.push(word);
  }
  if (!chunks.length) chunks.push(...required);
  if (settings.include_full_query || mode === "whole") chunks.push(full);
  const isWanted = (/** @type {string} */ word) => word && !settings.stop_words.includes(word);
  const all = new Set(chunks.filter(isWanted));
  for (const chunk of [...all]) {
    for (const other of settings.use_alternates ? alternates(chunk) : []) all.add(other);
    const [root] = englishRoots(chunk).sort((a, b) => a.length - b.length);
    if (settings.use_stemming && root && !chunk.includes(" ")) all.add(root);
  }
  return { chunks: [...all], required: required.filter(isWanted), disallowed: disallowed.filter(isWanted) };
}

/** @returns {Tally} */
const emptyTally = () => ({ inside: 0, starting: 0, ending: 0, whole: 0, equal: 0, first: "", isAlone: false });

/** @type {(tally: Tally, word: string, token: string, count: number, repeats: number) => void} */
function countToken(tally, word, token, count, repeats) {
  tally.inside += (token.split(word).length - 1) * count;
  if (token.startsWith(word)) tally.starting += count;
  if (token.endsWith(word)) tally.ending += count;
  if (token === word) {
    tally.equal += count;
    tally.whole += count - repeats;
  }
}

/**
 * A word's counters, in the order of the match weights.
 * @type {(tally: Tally, word: string) => number[]}
 */
function wordCounters({ inside, starting, whole, first, isAlone }, word) {
  const [has, starts, is] = [first.includes(word), first.startsWith(word), first === word].map(Number);
  return [inside, starts, isAlone ? is : 0, inside, starting, whole, has * inside, starts * starting, is * whole];
}

/** @type {(tokens: string[], chunk: string) => number[]} */
function exactCounters(tokens, chunk) {
  const text = tokens.join(" ");
  if (chunk.includes(" ")) return [text.split(chunk).length - 1, Number(text.startsWith(chunk)), Number(text === chunk)];
  const tally = { ...emptyTally(), first: tokens[0] ?? "", isAlone: tokens.length === 1 };
  let wasCounted = false;
  for (const token of tokens) {
    countToken(tally, chunk, token, 1, Number(wasCounted));
    wasCounted = token === chunk && !wasCounted;
  }
  return wordCounters(tally, chunk);
}

/**
 * Where a word occurs, by record and field, and the records that hold it in a token too long to be listed.
 * @param {import("./files.js").Files} index
 * @param {string} word
 */
async function occurrencesOf(index, word) {
  const letters = [...word];
  const grams = letters.slice(0, Math.max(1, letters.length - 2)).map((_, at) => letters.slice(at, at + 3).join(""));
  const sizes = await Promise.all(grams.map(async (gram) => (await index.shards("grams", gram))[0]?.[2] ?? 0));
  const entries = await index.entries("grams", grams[sizes.indexOf(Math.min(...sizes))], letters.length < 3);
  /** @type {[string, string][]} */
  const lists = entries.flatMap(([, tokens]) => tokens);
  const fields = index.manifest.fields.length;
  /** @type {Map<number, Tally>} */
  const tallies = new Map();
  for (const [token, list] of new Map(lists.filter(([token]) => token.includes(word)))) {
    const numbers = numbersIn(list);
    for (let at = 0, record = 0; at < numbers.length; ) {
      record += numbers[at++];
      const code = numbers[at++];
      const [place, rest] = [Math.floor(code / fields) % 3, Math.floor(code / fields / 3)];
      const key = record * fields + (code % fields);
      const tally = tallies.get(key) ?? emptyTally();
      tallies.set(key, tally);
      countToken(tally, word, token, (rest >> 1) + 1, rest & 1 ? numbers[at++] : 0);
      if (place) Object.assign(tally, { first: token, isAlone: place === 2 });
    }
  }
  const records = new Set([...tallies.keys()].map((key) => Math.floor(key / fields)));
  return { tallies, records, unlisted: lists.flatMap(([token, list]) => (token ? [] : recordsIn(list))) };
}

/**
 * The words of a phrase that are worth looking up, each with the count that bounds the phrase's.
 * @type {(phrase: string, words: string[]) => [string, keyof Counts][]}
 */
function probesOf(phrase, words) {
  const pieces = phrase.split(" ");
  const least = Math.min(3, Math.max(...pieces.map(lengthOf)));
  /** @type {[string, keyof Counts][]} */
  const all = pieces.map((piece, at) => [piece, at === 0 ? "ending" : at === pieces.length - 1 ? "starting" : "equal"]);
  return all.filter(([piece]) => lengthOf(piece) >= least || words.includes(piece));
}

/** @type {(index: import("./files.js").Files, text: string) => Promise<import("./files.js").Ranked>} */
export async function rankComb(index, text) {
  const { fields, settings, count } = index.manifest;
  const { chunks, required, disallowed } = parseChunks(text, settings);
  /** @type {(counters: number[], field: number) => number} */
  const points = (counters, field) =>
    counters.reduce((sum, counter, at) => sum + counter * settings.match_weights[at], 0) * fields[field][1];
  const rounded = (/** @type {number} */ score) => Math.round(score * 1e9) / 1e9;

  const words = chunks.filter((chunk) => !chunk.includes(" "));
  const phrases = chunks.filter((chunk) => chunk.includes(" ")).map((phrase) => probesOf(phrase, words));
  const needed = [...new Set([...words, ...required, ...disallowed, ...phrases.flat().map(([piece]) => piece)])];
  const found = await Promise.all(needed.map((word) => occurrencesOf(index, word)));
  const of = (/** @type {string} */ word) => found[needed.indexOf(word)];

  /** @type {Map<number, number[]>} The least and the most that each record may score. */
  const ranges = new Map();
  /** @type {(key: number, counters: number[], isCertain: boolean) => void} */
  const credit = (key, counters, isCertain) => {
    const [record, gain] = [Math.floor(key / fields.length), points(counters, key % fields.length)];
    const [least, most] = ranges.get(record) ?? [0, 0];
    ranges.set(record, [least + (isCertain ? gain : 0), most + gain]);
  };
  for (let record = 0; settings.score_threshold <= 0 && record < count; record++) ranges.set(record, [0, 0]);
  for (const word of words) for (const [key, tally] of of(word).tallies) credit(key, wordCounters(tally, word), true);
  for (const probes of phrases) {
    const [[opening, role]] = probes;
    for (const [key, { first }] of of(opening).tallies) {
      const most = Math.min(...probes.map(([piece, bound]) => of(piece).tallies.get(key)?.[bound] ?? 0));
      const mayStart = Number(role !== "ending" || first === opening);
      if (most) credit(key, [most, mayStart, mayStart], false);
    }
  }
  const unlisted = new Set(found.flatMap((occurrences) => occurrences.unlisted));
  for (const record of unlisted) ranges.set(record, [-1, Infinity]);

  const isAllowed = (/** @type {(word: string) => boolean} */ occurs) => required.every(occurs) && !disallowed.some(occurs);
  return {
    hits: [...ranges]
      .filter(([record]) => unlisted.has(record) || isAllowed((word) => of(word).records.has(record)))
      .map(([record, [least, most]]) => ({
        record,
        score: rounded(most),
        isBound: least < most,
        isUnsure: rounded(least) < settings.score_threshold,
      })),
    needles: {
      words: [...(words.length ? words : chunks), ...required].flatMap((chunk) => split(chunk, true)).map(({ word }) => word),
      matchInside: true,
    },
    rescore(stored) {
      const texts = fields.map(([field]) => piecesOf(lower(textOf(stored[field]))));
      if (!isAllowed((word) => texts.some((tokens) => tokens.some((token) => token.includes(word))))) return -1;
      const gains = chunks.flatMap((chunk) => texts.map((tokens, field) => points(exactCounters(tokens, chunk), field)));
      return rounded(gains.reduce((sum, gain) => sum + gain, 0));
    },
  };
}

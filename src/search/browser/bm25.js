// BM25 ranking, step for step as in `../bm25/`.

import { RADIX, compareKeys, numbersIn } from "./files.js";
import { alternates, englishRoots, isUnspaced, lengthOf, split } from "./words.js";

/**
 * @typedef {import("./files.js").Files} Index
 * @typedef {{ sign: string, words: { word: string, position: number }[], isOpen?: boolean }} Part
 * @typedef {{ text: string, commonness: number, stems: string[] }} Word
 * @typedef {Map<string, number>} Stems Each with its weight in hundredths.
 */

const MAX_WORDS = 64;
const MAX_COMPLETIONS = 24;
const COMPLETION_BUDGET = 16384;
const SMALL_DICTIONARY = 10000;

/**
 * @param {string} text
 * @param {import("./files.js").Settings} settings
 */
function parseParts(text, { query_mode, min_word_characters, stop_words }) {
  const query = text.replace(/[“”„]/g, '"');
  const found = query.matchAll(/(?=\P{White_Space})(\+|-(?!-)|)(?:"([^"]*)"|(\P{White_Space}*))/gu);
  const pieces =
    query_mode === "boolean"
      ? [...found].map(([, sign, quoted, bare]) => (quoted === undefined ? [sign, bare] : [sign || "+", quoted]))
      : [[query_mode === "whole" ? "+" : "", query]];
  /** @type {Part[]} */
  const parts = [];
  let room = MAX_WORDS;
  for (const [sign, piece] of pieces) {
    const words = split(piece, true).slice(0, room);
    room -= words.length;
    if (!sign) parts.push(...words.map((word) => ({ sign, words: [word] })));
    else if (words.length) parts.push({ sign, words });
  }
  const last = parts.at(-1);
  if (last) last.isOpen = !last.sign;
  const isNoise = (/** @type {Part} */ { sign, words: [{ word }] }) =>
    !sign && ((lengthOf(word) < min_word_characters && !isUnspaced(word)) || stop_words.includes(word));
  return parts.some((part) => part.sign !== "-" && !isNoise(part)) ? parts.filter((part) => !isNoise(part)) : parts;
}

/** @type {(index: Index, key: string, isPrefix?: boolean) => Promise<Word[]>} */
async function dictionary(index, key, isPrefix) {
  const entries = await index.entries("words", key, isPrefix);
  return entries.map(([text, [commonness, stems]]) => ({ text, commonness, stems: stems.length ? stems : [text] }));
}

/**
 * Edits between two words, where swapping neighbours is one.
 * @type {(a: string[], b: string[]) => number}
 */
function slipsBetween(a, b) {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** @type {(index: Index, letters: string[]) => Promise<Word | undefined>} */
async function nearestWord(index, letters) {
  const [a, b, c] = letters;
  const starts = index.manifest.word_count <= SMALL_DICTIONARY ? [""] : [a, b + a, b + c];
  const most = letters.length < 8 ? 1 : 2;
  return (await Promise.all(starts.map((start) => dictionary(index, start, true))))
    .flat()
    .filter(({ text, commonness }) => commonness && Math.abs(lengthOf(text) - letters.length) <= most)
    .map((word) => ({ ...word, slips: slipsBetween(letters, [...word.text]) }))
    .filter(({ slips }) => slips <= most)
    .sort((x, y) => x.slips - y.slips || y.commonness - x.commonness || compareKeys(x.text, y.text))[0];
}

/**
 * The stems that stand for a word as typed.
 * @param {Index} index
 * @param {string} typed
 * @param {Part} part
 */
async function lookUp(index, typed, { sign, isOpen }) {
  const { settings, has_english, has_other_stemmer } = index.manifest;
  /** @type {{ stems: Stems, words: string[], correction?: string }} */
  const meaning = { stems: new Map(), words: [] };
  /** @type {(word: Word, weight: number) => void} */
  const add = ({ text, stems }, weight) => {
    const fresh = stems.filter((stem) => !meaning.stems.has(stem));
    meaning.words.push(text, ...fresh);
    for (const stem of fresh) meaning.stems.set(stem, weight);
  };
  const letters = [...typed];
  const forms = [typed];
  if (settings.use_stemming && has_english) forms.push(...englishRoots(typed));
  for (let cut = 1; settings.use_stemming && has_other_stemmer && cut <= 5 && letters.length - cut >= 4; cut++) {
    forms.push(letters.slice(0, -cut).join(""));
  }
  for (const form of forms) {
    if (!meaning.words.length) for (const word of await dictionary(index, form)) add(word, 100);
  }
  for (const other of settings.use_alternates ? alternates(typed) : []) {
    for (const word of await dictionary(index, other)) add(word, 100);
  }
  if (isUnspaced(typed)) return meaning;
  if (isOpen && letters.length > 1) {
    const longer = (await dictionary(index, typed, true)).filter(({ text, commonness }) => commonness && text !== typed);
    const weight = meaning.stems.size ? 50 : 80;
    let budget = COMPLETION_BUDGET / (meaning.stems.size ? 4 : 1);
    for (const word of longer.sort((a, b) => b.commonness - a.commonness).slice(0, MAX_COMPLETIONS)) {
      if (budget > 0) add(word, weight);
      budget -= 2 ** word.commonness;
    }
  }
  if (!sign && !meaning.stems.size && letters.length >= 4 && letters.length <= 30 && !/\d/.test(typed)) {
    const word = await nearestWord(index, letters);
    if (word) add(word, 70);
    meaning.correction = word?.text;
  }
  return meaning;
}

/**
 * Record numbers and impacts, in turn.
 * @type {(index: Index, stem: string) => Promise<number[]>}
 */
async function postingsOf(index, stem) {
  const postings = numbersIn(await index.encoded("terms", stem));
  for (let at = 2; at < postings.length; at += 2) postings[at] += postings[at - 2];
  return postings;
}

/** @type {(index: Index, stems: Stems) => Promise<Map<number, number>>} */
async function bestScores(index, stems) {
  const lists = await Promise.all([...stems.keys()].map((stem) => postingsOf(index, stem)));
  const best = new Map();
  let mostRarity = Infinity;
  [...stems.values()].forEach((weight, stem) => {
    const postings = lists[stem];
    const holders = postings.length / 2;
    let rarity = Math.max(1, Math.round(Math.log(1 + (index.manifest.count - holders + 0.5) / (holders + 0.5)) * 1000));
    if (weight === 100) mostRarity = Math.min(mostRarity, rarity);
    else rarity = Math.min(mostRarity, rarity);
    for (let at = 0; at < postings.length; at += 2) {
      best.set(postings[at], Math.max(best.get(postings[at]) ?? 0, weight * rarity * postings[at + 1]));
    }
  });
  return best;
}

/**
 * The records in which the words stand at their distances from each other.
 * @type {(index: Index, words: { stems: Stems, position: number }[]) => Promise<Set<number>>}
 */
async function holdersOf(index, words) {
  const STRIDE = 2 ** 28;
  const startsOf = async (/** @type {{ stems: Stems, position: number }} */ { stems, position }) => {
    /** @type {Set<number>} */
    const starts = new Set();
    for (const stem of stems.keys()) {
      const postings = await postingsOf(index, stem);
      // One word alone needs no positions.
      const steps = words.length > 1 ? numbersIn(await index.encoded("positions", stem)) : [];
      for (let at = 0, next = 0; at < postings.length; at += 2) {
        let start = postings[at] * STRIDE - position;
        do starts.add((start += steps[next] >> 1));
        while (steps[next++] & 1);
      }
    }
    return starts;
  };
  const [first, ...others] = await Promise.all(words.map(startsOf));
  const starts = [...first].filter((start) => others.every((other) => other.has(start)));
  return new Set(starts.map((start) => Math.round(start / STRIDE) + 0));
}

/** @type {(index: Index, query: string) => Promise<import("./files.js").Ranked>} */
export async function rankBm25(index, query) {
  const resolve = async (/** @type {Part} */ part) => {
    const found = await Promise.all(
      part.words.map(async ({ word, position }) => {
        const meaning = await lookUp(index, word, part);
        return { ...meaning, word, position, scores: await bestScores(index, meaning.stems) };
      }),
    );
    return { sign: part.sign, found, holders: part.sign ? await holdersOf(index, found) : undefined };
  };
  const parts = await Promise.all(parseParts(query, index.manifest.settings).map(resolve));
  const wanted = parts.filter(({ sign }) => sign !== "-").flatMap(({ found }) => found);
  const distinct = wanted.filter(({ word }, at) => wanted.findIndex((other) => other.word === word) === at);
  /** @type {Map<number, number>} */
  const totals = new Map();
  for (const { scores } of distinct) {
    for (const [record, score] of scores) totals.set(record, (totals.get(record) ?? 0) + score);
  }
  const scale = (100 * 1000 * (RADIX - 5)) / 2;
  return {
    hits: [...totals]
      .filter(([record]) => parts.every(({ sign, holders }) => !holders || holders.has(record) === (sign === "+")))
      .map(([record, total]) => ({ record, score: total / scale })),
    needles: { words: distinct.flatMap(({ words }) => words) },
    corrections: distinct.filter((word) => word.correction).map((word) => ({ from: word.word, to: word.correction })),
  };
}

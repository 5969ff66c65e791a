// How often a piece of a query occurs in a field: from the field's text, or from the index.

import { numbersIn, recordsIn } from "./files.js";

/**
 * @typedef {object} Counts How many tokens of a field hold a word in each way.
 * @property {number} inside
 * @property {number} starting
 * @property {number} ending
 * @property {number} equal
 * @property {number} whole As `equal`, but for those straight after one that was counted.
 */

/** @typedef {Counts & { first: string, isAlone: boolean }} Tally With the field's first token. */

/** @returns {Tally} */
function emptyTally() {
  return { inside: 0, starting: 0, ending: 0, whole: 0, equal: 0, first: "", isAlone: false };
}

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
 * Gives a word's counters, in the order of the match weights.
 * @type {(tally: Tally, word: string) => number[]}
 */
export function wordCounters({ inside, starting, whole, first, isAlone }, word) {
  const ofField = [inside, Number(first.startsWith(word)), Number(isAlone && first === word)];
  const ofFirstWord = [
    first.includes(word) ? inside : 0,
    first.startsWith(word) ? starting : 0,
    first === word ? whole : 0,
  ];
  return [...ofField, inside, starting, whole, ...ofFirstWord];
}

/**
 * Gives the counters of a word or phrase in a field's tokens.
 * @type {(tokens: string[], chunk: string) => number[]}
 */
export function exactCounters(tokens, chunk) {
  if (chunk.includes(" ")) {
    const text = tokens.join(" ");
    return [text.split(chunk).length - 1, Number(text.startsWith(chunk)), Number(text === chunk)];
  }

  const tally = { ...emptyTally(), first: tokens[0] ?? "", isAlone: tokens.length === 1 };
  let wasCounted = false;
  for (const token of tokens) {
    countToken(tally, chunk, token, 1, Number(wasCounted));
    wasCounted = token === chunk && !wasCounted;
  }
  return wordCounters(tally, chunk);
}

/**
 * Fetches the tokens that may hold a word, with their lists, by its gram in the smallest shard.
 * @type {(index: import("./files.js").Files, word: string) => Promise<[string, string][]>}
 */
async function tokenLists(index, word) {
  const letters = [...word];
  const starts = [...letters.keys()].slice(0, Math.max(1, letters.length - 2));
  const grams = starts.map((at) => letters.slice(at, at + 3).join(""));
  const shards = await Promise.all(grams.map((gram) => index.shards("grams", gram)));
  const sizes = shards.map(([shard]) => shard?.[2] ?? 0);

  const cheapest = grams[sizes.indexOf(Math.min(...sizes))];
  const entries = await index.entries("grams", cheapest, letters.length < 3);
  return entries.flatMap(([, tokens]) => tokens);
}

/**
 * Finds where a word occurs. A tally's key is its record times the count of fields, plus its field.
 * The `unlisted` records may hold the word in a token that is too long to be listed.
 * @param {import("./files.js").Files} index
 * @param {string} word
 */
export async function occurrencesOf(index, word) {
  const lists = await tokenLists(index, word);
  const fields = index.manifest.fields.length;
  /** @type {Map<number, Tally>} */
  const tallies = new Map();
  const records = new Set();
  for (const [token, list] of new Map(lists.filter(([token]) => token.includes(word)))) {
    const numbers = numbersIn(list);
    for (let at = 0, record = 0; at < numbers.length; ) {
      record += numbers[at++];
      records.add(record);

      // `../comb/grams.rs` packs the code.
      const code = numbers[at++];
      const place = Math.floor(code / fields) % 3;
      const counts = Math.floor(code / fields / 3);
      const repeats = counts & 1 ? numbers[at++] : 0;

      const key = record * fields + (code % fields);
      const tally = tallies.get(key) ?? emptyTally();
      tallies.set(key, tally);
      countToken(tally, word, token, (counts >> 1) + 1, repeats);
      if (place) Object.assign(tally, { first: token, isAlone: place === 2 });
    }
  }
  const unlisted = lists.flatMap(([token, list]) => (token ? [] : recordsIn(list)));
  return { tallies, records, unlisted };
}

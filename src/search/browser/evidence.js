// What the index says about the terms of a meaning, exactly as in `../bm25/evidence.rs`.

import { RADIX, numbersIn } from "./files.js";
import { AS_TYPED } from "./lookup.js";

/**
 * @typedef {import("./files.js").Files} Index
 * @typedef {import("./lookup.js").Meaning} Meaning
 * @typedef {Map<number, number>} Scores By record.
 * @typedef {{ meaning: Meaning, scores: Scores, offsets: number[] }} Placed
 * A word that is looked for at any of some distances from the first of a phrase.
 */

/**
 * Gives BM25's inverse document frequency, in thousandths.
 * @type {(index: Index, holders: number) => number}
 */
export function rarityOf(index, holders) {
  const odds = (index.manifest.count - holders + 0.5) / (holders + 0.5);
  return Math.max(1, Math.round(Math.log(1 + odds) * 1000));
}

/**
 * Gives two numbers for each record that has a term: the step from the record before, and the
 * term's impact, to which `RADIX` is added if the record only borrows it.
 * @type {(index: Index, key: string) => Promise<number[]>}
 */
async function postingsOf(index, key) {
  return numbersIn(await index.encoded("terms", key));
}

/**
 * Adds to `holders` the records that do not just borrow a term, and counts them.
 * @type {(holders: Set<number>, postings: number[]) => number}
 */
function addHolders(holders, postings) {
  let count = 0;
  let record = 0;
  for (let at = 0; at < postings.length; at += 2) {
    record += postings[at];
    if (postings[at + 1] >= RADIX) continue;
    holders.add(record);
    count++;
  }
  return count;
}

/**
 * Raises each record's score to what a term gives it, if that is more.
 * @type {(scores: Scores, postings: number[], factor: number) => void}
 */
function raiseScores(scores, postings, factor) {
  let record = 0;
  for (let at = 0; at < postings.length; at += 2) {
    record += postings[at];
    const impact = postings[at + 1] % RADIX;
    scores.set(record, Math.max(scores.get(record) ?? 0, factor * impact));
  }
}

/**
 * Scores the records of a meaning, by each term's own rarity unless one is `given`.
 * @param {Index} index
 * @param {Meaning} meaning
 * @param {number} [given]
 */
export async function weigh(index, meaning, given) {
  const terms = [...meaning.terms];
  const lists = await Promise.all(terms.map(([key]) => postingsOf(index, key)));
  /** @type {{ scores: Scores, holders: Set<number>, rarity: number }} */
  const evidence = { scores: new Map(), holders: new Set(), rarity: 0 };
  let mostRarity = Infinity;
  for (const [at, [, weight]] of terms.entries()) {
    const holderCount = addHolders(evidence.holders, lists[at]);
    let rarity = given ?? rarityOf(index, holderCount);
    if (weight === AS_TYPED) mostRarity = Math.min(mostRarity, rarity);
    else rarity = Math.min(mostRarity, rarity);
    evidence.rarity ||= rarity;
    raiseScores(evidence.scores, lists[at], weight * rarity);
  }
  return evidence;
}

/**
 * Gives for each of `records` the positions at which it has a word.
 * @type {(index: Index, word: Placed, records: number[]) => Promise<Map<number, Set<number>>>}
 */
async function positionsOf(index, { meaning }, records) {
  const found = new Map(records.map((record) => [record, new Set()]));
  const reading = [...meaning.terms.keys()].map(async (key) => {
    const steps = numbersIn(await index.encoded("positions", key));
    const postings = await postingsOf(index, key);
    let next = 0;
    let record = 0;
    for (let at = 0; at < postings.length; at += 2) {
      record += postings[at];
      const positions = found.get(record);
      let position = 0;
      do {
        position += steps[next] >> 1;
        positions?.add(position);
      } while (steps[next++] & 1);
    }
  });
  await Promise.all(reading);
  return found;
}

/**
 * Counts in each record how often the `words` stand at their distances from the first.
 * @type {(index: Index, words: Placed[]) => Promise<Scores>}
 */
export async function countPhrase(index, words) {
  const candidates = [...words[0].scores.keys()];
  const records = candidates.filter((record) => words.every(({ scores }) => scores.has(record)));
  // Only whether a single word occurs is ever asked, which needs no positions.
  if (words.length === 1 || !records.length) return new Map(records.map((record) => [record, 1]));

  const positions = await Promise.all(words.map((word) => positionsOf(index, word, records)));
  const counts = new Map();
  for (const [record, starts] of positions[0]) {
    const whole = [...starts].filter((start) =>
      words.every(({ offsets }, at) =>
        offsets.some((offset) => positions[at].get(record)?.has(start + offset)),
      ),
    );
    if (whole.length) counts.set(record, whole.length);
  }
  return counts;
}

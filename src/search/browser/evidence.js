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
 * @param {Index} index
 * @param {string} key
 */
async function postingsOf(index, key) {
  const numbers = numbersIn(await index.encoded("terms", key));
  const postings = [];
  let record = 0;
  for (let at = 0; at < numbers.length; at += 2) {
    record += numbers[at];
    const about = numbers[at + 1];
    postings.push({ record, impact: about % RADIX, isBorrowed: about >= RADIX });
  }
  return postings;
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
    const own = lists[at].filter((posting) => !posting.isBorrowed);
    for (const { record } of own) evidence.holders.add(record);

    let rarity = given ?? rarityOf(index, own.length);
    if (weight === AS_TYPED) mostRarity = Math.min(mostRarity, rarity);
    else rarity = Math.min(mostRarity, rarity);
    evidence.rarity ||= rarity;

    const { scores } = evidence;
    for (const { record, impact } of lists[at]) {
      scores.set(record, Math.max(scores.get(record) ?? 0, weight * rarity * impact));
    }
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
    let next = 0;
    for (const { record } of await postingsOf(index, key)) {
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

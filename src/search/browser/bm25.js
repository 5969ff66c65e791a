// BM25 ranking, step for step as in `../bm25/mod.rs`, which gives the reasons.

import { countPhrase, rarityOf, weigh } from "./evidence.js";
import { RADIX } from "./files.js";
import { AS_TYPED, HEADING, Meaning, NAME } from "./lookup.js";
import { dictionary, lookUpMarked, lookUpWord } from "./lookup.js";
import { partsOf, piecesOf } from "./parse.js";
import { camelParts, fold, headingKey } from "./words.js";

/**
 * @typedef {import("./evidence.js").Scores} Scores
 * @typedef {import("./files.js").Files} Index
 * @typedef {import("./lookup.js").Reach} Reach
 * @typedef {import("./parse.js").Part} Part
 * @typedef {import("./parse.js").Piece} Piece
 * @typedef {Part["words"][0]} Word
 * @typedef {{ scores: Scores, weight: number }} Bonus With a weight in hundredths.
 * @typedef {{ part: Part, word: Word, text: string, meaning: Meaning }} Typed
 * @typedef {Typed & Awaited<ReturnType<typeof weigh>>} Sought A word with its evidence.
 */

const SHORT_QUERY = 3;
const PAIRS_WEIGHT = 100;
const MIN_PAIR_WEIGHT = 10;
const MAX_PAIRS = 8;
const MAX_PAIRED_COMMONNESS = 15;
const NAME_WEIGHT = 100;
const NAME_WEIGHT_IN_SENTENCE = 20;
const LONE_NAME_WEIGHT = 200;
const HEADING_WEIGHT = 200;
const SCALE = 2000000;

/** @param {{ sign: string }} part */
const isWanted = ({ sign }) => sign !== "-";

/** @type {(index: Index, text: string) => Promise<boolean>} */
async function isKnownName(index, text) {
  if (!/^\S*[-_.:+#]\S*$/.test(text)) return false;
  return (await dictionary(index, NAME + fold(text))).length > 0;
}

/**
 * Takes `-Werror` for an option where the site has that name, or nothing is left to exclude from.
 * @type {(index: Index, pieces: Piece[]) => Promise<void>}
 */
async function restoreOptions(index, pieces) {
  const isAllExcluded = !pieces.some(isWanted);
  for (const piece of pieces) {
    if (isWanted(piece) || piece.isQuoted) continue;
    const text = `-${piece.text}`;
    if (isAllExcluded || (await isKnownName(index, text))) {
      Object.assign(piece, { sign: "", text });
    }
  }
}

/**
 * Gives a word itself or, if it is in camel case and the site has only its parts, those.
 * @type {(index: Index, part: Part, word: Word) => Promise<string[]>}
 */
async function readingsOf(index, { sign }, { spelling, folded }) {
  const pieces = camelParts(spelling);
  if (sign || !pieces.length || (await dictionary(index, folded, true)).length) return [folded];
  const known = await Promise.all(pieces.map((piece) => dictionary(index, piece)));
  return known.every((entries) => entries.length) ? pieces : [folded];
}

/** @type {(index: Index, part: Part, word: Word, isShort: boolean) => Promise<Sought[]>} */
async function seek(index, part, word, isShort) {
  const isLoose = !part.sign && !part.isNoise;
  const reach = { completes: isLoose && part.isOpen, corrects: isLoose };
  const seeking = (await readingsOf(index, part, word)).map(async (text) => {
    let meaning = new Meaning();
    if (!part.isNoise || isShort) meaning = await lookUpWord(index, text, reach);
    if (part.isNoise && meaning.commonness > MAX_PAIRED_COMMONNESS) meaning = new Meaning();
    return { part, word, text, meaning, ...(await weigh(index, meaning)) };
  });
  return Promise.all(seeking);
}

/** @param {Sought[]} words */
function withoutRepeats(words) {
  return words.filter((word) => words.find(({ text }) => text === word.text) === word);
}

/** @param {Sought} word */
function mayBePaired({ meaning }) {
  return meaning.terms.size && meaning.commonness <= MAX_PAIRED_COMMONNESS;
}

/**
 * Scores each two neighbours as one more term, where they stand together and in order.
 * @type {(index: Index, wanted: Sought[]) => Promise<Bonus>[]}
 */
function pairBonuses(index, wanted) {
  const neighbours = wanted.slice(1).map((second, at) => [wanted[at], second]);
  const pairs = neighbours.filter(([a, b]) => a.text !== b.text && [a, b].every(mayBePaired));
  const weight = Math.max(MIN_PAIR_WEIGHT, Math.floor(PAIRS_WEIGHT / neighbours.length));
  return pairs.slice(0, MAX_PAIRS).map(async ([first, second]) => {
    const scores = await countPhrase(index, [
      { ...first, offsets: [0] },
      { ...second, offsets: [0, 1] },
    ]);
    const rarity = rarityOf(index, scores.size);
    for (const [record, count] of scores) {
      scores.set(record, AS_TYPED * rarity * Math.floor(((RADIX - 1) * count) / (count + 1)));
    }
    return { scores, weight };
  });
}

/** @type {(index: Index, finding: Promise<Meaning>, weight: number) => Promise<Bonus>} */
async function bonusOf(index, finding, weight) {
  const { scores } = await weigh(index, await finding);
  return { scores, weight };
}

/** @type {(index: Index, pieces: Piece[], scored: Sought[], reach: Reach) => Promise<Bonus>} */
async function headingBonus(index, pieces, scored, reach) {
  const texts = pieces.filter(isWanted).map(({ text }) => text);
  const meaning = await lookUpMarked(index, HEADING, headingKey(texts.join(" ")), reach);
  const rarity = scored.reduce((sum, sought) => sum + sought.rarity, 0);
  const { scores } = await weigh(index, meaning, rarity);
  return { scores, weight: HEADING_WEIGHT };
}

/**
 * Sums up the scores of the records that hold one of the `scored` words.
 * @type {(scored: Sought[], bonuses: Bonus[]) => Scores}
 */
function totalsOf(scored, bonuses) {
  const totals = new Map();
  // Over thousands of records, `forEach` costs far less than `for` until the code is optimised.
  for (const { holders } of scored) holders.forEach((record) => totals.set(record, 0));

  const ofWords = scored.map(({ scores }) => ({ scores, weight: AS_TYPED }));
  for (const { scores, weight } of [...ofWords, ...bonuses]) {
    scores.forEach((score, record) => {
      const total = totals.get(record);
      if (total !== undefined) totals.set(record, total + Math.floor((score * weight) / 100));
    });
  }
  return totals;
}

/** @type {(totals: Scores, scored: Sought[]) => void} */
function favourComplete(totals, scored) {
  if (scored.length === 1) return;
  totals.forEach((total, record) => {
    let held = 0;
    for (let at = 0; at < scored.length; at++) if (scored[at].scores.has(record)) held++;
    totals.set(record, Math.floor((total * held) / scored.length));
  });
}

/** @param {Scores} totals */
function hitsOf(totals) {
  /** @type {import("./files.js").Hit[]} */
  const hits = [];
  totals.forEach((total, record) => hits.push({ record, score: total / SCALE }));
  return hits;
}

/**
 * Keeps the records that have a required part, or lack an excluded one.
 * @type {(index: Index, totals: Scores, words: Sought[]) => Promise<void>}
 */
async function applySign(index, totals, words) {
  const [{ part, word: first }] = words;
  const placed = words.map((each) => ({ ...each, offsets: [each.word.position - first.position] }));
  const counts = await countPhrase(index, placed);
  for (const record of totals.keys()) {
    if (counts.has(record) !== isWanted(part)) totals.delete(record);
  }
}

/** @type {(index: Index, query: string) => Promise<import("./files.js").Ranked>} */
export async function rankBm25(index, query) {
  const { settings, version } = index.manifest;
  const pieces = piecesOf(query, settings.query_mode);
  await restoreOptions(index, pieces);
  const parts = partsOf(pieces, settings);
  const typed = parts.filter(isWanted).flatMap(({ words }) => words);
  const isShort = typed.length <= SHORT_QUERY;

  const seeking = parts.flatMap((part) =>
    part.words.map((word) => seek(index, part, word, isShort)),
  );
  const all = (await Promise.all(seeking)).flat();
  const wanted = all.filter(({ part }) => isWanted(part));
  const scored = withoutRepeats(wanted.filter(({ part }) => !part.isNoise));

  // An index of version 1 gives the scores that it always gave.
  const bonuses = [];
  if (version > 1) {
    const isOpen = parts.at(-1)?.isOpen;
    const corrects = scored.some(({ meaning }) => !meaning.isAsTyped());
    let nameWeight = isShort ? NAME_WEIGHT : NAME_WEIGHT_IN_SENTENCE;
    if (await isKnownName(index, query)) nameWeight = LONE_NAME_WEIGHT * wanted.length;
    else bonuses.push(...pairBonuses(index, wanted));
    for (const name of new Set(typed.flatMap(({ names }) => names))) {
      const completes = isOpen && fold(query).endsWith(name);
      const spelled = lookUpMarked(index, NAME, name, { completes, corrects });
      const defined = lookUpMarked(index, HEADING, headingKey(name), {});
      bonuses.push(bonusOf(index, spelled, nameWeight), bonusOf(index, defined, nameWeight));
    }
    bonuses.push(headingBonus(index, pieces, scored, { completes: isOpen, corrects }));
  }
  const totals = totalsOf(scored, await Promise.all(bonuses));
  if (version > 1 && isShort) favourComplete(totals, scored);

  for (const part of parts.filter(({ sign }) => sign)) {
    await applySign(index, totals, all.filter((sought) => sought.part === part));
  }
  const corrected = scored.filter(({ meaning }) => meaning.correction);
  return {
    hits: hitsOf(totals),
    needles: { words: scored.flatMap(({ meaning }) => meaning.words) },
    corrections: corrected.map(({ text, meaning }) => ({ from: text, to: meaning.correction })),
  };
}

// From what was typed to the terms that stand for it, exactly as in `../bm25/lookup.rs`.

import { compareKeys } from "./files.js";
import { alternates, englishRoots } from "./language.js";
import { isUnspaced, lengthOf } from "./words.js";

/**
 * @typedef {import("./files.js").Files} Index
 * @typedef {{ text: string, commonness: number, keys: string[] }} Entry A word of the dictionary.
 * @typedef {{ completes?: boolean, corrects?: boolean }} Reach
 */

/** What starts the key of a name, and of a heading. */
export const NAME = "=";
export const HEADING = "^";

/** What a term weighs, in hundredths, by how it was found. */
export const AS_TYPED = 100;
const COMPLETION = 80;
const COMPLETION_OF_KNOWN = 50;
const CORRECTION = 70;
const OTHER_CORRECTION = 50;
const MARKED_COMPLETION = 80;
const MARKED_COMPLETION_OF_KNOWN = 40;
const MARKED_CORRECTION = 70;
const OTHER_NUMBER = 70;

const MAX_CORRECTIONS = 3;
const MAX_MARKED_COMPLETIONS = 12;
const MAX_COMPLETIONS = 24;
const COMPLETION_BUDGET = 16384;
const SMALL_DICTIONARY = 10000;

export class Meaning {
  /** @type {Map<string, number>} Each term's key, with its weight in hundredths. */
  terms = new Map();
  /** @type {string[]} What to mark in a snippet. */
  words = [];
  /** @type {string | undefined} */
  correction;
  commonness = 0;

  isAsTyped() {
    return [...this.terms.values()].includes(AS_TYPED);
  }

  /**
   * @param {Entry[]} entries
   * @param {number} weight
   */
  add(entries, weight) {
    for (const { text, commonness, keys } of entries) {
      const fresh = keys.filter((key) => !this.terms.has(key));
      for (const key of fresh) this.terms.set(key, weight);
      this.words.push(text, ...fresh);
      this.commonness = Math.max(this.commonness, commonness);
    }
  }
}

/** @type {(index: Index, key: string, isPrefix?: boolean) => Promise<Entry[]>} */
export async function dictionary(index, key, isPrefix) {
  const entries = await index.entries("words", key, isPrefix);
  return entries.map(([text, [commonness, keys]]) => ({
    text,
    commonness,
    keys: keys.length ? keys : [text],
  }));
}

/**
 * Counts the edits between two words, where swapping neighbours is one.
 * @type {(a: string[], b: string[]) => number}
 */
function slipsBetween(a, b) {
  const rows = [[...b.keys(), b.length]];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1];
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, above[j] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (isSwap) row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/**
 * Finds the entries that the fewest slips turn into `typed`, commonest first.
 * @type {(index: Index, mark: string, typed: string) => Promise<Entry[]>}
 */
async function nearest(index, mark, typed) {
  const letters = [...typed];
  if (letters.length < 4 || letters.length > 40) return [];

  const [a, b, c] = letters;
  const isSmall = index.manifest.word_count <= SMALL_DICTIONARY;
  const starts = isSmall && !mark ? [""] : [a, b + a, b + c];
  const lists = await Promise.all(starts.map((start) => dictionary(index, mark + start, true)));

  let fewest = letters.length < 8 ? 1 : 2;
  let best = new Map();
  for (const entry of lists.flat()) {
    const text = entry.text.slice(mark.length);
    const isOfOtherKind = text[0] === NAME || text[0] === HEADING;
    if (!entry.commonness || isOfOtherKind) continue;
    if (Math.abs(lengthOf(text) - letters.length) > fewest) continue;

    const slips = slipsBetween(letters, [...text]);
    if (slips < fewest) {
      fewest = slips;
      best = new Map();
    }
    if (slips === fewest) best.set(text, entry);
  }
  return [...best.values()]
    .sort((x, y) => y.commonness - x.commonness || compareKeys(x.text, y.text))
    .slice(0, MAX_CORRECTIONS);
}

/**
 * Gives the forms under which the site may have a word, likeliest first.
 * @type {(manifest: import("./files.js").Manifest, typed: string) => string[]}
 */
function formsOf({ settings, has_english, has_other_stemmer }, typed) {
  const forms = [typed];
  if (!settings.use_stemming) return forms;
  if (has_english) forms.push(...englishRoots(typed));

  const letters = [...typed];
  for (let cut = 1; has_other_stemmer && cut <= 5 && letters.length - cut >= 4; cut++) {
    forms.push(letters.slice(0, -cut).join(""));
  }
  return forms;
}

/** @type {(index: Index, key: string) => Promise<Entry[]>} */
async function longerThan(index, key) {
  const entries = await dictionary(index, key, true);
  return entries.filter(({ text, commonness }) => commonness && text !== key);
}

/** @type {(index: Index, typed: string, meaning: Meaning) => Promise<void>} */
async function addCompletions(index, typed, meaning) {
  const isKnown = meaning.terms.size > 0;
  const longer = await longerThan(index, typed);
  longer.sort((a, b) => b.commonness - a.commonness);

  let budget = isKnown ? COMPLETION_BUDGET / 4 : COMPLETION_BUDGET;
  for (const entry of longer.slice(0, MAX_COMPLETIONS)) {
    if (budget > 0) meaning.add([entry], isKnown ? COMPLETION_OF_KNOWN : COMPLETION);
    budget -= 2 ** entry.commonness;
  }
}

/** @type {(index: Index, typed: string, reach: Reach) => Promise<Meaning>} */
export async function lookUpWord(index, typed, { completes, corrects }) {
  const meaning = new Meaning();
  for (const form of formsOf(index.manifest, typed)) {
    if (!meaning.terms.size) meaning.add(await dictionary(index, form), AS_TYPED);
  }
  if (index.manifest.settings.use_alternates) {
    for (const other of alternates(typed)) meaning.add(await dictionary(index, other), AS_TYPED);
  }
  if (isUnspaced(typed)) return meaning;

  if (completes && lengthOf(typed) > 1) await addCompletions(index, typed, meaning);
  if (corrects && !meaning.terms.size && !/\d/.test(typed)) {
    const entries = await nearest(index, "", typed);
    meaning.add(entries.slice(0, 1), CORRECTION);
    meaning.add(entries.slice(1), OTHER_CORRECTION);
    meaning.correction = entries[0]?.text;
  }
  return meaning;
}

/**
 * Looks up a name or a heading, as `mark` says.
 * @type {(index: Index, mark: string, typed: string, reach: Reach) => Promise<Meaning>}
 */
export async function lookUpMarked(index, mark, typed, { completes, corrects }) {
  const key = mark + typed;
  const meaning = new Meaning();
  meaning.add(await dictionary(index, key), AS_TYPED);

  const isKnown = meaning.terms.size > 0;
  if (mark === HEADING && index.manifest.has_english) {
    const otherNumber = key.endsWith("s") ? key.slice(0, -1) : `${key}s`;
    meaning.add(await dictionary(index, otherNumber), OTHER_NUMBER);
  }

  if (completes && lengthOf(typed) > 1) {
    const longer = await longerThan(index, key);
    longer.sort((a, b) => lengthOf(a.text) - lengthOf(b.text));
    const weight = isKnown ? MARKED_COMPLETION_OF_KNOWN : MARKED_COMPLETION;
    for (const entry of longer.slice(0, MAX_MARKED_COMPLETIONS)) {
      const share = lengthOf(key) / lengthOf(entry.text);
      meaning.add([entry], Math.floor(weight * share * share));
    }
  }
  if (corrects && !isKnown) meaning.add(await nearest(index, mark, typed), MARKED_CORRECTION);
  return meaning;
}

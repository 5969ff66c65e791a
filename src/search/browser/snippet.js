// A short piece of a result's text with the matches marked, exactly as `../snippet.rs` cuts it.

import { englishRoots } from "./language.js";
import { camelParts, fold, lengthOf, split } from "./words.js";

/** @typedef {import("./files.js").Needles} Needles */

/** How many words a snippet has, and how many of them precede the first match. */
const SNIPPET_LENGTH = 32;
const SNIPPET_LEAD = 6;
/** @type {Record<string, string>} */
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** @param {string} text */
export const escapeHtml = (text) => text.replace(/[&<>"']/g, (character) => ENTITIES[character]);

/**
 * Says which needle a word of the text matches, or -1.
 * @type {(spelling: string, needles: Needles) => number}
 */
function findNeedle(spelling, { words, matchInside }) {
  const word = fold(spelling);
  if (matchInside) {
    return words.findIndex(
      (needle) => word === needle || (word.includes(needle) && lengthOf(needle) > 1),
    );
  }
  const forms = [word, ...englishRoots(word), ...camelParts(spelling)];
  return words.findIndex(
    (needle) => forms.includes(needle) || (word.startsWith(needle) && lengthOf(needle) > 3),
  );
}

/**
 * Makes a pattern that every word which matches a needle fits, and few others do.
 * @type {(needles: Needles) => RegExp}
 */
function cluesTo({ words }) {
  // Only folding tells what a word beyond ASCII matches.
  const clues = new Set(["\\W"]);
  for (const needle of words) {
    // A word has all of its root but perhaps the last letter, as `copies` has of `copy`.
    if (/^\w+$/.test(needle)) clues.add(needle.length > 3 ? needle.slice(0, -1) : needle);
  }
  return new RegExp([...clues].join("|"), "i");
}

/**
 * Finds the stretch of a text that has the most distinct needles.
 * @param {string} text
 * @param {(spelling: string) => number} needleOf
 */
function bestWindow(text, needleOf) {
  const words = split(text, "document");
  const matches = words.filter(({ spelling }) => needleOf(spelling) >= 0);
  let most = 0;
  let from = 0;
  for (const [at, { position }] of matches.entries()) {
    const end = position + SNIPPET_LENGTH - SNIPPET_LEAD;
    const near = matches.slice(at, at + 2 * SNIPPET_LENGTH).filter((word) => word.position < end);
    const count = new Set(near.map(({ spelling }) => needleOf(spelling))).size;
    if (count > most) {
      most = count;
      from = Math.max(0, position - SNIPPET_LEAD);
    }
  }
  return { text, words, matches, most, from };
}

/** @param {ReturnType<typeof bestWindow>} window */
function windowHtml({ text, words, matches, from }) {
  const to = from + SNIPPET_LENGTH;
  const shown = words.filter(({ position }) => position >= from && position < to);

  // Pairs of Chinese characters overlap, and make one mark.
  /** @type {{ start: number, end: number }[]} */
  const marks = [];
  for (const { start, end } of matches.filter((word) => shown.includes(word))) {
    const last = marks.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else marks.push({ start, end });
  }

  let html = from ? "…" : "";
  let copied = from ? shown[0].start : 0;
  for (const { start, end } of marks) {
    html += escapeHtml(text.slice(copied, start));
    html += `<mark>${escapeHtml(text.slice(start, end))}</mark>`;
    copied = end;
  }
  if (words[words.length - 1].position < to) return html + escapeHtml(text.slice(copied));
  return `${html + escapeHtml(text.slice(copied, shown[shown.length - 1].end))}…`;
}

/**
 * Makes a function that gives as HTML the best window of any of a record's texts.
 * @type {(needles: Needles) => (texts: string[]) => string}
 */
export function snippetCutter(needles) {
  const clues = cluesTo(needles);
  // The results of one query share most of their words.
  const known = new Map();
  /** @param {string} spelling */
  function needleOf(spelling) {
    if (!clues.test(spelling)) return -1;
    if (!known.has(spelling)) known.set(spelling, findNeedle(spelling, needles));
    return known.get(spelling);
  }

  return (texts) => {
    const windows = texts.filter(Boolean).map((text) => bestWindow(text, needleOf));
    const [best] = windows.sort((a, b) => b.most - a.most);
    return best?.words.length ? windowHtml(best) : "";
  };
}

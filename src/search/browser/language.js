// Roots, other spellings and Soundex, exactly as in `../language.rs` and `../soundex.rs`.

import { isAscii, tokensOf } from "./words.js";

/** @param {string} rules */
const tableOf = (rules) => rules.split(" ").map((rule) => rule.split(":"));

/** English endings, each with what may have stood in its place. */
const ENDINGS = tableOf(
  "ies:y ied:y ies:i ied:i y:i s: es: ing: ing:e ings: ed: ed:e ly: e: " +
    "ness: ment: ation: ion: ity:",
);
/** British and American spellings, and the fewest letters that must precede them. */
const SPELLINGS = tableOf(
  "our:or:3 ise:ize:3 isa:iza:3 isi:izi:3 yse:yze:3 tre:ter:2 ogue:og:3 ence:ense:3 grey:gray:0",
);
/** The code of each letter from A to Z; `0` is none. */
const SOUNDEX_CODES = "01230120022455012623010202";

/**
 * Guesses what an English word is without its ending, likeliest first.
 * @param {string} word
 */
export function englishRoots(word) {
  const roots = [];
  for (const [ending, replacement] of ENDINGS) {
    if (!word.endsWith(ending)) continue;
    const base = word.slice(0, -ending.length);
    if (base.length < 3 || !isAscii(word)) continue;
    roots.push(base + replacement);

    // As in `running`.
    const isDoubled = base.at(-1) === base.at(-2);
    if (/^(ing|ed)$/.test(ending) && !replacement && isDoubled) roots.push(base.slice(0, -1));
  }
  return roots;
}

/** @type {(text: string, from: string, to: string) => string} */
const swapWord = (text, from, to) => text.replace(/[^ ]+/g, (word) => (word === from ? to : word));

/**
 * Replaces the last `from` in a text, if at least `least` letters precede it.
 * @type {(text: string, from: string, to: string, least: string) => string}
 */
function swapLast(text, from, to, least) {
  const at = text.lastIndexOf(from);
  if (at < Number(least) || !isAscii(text)) return text;
  return text.slice(0, at) + to + text.slice(at + from.length);
}

/**
 * Gives other spellings of a lower-case word or phrase.
 * @param {string} text
 */
export function alternates(text) {
  const found = [swapWord(text, "and", "&"), swapWord(text, "&", "and")];
  for (const apostrophe of ["'", "’", "‘", ""]) found.push(text.replace(/['’‘]/g, apostrophe));
  for (const [british, american, least] of SPELLINGS) {
    found.push(swapLast(text, british, american, least), swapLast(text, american, british, least));
  }
  return found.filter((other) => other && other !== text);
}

/** @param {string} word */
const lettersOf = (word) => word.replace(/[^a-zA-Z]/g, "").toUpperCase();

/** @param {string} word */
export function soundexOf(word) {
  let code = "";
  let last = "";
  for (const letter of lettersOf(word)) {
    const digit = SOUNDEX_CODES[letter.charCodeAt(0) - 65];
    if (!code) code = letter;
    else if (digit !== last && digit !== "0") code += digit;
    last = digit;
  }
  return code && code.padEnd(4, "0").slice(0, 4);
}

/**
 * Gives the distinct codes of the words of a text, but for very short ones and those with a sign.
 * @param {string} text
 */
export function soundexCodes(text) {
  const coded = tokensOf(text).filter((word) => !/^[+-]/.test(word) && lettersOf(word).length > 2);
  return [...new Set(coded.map(soundexOf))].join(" ");
}

// Text to words, exactly as `../words.rs` and `../soundex.rs` do it.

const UNSPACED =
  "\\u3005\\u3041-\\u3096\\u309d-\\u309f\\u30a1-\\u30fa\\u30fc-\\u30ff\\u3400-\\u4dbf\\u4e00-\\u9fff" +
  "\\uf900-\\ufad9\\uff66-\\uff9d\\u{20000}-\\u{323af}";
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, "u");
const WORD = new RegExp(
  `([${UNSPACED}][\\p{M}\\uff9e\\uff9f]*)|(?:(?![${UNSPACED}])[\\p{Alphabetic}\\p{N}\\p{M}])+`,
  "gu",
);
/** @type {Record<string, string>} */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };
const ENDINGS = "ies:y ied:y ies:i ied:i y:i s: es: ing: ing:e ings: ed: ed:e ly: e: ness: ment: ation: ion: ity:";
const SPELLINGS = "our:or:3 ise:ize:3 isa:iza:3 isi:izi:3 yse:yze:3 tre:ter:2 ogue:og:3 ence:ense:3 grey:gray:0";

/** @param {string} text */
export const isUnspaced = (text) => STARTS_UNSPACED.test(text);

/** @param {string} text */
export const lengthOf = (text) => [...text].length;

/** @param {string} text */
export const piecesOf = (text) => text.split(/\p{White_Space}+/u).filter(Boolean);

/** @param {string} text */
export const lower = (text) => text.toLowerCase().replaceAll("ς", "σ");

/** @param {string} text */
const isAscii = (text) => /^\p{ASCII}*$/u.test(text);

/** @param {string} text */
export function fold(text) {
  const bare = text.normalize("NFKD").replace(/[\u0300-\u036f\u064b-\u0652]/g, "");
  return lower(bare.normalize("NFC")).replace(/[ßæœøłđı]/g, (letter) => PLAIN_LETTERS[letter]);
}

/**
 * The folded words of a text. Chinese and Japanese give pairs of neighbours, and single characters too,
 * which a query has only where they stand alone.
 * @param {string} text
 * @param {boolean} isQuery
 */
export function split(text, isQuery) {
  /** @type {{ word: string, start: number, end: number, position: number }[]} */
  const words = [];
  /** @type {(start: number, end: number, position: number) => unknown} */
  const add = (start, end, position) => words.push({ word: fold(text.slice(start, end)), start, end, position });
  let before = [0, -1];
  let position = 0;
  for (const { 0: found, 1: unspaced, index: start } of text.matchAll(WORD)) {
    const end = start + found.length;
    const hasNeighbour = unspaced && before[1] === start;
    if (hasNeighbour) add(before[0], end, position - 1);
    if (!unspaced || !isQuery || !(hasNeighbour || isUnspaced(text.slice(end, end + 2)))) add(start, end, position);
    if (unspaced) before = [start, end];
    position++;
  }
  return words;
}

/**
 * What an English word may be without its ending, likeliest first.
 * @param {string} word
 */
export function englishRoots(word) {
  const roots = [];
  for (const [ending, replacement] of ENDINGS.split(" ").map((rule) => rule.split(":"))) {
    const base = word.slice(0, -ending.length);
    if (!word.endsWith(ending) || base.length < 3 || !isAscii(word)) continue;
    roots.push(base + replacement);
    if (/^(ing|ed)$/.test(ending) && !replacement && base.at(-1) === base.at(-2)) roots.push(base.slice(0, -1));
  }
  return roots;
}

/**
 * Other spellings of a lower-case word or phrase.
 * @param {string} text
 */
export function alternates(text) {
  /** @type {(from: string, to: string) => string} */
  const swapWord = (from, to) => text.replace(/[^ ]+/g, (word) => (word === from ? to : word));
  const found = [swapWord("and", "&"), swapWord("&", "and")];
  found.push(...["'", "’", "‘", ""].map((apostrophe) => text.replace(/['’‘]/g, apostrophe)));
  for (const [british, american, least] of SPELLINGS.split(" ").map((rule) => rule.split(":"))) {
    for (const [from, to] of [[british, american], [american, british]]) {
      const at = text.lastIndexOf(from);
      if (at >= Number(least) && isAscii(text)) found.push(text.slice(0, at) + to + text.slice(at + from.length));
    }
  }
  return found.filter((other) => other && other !== text);
}

/** @param {string} word */
export function soundexOf(word) {
  let code = "";
  let last = "";
  for (const letter of word.replace(/[^a-zA-Z]/g, "").toUpperCase()) {
    const digit = "01230120022455012623010202"[letter.charCodeAt(0) - 65];
    if (!code) code = letter;
    else if (digit !== last && digit !== "0") code += digit;
    last = digit;
  }
  return code && code.padEnd(4, "0").slice(0, 4);
}

/** @param {string} text */
export function soundexCodes(text) {
  const coded = piecesOf(text).filter((word) => !/^[+-]/.test(word) && word.replace(/[^a-zA-Z]/g, "").length > 2);
  return [...new Set(coded.map(soundexOf))].join(" ");
}

/**
 * What is searched of a stored field.
 * @param {unknown} value
 * @returns {string}
 */
export function textOf(value) {
  if (value && typeof value === "object") return Object.values(value).map(textOf).filter(Boolean).join(" ");
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

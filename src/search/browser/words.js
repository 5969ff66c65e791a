// Text to words and names, exactly as `../words.rs` and `../names.rs` do it.

/**
 * @typedef {object} Word
 * @property {string} spelling
 * @property {number} start Where it starts in the text.
 * @property {number} end
 * @property {number} position How many words, or unspaced characters, precede it.
 */

const UNSPACED =
  "\\u3005\\u3041-\\u3096\\u309d-\\u309f\\u30a1-\\u30fa\\u30fc-\\u30ff\\u3400-\\u4dbf" +
  "\\u4e00-\\u9fff\\uf900-\\ufad9\\uff66-\\uff9d\\u{20000}-\\u{323af}";
export const LETTERS = "\\p{Alphabetic}\\p{N}\\p{M}";
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, "u");
const WORD = new RegExp(
  `([${UNSPACED}][\\p{M}\\uff9e\\uff9f]*)|(?:[a-z]|(?![${UNSPACED}])[${LETTERS}])+`,
  "gu",
);
/** In a text of only ASCII and punctuation, a much simpler pattern finds the same words. */
const BEYOND_PLAIN = /[\u00a1-\u1fff\u2070-\uffff]/;
const PLAIN_WORD = /[a-z\d]+/gi;
/** The underscores before a word, and the dashes of an option. */
const NAME_START = new RegExp(`(?:(?<![${LETTERS}-])--?)?_*$`, "u");
const NAME_REST = /^\w+(?:(?:[-.]|::)\w+)*(?:(?:\+\+|#)(?!\w))?/;
const SIGNS_BEFORE = new RegExp(`(?<![${LETTERS}_-])[-_]+$`, "u");
const SIGNS_AFTER = /^(?:\+\+|#|)/;
const CAMEL_BREAK = /(?<=[a-z])(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z]{2})/;
/** @type {Record<string, string>} */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

/** @param {string} text */
export const isUnspaced = (text) => STARTS_UNSPACED.test(text);

/** @param {string} text */
export const isAscii = (text) => /^\p{ASCII}*$/u.test(text);

/** @param {string} text */
export const lengthOf = (text) => [...text].length;

/**
 * Splits a text at its spaces.
 * @param {string} text
 */
export const tokensOf = (text) => text.split(/\p{White_Space}+/u).filter(Boolean);

/** @param {string} text */
export const lower = (text) => text.toLowerCase().replaceAll("ς", "σ");

/**
 * Gives a text in lower case and without accents.
 * @param {string} text
 */
export function fold(text) {
  if (isAscii(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").replace(/[\u0300-\u036f\u064b-\u0652]/g, "");
  return lower(bare.normalize("NFC")).replace(/[ßæœøłđı]/g, (letter) => PLAIN_LETTERS[letter]);
}

/**
 * Gives the words of a text. Chinese and Japanese give pairs of neighbours, and single characters
 * too, which a query has only where they stand alone.
 * @param {string} text
 * @param {"query" | "document"} side
 */
export function split(text, side) {
  /** @type {Word[]} */
  const words = [];
  /** @type {Word | undefined} */
  let lastUnspaced;
  let position = 0;
  const pattern = BEYOND_PLAIN.test(text) ? WORD : PLAIN_WORD;
  for (const { 0: spelling, 1: unspaced, index: start } of text.matchAll(pattern)) {
    const end = start + spelling.length;
    const word = { spelling, start, end, position: position++ };
    if (!unspaced) {
      words.push(word);
      continue;
    }

    const neighbour = lastUnspaced?.end === start && lastUnspaced;
    if (neighbour) words.push({ ...neighbour, spelling: neighbour.spelling + spelling, end });
    const isAlone = !neighbour && !isUnspaced(text.slice(end, end + 2));
    if (side === "document" || isAlone) words.push(word);
    lastUnspaced = word;
  }
  return words;
}

/**
 * Gives the words of a query, each with the names that begin with it, such as `temp_buffers`.
 * @param {string} text
 */
export function queryWords(text) {
  let nameEnd = 0;
  return split(text, "query").map(({ spelling, start, position }) => {
    /** @type {string[]} */
    let names = [];
    if (start >= nameEnd && isAscii(spelling)) {
      const rest = text.slice(start).match(NAME_REST)?.[0] ?? "";
      const name = text.slice(0, start).match(NAME_START)?.[0] + rest;
      if (name !== spelling) {
        const steps = name.split(/[.:]/).filter((step) => step !== name && /[-_+#]/.test(step));
        names = [name, ...steps].map(fold);
        nameEnd = start + rest.length;
      }
    }
    return { spelling, folded: fold(spelling), position, names };
  });
}

/**
 * Gives a query as it is compared with headings: its folded words, with their outer signs.
 * @param {string} text
 */
export function headingKey(text) {
  const words = split(text, "query").map(({ spelling, start, end }) => {
    const before = text.slice(0, start).match(SIGNS_BEFORE) ?? "";
    return before + fold(spelling) + text.slice(end).match(SIGNS_AFTER);
  });
  return words.join(" ");
}

/**
 * Gives the folded parts of a word in camel case, and none of any other word.
 * @param {string} word
 */
export function camelParts(word) {
  const parts = word.split(CAMEL_BREAK);
  return parts.length > 1 ? parts.map(fold) : [];
}

/**
 * Gives what is searched of a stored field.
 * @param {unknown} value
 * @returns {string}
 */
export function textOf(value) {
  if (value && typeof value === "object") {
    return Object.values(value).map(textOf).filter(Boolean).join(" ");
  }
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

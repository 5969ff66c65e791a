// A query's words, "phrases", +required and -excluded parts, exactly as in `../bm25/parse.rs`.

import { isUnspaced, lengthOf, queryWords } from "./words.js";

/**
 * @typedef {{ sign: string, text: string, isQuoted?: boolean }} Piece
 * What stands between spaces or inside quotes. Its sign is `+`, `-` or empty.
 */

/**
 * @typedef {object} Part One word, or a phrase, which always has a sign.
 * @property {string} sign
 * @property {ReturnType<typeof queryWords>} words
 * @property {boolean} [isOpen] It ends the query and may be half typed.
 * @property {boolean} [isNoise] It is a stop word or too short, in a query that has better words.
 */

const MAX_WORDS = 64;
const PIECE = /(?=\P{White_Space})(\+|-(?!-)|)(?:"([^"]*)"|(\P{White_Space}*))/gu;

/** @type {(query: string, mode: string) => Piece[]} */
export function piecesOf(query, mode) {
  const text = query.replace(/[“”„]/g, '"');
  if (mode !== "boolean") return [{ sign: mode === "whole" ? "+" : "", text }];
  return [...text.matchAll(PIECE)].map(([, sign, quoted, bare]) => {
    if (quoted === undefined) return { sign, text: bare };
    return { sign: sign || "+", text: quoted, isQuoted: true };
  });
}

/** @type {(pieces: Piece[], settings: import("./files.js").Settings) => Part[]} */
export function partsOf(pieces, { min_word_characters, stop_words }) {
  /** @type {Part[]} */
  const parts = [];
  let room = MAX_WORDS;
  for (const { sign, text } of pieces) {
    const words = queryWords(text).slice(0, room);
    room -= words.length;
    if (sign) {
      if (words.length) parts.push({ sign, words });
      continue;
    }
    for (const word of words) {
      const isShort = lengthOf(word.folded) < min_word_characters && !isUnspaced(word.folded);
      parts.push({ sign, words: [word], isNoise: isShort || stop_words.includes(word.folded) });
    }
  }

  const last = parts.at(-1);
  if (last) last.isOpen = !last.sign;
  if (parts.every(({ sign, isNoise }) => isNoise || sign === "-")) {
    for (const part of parts) part.isNoise = false;
  }
  return parts;
}

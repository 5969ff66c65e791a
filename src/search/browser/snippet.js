// A short piece of a result's text with the matches marked, exactly as `../snippet.rs` cuts it.

import { englishRoots, lengthOf, split } from "./words.js";

const SNIPPET_LENGTH = 32;
const SNIPPET_LEAD = 6;
/** @type {Record<string, string>} */
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** @param {string} text */
export const escapeHtml = (text) => text.replace(/[&<>"']/g, (character) => ENTITIES[character]);

/**
 * The words of a text, and the window with the most distinct matches.
 * @param {string} text
 * @param {import("./files.js").Needles} needles
 */
function survey(text, { words, matchInside }) {
  const all = split(text, false).map((found) => {
    const { word } = found;
    const forms = [word, ...englishRoots(word)];
    const needle = words.findIndex((needle) =>
      matchInside
        ? word === needle || (lengthOf(needle) > 1 && word.includes(needle))
        : forms.includes(needle) || (lengthOf(needle) > 3 && word.startsWith(needle)),
    );
    return { ...found, needle };
  });
  const hits = all.filter(({ needle }) => needle >= 0);
  let [count, from] = [0, 0];
  hits.forEach(({ position }, at) => {
    const near = hits.slice(at, at + 2 * SNIPPET_LENGTH);
    const inside = near.filter((hit) => hit.position < position + SNIPPET_LENGTH - SNIPPET_LEAD);
    const { size } = new Set(inside.map(({ needle }) => needle));
    if (size > count) [count, from] = [size, Math.max(0, position - SNIPPET_LEAD)];
  });
  return { text, all, count, from };
}

/**
 * @param {string[]} texts
 * @param {import("./files.js").Needles} needles
 */
export function snippetOf(texts, needles) {
  const surveys = texts.filter(Boolean).map((text) => survey(text, needles));
  const [best] = surveys.sort((a, b) => b.count - a.count);
  if (!best?.all.length) return "";
  const { text, all, from } = best;
  const shown = all.filter(({ position }) => position >= from && position < from + SNIPPET_LENGTH);
  /** @type {number[][]} */
  const marks = [];
  for (const { start, end } of shown.filter(({ needle }) => needle >= 0)) {
    const last = marks.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else marks.push([start, end]);
  }
  let [html, copied] = from ? ["…", shown[0].start] : ["", 0];
  for (const [start, end] of marks) {
    html += `${escapeHtml(text.slice(copied, start))}<mark>${escapeHtml(text.slice(start, end))}</mark>`;
    copied = end;
  }
  const isCut = all[all.length - 1].position >= from + SNIPPET_LENGTH;
  return html + escapeHtml(text.slice(copied, isCut ? shown[shown.length - 1].end : undefined)) + (isCut ? "…" : "");
}

// Querying an index that Algolia hosts, as `../algolia/query.rs` does, which gives the reasons.

import { addTooMany, tooShort } from "./local.js";
import { escapeHtml } from "./snippet.js";
import { tokensOf } from "./words.js";

/**
 * @typedef {import("./files.js").Manifest} Manifest
 * @typedef {import("./files.js").Stored} Stored
 */

const MAX_HITS = 1000;
const MAX_QUERY_BYTES = 512;
const MARK_START = "\ue000";
const MARK_END = "\ue001";

/**
 * Puts a query into Algolia's syntax, and within its limit.
 * @param {string} typed
 */
function spelledForAlgolia(typed) {
  const tokens = tokensOf(typed.replace(/[“”„]/g, '"'));
  const isAllExcluded = tokens.every((token) => token[0] === "-");
  const sign = isAllExcluded ? /^-+/ : /^(\++|--+)/;
  const query = tokens.map((token) => token.replace(sign, "")).join(" ");
  const { read } = new TextEncoder().encodeInto(query, new Uint8Array(MAX_QUERY_BYTES));
  return query.slice(0, read).trim();
}

/**
 * Asks one host after the other.
 * @type {(manifest: Manifest, parameters: object) => Promise<{ hits: Stored[], nbHits: number }>}
 */
async function askAlgolia({ hosts, index, application, key }, parameters) {
  for (const host of hosts) {
    const response = await fetch(`${host}/1/indexes/${encodeURIComponent(index)}/query`, {
      method: "POST",
      headers: { "x-algolia-application-id": application, "x-algolia-api-key": key },
      body: JSON.stringify(parameters),
      signal: AbortSignal.timeout(5000),
    }).catch(() => null);
    if (!response || response.status >= 500 || response.status === 429) continue;

    const answer = await response.json();
    if (!response.ok) throw new Error(`Algolia refused the query: ${answer.message}`);
    return answer;
  }
  throw new Error("No Algolia host answered.");
}

/** @type {(hit: Stored, score: number, fields: string[]) => Stored} */
function resultOf({ _snippetResult, ...stored }, score, fields) {
  const snippets = fields.flatMap((field) => _snippetResult?.[field]?.value ?? []).reverse();
  const snippet = snippets.find((text) => text.includes(MARK_START)) ?? snippets[0] ?? "";
  const html = escapeHtml(snippet).replaceAll(MARK_START, "<mark>").replaceAll(MARK_END, "</mark>");
  delete stored.objectID;
  delete stored._highlightResult;
  return { ...stored, search_score: score, search_snippet: html };
}

/**
 * @param {Manifest} manifest
 * @param {string} typed
 * @param {import("./files.js").Request} request
 */
export async function searchAlgolia(manifest, typed, { limit, offset, filters }) {
  const { snippet_fields, max_hits = MAX_HITS } = manifest;
  const query = spelledForAlgolia(typed);
  if (!query) return tooShort(1);

  const length = Math.max(0, Math.min(limit, max_hits - offset, MAX_HITS));
  const { hits, nbHits } = await askAlgolia(manifest, {
    query,
    advancedSyntax: true,
    offset: length ? offset : 0,
    length: length || 1,
    facetFilters: filters.map(([field, wanted]) =>
      wanted.map((value) => `${field}:${value.replace(/^-/, "\\-")}`),
    ),
    attributesToSnippet: snippet_fields.map((field) => `${field}:30`),
    highlightPreTag: MARK_START,
    highlightPostTag: MARK_END,
  });

  const shown = hits.slice(0, length);
  const results = shown.map((hit, at) => resultOf(hit, nbHits - offset - at, snippet_fields));
  const answer = { total_results: Math.min(nbHits, max_hits), results };
  addTooMany(answer, nbHits);
  return answer;
}

// Querying an index that Algolia hosts, as `../algolia.rs` does.

import { escapeHtml } from "./snippet.js";

const MAX_HITS = 1000;

/**
 * @param {import("./files.js").Manifest} manifest
 * @param {string} query
 * @param {{ limit: number, offset: number, filters: [string, string[]][] }} request
 */
export async function searchAlgolia({ hosts, index, application, key, snippet_fields }, query, request) {
  const body = JSON.stringify({
    query,
    offset: request.offset,
    length: Math.max(1, Math.min(request.limit, MAX_HITS)),
    facetFilters: request.filters.map(([field, values]) => values.map((value) => `${field}:${value}`)),
    attributesToSnippet: snippet_fields.map((field) => `${field}:30`),
    highlightPreTag: "\ue000",
    highlightPostTag: "\ue001",
  });
  const headers = { "x-algolia-application-id": application, "x-algolia-api-key": key };
  for (const host of hosts) {
    const url = `${host}/1/indexes/${encodeURIComponent(index)}/query`;
    const response = await fetch(url, { method: "POST", headers, body, signal: AbortSignal.timeout(5000) }).catch(() => null);
    if (!response || response.status >= 500 || response.status === 429) continue;
    const { hits, nbHits, message } = await response.json();
    if (!response.ok) throw new Error(`Algolia refused the query: ${message}`);
    /** @type {(hit: import("./files.js").Stored, rank: number) => import("./files.js").Stored} */
    const describe = ({ _snippetResult, ...result }, rank) => {
      const snippets = snippet_fields.flatMap((field) => _snippetResult?.[field]?.value ?? []).reverse();
      const snippet = escapeHtml(snippets.find((text) => text.includes("\ue000")) ?? snippets[0] ?? "");
      delete result.objectID;
      delete result._highlightResult;
      const search_snippet = snippet.replaceAll("\ue000", "<mark>").replaceAll("\ue001", "</mark>");
      return { ...result, search_score: nbHits - request.offset - rank, search_snippet };
    };
    return { total_results: nbHits, results: hits.slice(0, request.limit).map(describe) };
  }
  throw new Error("No Algolia host answered.");
}

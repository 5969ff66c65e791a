// The public API: `open(name)` gives an index, whose `search` answers as `postil search` does.

import { searchAlgolia } from "./algolia.js";
import { Files } from "./files.js";
import { soundexOf } from "./language.js";
import { grouped, searchLocal, valuesOf } from "./local.js";

/**
 * @typedef {import("./files.js").Answer} Answer
 * @typedef {import("./files.js").Request} Request
 * @typedef {(query: string) => string} Transformer
 */

/**
 * @typedef {object} SearchOptions
 * @property {number} [limit]
 * @property {number} [offset]
 * @property {Record<string, unknown>} [filters] Each field must have its value, or one of a list.
 * @property {boolean} [group_by_page]
 */

const FORMAT_VERSIONS = [1, 2];
const MAX_QUERY_CHARACTERS = 500;

/** @param {string} word */
export const soundex = (word) => soundexOf(word);

/** @type {(url: URL, init?: RequestInit) => Promise<any>} */
async function fetchJson(url, init) {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`Cannot load ${url}: ${response.status}`);
  return response.json();
}

/** @param {URL} folder */
async function connect(folder) {
  const manifest = await fetchJson(new URL("index.json", folder), { cache: "no-cache" });
  if (!FORMAT_VERSIONS.includes(manifest.version)) {
    throw new Error("The search index has changed; reload the page.");
  }
  return new Files(manifest, (path) => fetchJson(new URL(path, folder)));
}

/** @type {(options: SearchOptions) => Request} */
function requestOf({ limit, offset = 0, filters = {} }) {
  /** @type {Request} */
  const request = { limit: limit ?? Infinity, offset, filters: [] };
  for (const [field, value] of Object.entries(filters)) {
    const wanted = valuesOf(value);
    if (wanted.length) request.filters.push([field, wanted]);
  }
  return request;
}

/** @type {(index: Files, typed: string, request: Request) => Promise<Answer>} */
function ask(index, typed, request) {
  if (index.manifest.driver === "algolia") return searchAlgolia(index.manifest, typed, request);
  return searchLocal(index, typed, request);
}

/**
 * Opens the index that lies in the folder `name` beside this script, or under `base`.
 * @param {string} [name]
 * @param {{ base?: string | URL, query_transformers?: Transformer[] }} [options]
 */
export async function open(name = "default", { base = "./", query_transformers = [] } = {}) {
  const parent = String(base).replace(/\/?$/, "/");
  const folder = new URL(`${parent}${encodeURIComponent(name)}/`, import.meta.url);
  let index = await connect(folder);
  return {
    /** @type {Record<string, string[]>} The commonest values of each field made for filtering. */
    facets: index.manifest.facets,

    /** @type {(query: string, options?: SearchOptions) => Promise<Answer>} */
    async search(query, options = {}) {
      let text = String(query ?? "");
      for (const transform of query_transformers) text = transform(text);
      const typed = [...text.trim()].slice(0, MAX_QUERY_CHARACTERS).join("");
      const request = requestOf(options);

      const answer = await ask(index, typed, request).catch(async () => {
        // A deploy since the page was opened removes files that the old index names.
        index = await connect(folder);
        return ask(index, typed, request);
      });
      if (options.group_by_page) answer.pages = grouped(answer.results, "page", ["page", "id"]);
      return answer;
    },
  };
}

// Fetching the parts of an index that `../files.rs` wrote, each at most once.

/**
 * @typedef {Record<string, any>} Stored A record as the index holds it.
 * @typedef {{ match_weights: number[], stop_words: string[] } & Record<string, any>} Settings
 * @typedef {{ fields: [string, number][], snippet_fields: string[], settings: Settings }} Layout
 * @typedef {Layout & Record<string, any>} Manifest The content of `index.json`.
 * @typedef {{ limit: number, offset: number, filters: [string, string[]][] }} Request
 * @typedef {{ total_results: number, results: Stored[] } & Record<string, any>} Answer
 * @typedef {{ words: string[], matchInside?: boolean }} Needles The words that a query matched.
 */

/**
 * @typedef {object} Hit
 * @property {number} record
 * @property {number} score
 * @property {boolean} [isBound] The true score may be lower.
 * @property {boolean} [isUnsure] The record may not match at all.
 */

/**
 * @typedef {object} Ranked What a ranking makes of a query.
 * @property {Hit[]} hits
 * @property {Needles} needles
 * @property {object[]} [corrections]
 * @property {(stored: Stored) => number} [rescore] Gives the true score of a hit that has a bound.
 */

export const RADIX = 45;
/** Half of a surrogate pair, or a character that UTF-16 puts after those. */
const LATE_CHARACTER = /[\ud800-\uffff]/;

/**
 * Reads the numbers that `../numbers.rs` wrote.
 * @param {string} text
 */
export function numbersIn(text) {
  const numbers = [];
  let number = 0;
  let scale = 1;
  for (let at = 0; at < text.length; at++) {
    // The alphabet starts at `#` and passes over the backslash.
    const code = text.charCodeAt(at);
    const digit = code - (code > 92 ? 36 : 35);
    number += (digit % RADIX) * scale;
    scale *= RADIX;
    if (digit < RADIX) {
      numbers.push(number);
      number = 0;
      scale = 1;
    }
  }
  return numbers;
}

/**
 * Reads a list of records that says nothing else about them.
 * @param {string} text
 */
export function recordsIn(text) {
  let record = 0;
  return numbersIn(text).map((step) => (record += step));
}

/**
 * Orders by code points, as the index is sorted.
 * @type {(a: string, b: string) => number}
 */
export function compareKeys(a, b) {
  if (a === b) return 0;
  // The faster `<` orders by UTF-16, which differs only if both keys have a late character.
  if (!LATE_CHARACTER.test(b)) return a < b ? -1 : 1;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/**
 * Counts the rows of a sorted table whose keys come before `key`.
 * @type {(rows: any[][], key: string) => number}
 */
function countBefore(rows, key) {
  let low = 0;
  let high = rows.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareKeys(rows[middle][0], key) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Finds in a sorted table the row of a key or, for a prefix, those of all keys that start with it.
 * @type {(rows: any[][], key: string, isPrefix?: boolean) => { start: number, end: number }}
 */
function rangeOf(rows, key, isPrefix) {
  const start = countBefore(rows, key);
  let end = start;
  if (rows[end]?.[0] === key) end++;
  while (isPrefix && rows[end]?.[0].startsWith(key)) end++;
  return { start, end };
}

export class Files {
  /** @type {Map<string, Promise<any>>} */
  loaded = new Map();

  /**
   * @param {Manifest} manifest
   * @param {(path: string) => Promise<any>} load
   */
  constructor(manifest, load) {
    this.manifest = manifest;
    this.load = load;
  }

  /**
   * @param {string} folder
   * @param {string} name
   * @returns {Promise<any[]>}
   */
  file(folder, name) {
    const path = `${folder}/${name}.json`;
    const content = this.loaded.get(path) ?? this.load(path);
    this.loaded.set(path, content);
    return content;
  }

  /**
   * Finds the shard that may hold a key and, for a prefix, those that may hold longer keys.
   * @param {string} table
   * @param {string} key
   * @param {boolean} [isPrefix]
   * @returns {Promise<[lowest: string, name: string, size: number][]>}
   */
  async shards(table, key, isPrefix) {
    const all = await this.file(table, this.manifest.tables[table]);
    const { start, end } = rangeOf(all, key, isPrefix);
    // A key that begins no shard lies in the one before.
    const first = all[start]?.[0] === key ? start : Math.max(0, start - 1);
    return all.slice(first, end);
  }

  /**
   * Gives the entry of a key or, for a prefix, those of all keys that start with it.
   * @param {string} table
   * @param {string} key
   * @param {boolean} [isPrefix]
   * @returns {Promise<[string, any][]>}
   */
  async entries(table, key, isPrefix) {
    const shards = await this.shards(table, key, isPrefix);
    const files = await Promise.all(shards.map(([, name]) => this.file(table, name)));
    return files.flatMap((entries) => {
      const { start, end } = rangeOf(entries, key, isPrefix);
      return entries.slice(start, end);
    });
  }

  /**
   * Gives the encoded numbers under a key.
   * @param {string} table
   * @param {string} key
   * @returns {Promise<string>}
   */
  async encoded(table, key) {
    const [entry] = await this.entries(table, key);
    return entry?.[1] ?? "";
  }

  /**
   * @param {number} number
   * @returns {Promise<Stored>}
   */
  async record(number) {
    const { per_file, per_directory, directories } = this.manifest.records;
    const file = Math.floor(number / per_file);
    const names = await this.file("records", directories[Math.floor(file / per_directory)]);
    const records = await this.file("records", names[file % per_directory]);
    return records[number % per_file];
  }
}

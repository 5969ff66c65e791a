// Fetching the parts of an index that `../files.rs` wrote, each at most once.

/**
 * @typedef {Record<string, any>} Stored A record as the index holds it.
 * @typedef {{ match_weights: number[], stop_words: string[] } & Record<string, any>} Settings
 * @typedef {{ fields: [string, number][], snippet_fields: string[], settings: Settings } & Record<string, any>} Manifest
 * @typedef {{ record: number, score: number, isBound?: boolean, isUnsure?: boolean }} Hit
 * The score may be only an upper bound, and it may be unsure that the record matches at all.
 * @typedef {{ words: string[], matchInside?: boolean }} Needles
 * @typedef {{ hits: Hit[], needles: Needles, corrections?: object[], rescore?: (stored: Stored) => number }} Ranked
 */

export const RADIX = 45;

/** @param {string} text */
export function numbersIn(text) {
  const numbers = [];
  for (let at = 0, number = 0, scale = 1; at < text.length; at++) {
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
 * The records of a list that says nothing else about them.
 * @param {string} text
 */
export function recordsIn(text) {
  let record = 0;
  return numbersIn(text).map((step) => (record += step));
}

/**
 * Orders by code points, as the index is sorted.
 * @param {string} a
 * @param {string} b
 */
export function compareKeys(a, b) {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export class Files {
  /**
   * @param {Manifest} manifest
   * @param {(path: string) => Promise<any>} load
   */
  constructor(manifest, load) {
    this.manifest = manifest;
    this.load = load;
    /** @type {Map<string, Promise<any>>} */
    this.loaded = new Map();
  }

  /** @type {(folder: string, name: string) => Promise<any[]>} */
  file = (folder, name) => {
    const path = `${folder}/${name}.json`;
    const content = this.loaded.get(path) ?? this.load(path);
    this.loaded.set(path, content);
    return content;
  };

  /**
   * The shards that may hold a key, or keys that start with it: lowest key, name, logarithm of size.
   * @param {string} table
   * @param {string} key
   * @param {boolean} [isPrefix]
   * @returns {Promise<[string, string, number][]>}
   */
  async shards(table, key, isPrefix) {
    const all = await this.file(table, this.manifest.tables[table]);
    const holds = (/** @type {number} */ at) => at < all.length && compareKeys(all[at][0], key) <= 0;
    return all.filter(([lowest], at) => (isPrefix && lowest.startsWith(key)) || (holds(at) && !holds(at + 1)));
  }

  /**
   * @param {string} table
   * @param {string} key
   * @param {boolean} [isPrefix]
   * @returns {Promise<[string, any][]>}
   */
  async entries(table, key, isPrefix) {
    const shards = await this.shards(table, key, isPrefix);
    const entries = await Promise.all(shards.map(([, name]) => this.file(table, name)));
    return entries.flat().filter(([known]) => (isPrefix ? known.startsWith(key) : known === key));
  }

  /**
   * @param {string} table
   * @param {string} key
   * @returns {Promise<string>}
   */
  async encoded(table, key) {
    return (await this.entries(table, key))[0]?.[1] ?? "";
  }

  /**
   * @param {number} number
   * @returns {Promise<Stored>}
   */
  async record(number) {
    const { per_file, per_directory, directories } = this.manifest.records;
    const file = Math.floor(number / per_file);
    const names = await this.file("records", directories[Math.floor(file / per_directory)]);
    return (await this.file("records", names[file % per_directory]))[number % per_file];
  }
}

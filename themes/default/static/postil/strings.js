// The words that the theme's scripts show, in the page's language.

/**
 * @typedef {Record<string, string>} Plural A text for each form, and the `language` to count in.
 * @typedef {Record<string, string | Plural | undefined>} Strings
 */

/**
 * Each language of the site with its strings, the site's own first. A build fills this in.
 * @type {{ tag: string, direction: string, strings: Strings }[]}
 */
const LANGUAGES = [];

const pageTag = document.documentElement.lang.toLowerCase();
const language = LANGUAGES.find(({ tag }) => tag === pageTag) ?? LANGUAGES[0];
const { strings } = language;

export const { direction } = language;
export const isEnglish = /^en\b/.test(language.tag);

/** @param {string} key */
export function hasString(key) {
  return Object.hasOwn(strings, key);
}

/**
 * Gives a string with its placeholders filled in. The value `count` chooses among plural forms.
 * @param {string} key
 * @param {Record<string, unknown>} values
 */
export function say(key, values = {}) {
  const string = strings[key] ?? key;
  const text = typeof string === "string" ? string : formFor(string, Number(values.count));
  return text.replace(/{(\w+)}/g, (_, name) => String(values[name]));
}

/**
 * @param {Plural} plural
 * @param {number} count
 */
function formFor(plural, count) {
  try {
    return plural[new Intl.PluralRules(plural.language).select(count)] ?? plural.other;
  } catch {
    // The site's settings name a language that is no valid tag.
    return plural.other;
  }
}

// Pages and feeds. Whatever goes into `html` is escaped, unless it was made by `html` too.

const STYLE = `
  :root { color-scheme: light dark; --accent: light-dark(#1d4ed8, #93c5fd); --rule: #8885; }
  body { max-width: 42rem; margin: 0 auto; padding: 1rem; font: 1rem/1.5 system-ui, sans-serif; }
  body, h1, pre { overflow-wrap: anywhere; }
  h1 { font-size: 1.5rem; }
  a { color: var(--accent); }
  nav, .actions { display: flex; flex-wrap: wrap; gap: 0.5rem; margin-block: 0.75rem; }
  nav { column-gap: 0.75rem; font-size: min(1rem, 3.8vw); }
  nav a { padding-block: 0.7rem; text-decoration: none; }
  nav [aria-current] { border-bottom: 3px solid; font-weight: 600; }
  article { margin-block: 1rem; padding: 0.25rem 1rem; border: 1px solid var(--rule); }
  article p { margin-block: 0.5rem; }
  pre { font: inherit; white-space: pre-wrap; }
  small { display: block; opacity: 0.8; }
  label, input, textarea { display: block; box-sizing: border-box; width: 100%; }
  input, textarea, button, .button { padding: 0.6rem 0.9rem; font: inherit; }
  article, input, textarea, button, .button, .notice { border-radius: 8px; }
  input, textarea { margin-block: 0.25rem 0.75rem; border: 1px solid #888; }
  button, .button { display: inline-block; border: 1px solid; color: var(--accent); }
  button, .button { background: none; font-weight: 600; text-decoration: none; cursor: pointer; }
  button[value="approve"], button.main { background: var(--accent); color: Canvas; }
  button[value="delete"] { color: light-dark(#b91c1c, #fca5a5); }
  summary { padding-block: 0.6rem; color: var(--accent); cursor: pointer; }
  details[open] { padding-bottom: 0.75rem; }
  .notice { padding: 0.5rem 0.75rem; background: light-dark(#fef3c7, #452b03); }
`;

const HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy":
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; " +
    "frame-ancestors 'none'; base-uri 'none'",
  "cache-control": "no-store",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "x-robots-tag": "noindex",
};

/** What XML cannot hold, and what would turn the text around it. */
const UNPRINTABLE = /[^\P{Cc}\t\n\r]|[\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** Markup that is safe as it stands. */
export class Markup {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }
}

/**
 * Makes markup of a template. A list is joined, and `false` or `undefined` is nothing.
 * @param {TemplateStringsArray} parts
 * @param {unknown[]} values
 */
export function html(parts, ...values) {
  return new Markup(String.raw({ raw: parts }, ...values.map(escaped)));
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function escaped(value) {
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(escaped).join("");
  if (value === false || value === undefined) return "";
  const text = String(value).replace(UNPRINTABLE, "\ufffd");
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * Makes a whole page.
 * @param {string} title
 * @param {Markup} body
 */
export function page(title, body, status = 200, { language = "en", direction = "ltr" } = {}) {
  const document = html`<!doctype html>
<html lang="${language}" dir="${direction}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
<main><h1>${title}</h1>${body}</main>`;
  return new Response(document.text, { status, headers: HEADERS });
}

/**
 * Leads to another page of the inbox.
 * @param {string} location
 * @param {Record<string, string>} [headers]
 */
export function redirect(location, headers) {
  return new Response(null, { status: 303, headers: { location, ...headers } });
}

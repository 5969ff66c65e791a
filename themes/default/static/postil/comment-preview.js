// The common part of Markdown, for a preview. It makes elements and never parses HTML, so what it
// does not know stays text. The site itself renders more, such as tables.

/** @typedef {Node | string} Child */

const FENCE = /^ {0,3}(```|~~~)/;
const QUOTE = /^ {0,3}> ?/;
const HEADING = /^ {0,3}(#{1,6}) +/;
const ITEM = /^ {0,3}(?:[-*+]|(\d+)[.)]) +/;
const INDENTED = /^ {4}/;
const MAX_DEPTH = 10;

const INLINE = new RegExp(
  [
    /\\(?<escaped>[!-/:-@[-`{-~])/,
    /(?<ticks>`+)(?<code>[^`].*?)\k<ticks>/,
    /\[(?<label>[^\]]+)\]\((?<target>https?:\/\/[^\s)]+)\)/,
    /(?<address>https?:\/\/[^\s<>]*[^\s<>.,;:!?)*_'"])/,
    /(?<pair>\*\*|__|~~)(?<strong>\S(?:.*?\S)??)\k<pair>/,
    /\*(?<starred>[^\s*](?:.*?[^\s*])??)\*/,
    /\b_(?<underlined>\S(?:.*?\S)??)_\b/,
    /(?<lineEnd>\n)/,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "g",
);

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
export function element(name, attributes = {}, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @returns {Child[]}
 */
export function renderMarkdown(text, depth = 0) {
  if (depth > MAX_DEPTH) return [text];
  const lines = text.split(/\r?\n/);
  const blocks = [];
  while (lines.length > 0) {
    if (lines[0].trim()) blocks.push(takeBlock(lines, depth));
    else lines.shift();
  }
  return blocks;
}

/**
 * Takes the first block off the lines.
 * @param {string[]} lines
 * @param {number} depth
 */
function takeBlock(lines, depth) {
  const [first] = lines;
  if (FENCE.test(first)) {
    lines.shift();
    const code = takeWhile(lines, (line) => !FENCE.test(line));
    lines.shift();
    return codeBlock(code);
  }
  if (INDENTED.test(first)) {
    return codeBlock(takeWhile(lines, (line) => INDENTED.test(line)).map((line) => line.slice(4)));
  }
  if (QUOTE.test(first)) {
    const quoted = takeWhile(lines, (line) => QUOTE.test(line)).map((line) =>
      line.replace(QUOTE, ""),
    );
    return element("blockquote", {}, ...renderMarkdown(quoted.join("\n"), depth + 1));
  }
  if (ITEM.test(first)) {
    const items = takeWhile(lines, (line) => ITEM.test(line)).map(listItem);
    return element(ITEM.exec(first)?.[1] ? "ol" : "ul", {}, ...items);
  }
  if (HEADING.test(first)) {
    lines.shift();
    return element("h4", {}, ...inline(first.replace(HEADING, "")));
  }
  return element("p", {}, ...inline(takeWhile(lines, continuesParagraph).join("\n")));
}

/** @param {string} line */
function continuesParagraph(line) {
  return line.trim() !== "" && ![FENCE, QUOTE, HEADING, ITEM].some((start) => start.test(line));
}

/**
 * @param {string[]} lines
 * @param {(line: string) => boolean} belongs
 */
function takeWhile(lines, belongs) {
  const end = lines.findIndex((line) => !belongs(line));
  return lines.splice(0, end < 0 ? lines.length : end);
}

/** @param {string[]} lines */
function codeBlock(lines) {
  return element("pre", {}, element("code", {}, lines.join("\n")));
}

/** @param {string} line */
function listItem(line) {
  return element("li", {}, ...inline(line.replace(ITEM, "")));
}

/**
 * @param {string} text
 * @returns {Child[]}
 */
function inline(text) {
  const children = [];
  let done = 0;
  for (const match of text.matchAll(INLINE)) {
    children.push(text.slice(done, match.index), span(match.groups ?? {}));
    done = match.index + match[0].length;
  }
  return [...children, text.slice(done)];
}

/**
 * Makes what one match of `INLINE` stands for.
 * @param {Record<string, string | undefined>} parts
 */
function span({ escaped, code, label, target, address, pair, strong, starred, underlined }) {
  const href = target ?? address;
  const emphasised = starred ?? underlined;
  if (escaped) return escaped;
  if (code) return element("code", {}, code);
  if (href) return element("a", { href, rel: "nofollow ugc" }, label ?? href);
  if (strong) return element(pair === "~~" ? "del" : "strong", {}, ...inline(strong));
  if (emphasised) return element("em", {}, ...inline(emphasised));
  return element("br");
}

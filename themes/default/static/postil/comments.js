// What links alone cannot do: `?page=2`, old `#comment-ID` links, and turning one block's pages in
// place where not every combination has a file. comment-form.js is loaded where there is a form.

/**
 * @typedef {object} Instance One paginated block of the page.
 * @property {string} name
 * @property {number} pages
 * @property {number} current
 *
 * @typedef {object} Paging
 * @property {string} url The page's own address.
 * @property {string} folder Where its numbered files lie.
 * @property {string | null} anchors The file that says which of them has each comment.
 * @property {boolean} is_capped Whether only each instance's own pages have files.
 * @property {Instance[]} instances
 */

/**
 * Gives the address of the file that has each instance at a number.
 * @param {Paging} paging
 * @param {(instance: Instance) => number} numberOf
 */
function addressOf({ url, folder, instances }, numberOf) {
  let below = "";
  for (const instance of instances) {
    const number = numberOf(instance);
    if (number > 1) below += `${encodeURIComponent(instance.name)}/${number}/`;
  }
  return below ? folder + below : url;
}

/**
 * Shows another page of one instance, taken from the file that has it alone.
 * @param {Paging} paging
 * @param {Instance} instance
 * @param {number} number
 */
async function swap(paging, instance, number) {
  const response = await fetch(addressOf(paging, (other) => (other === instance ? number : 1)));
  if (!response.ok) throw new Error(`Cannot load page ${number} of ${instance.name}`);
  const other = new DOMParser().parseFromString(await response.text(), "text/html");

  const selector = `section[data-pageby="${CSS.escape(instance.name)}"]`;
  for (const fresh of other.querySelectorAll(selector)) {
    const old = document.getElementById(fresh.id);
    const form = old?.querySelector("#postil-form");
    if (form) old?.after(form);
    old?.replaceWith(fresh);
  }
  instance.current = number;
  document.dispatchEvent(new Event("postil:swapped"));
}

/**
 * Gives the page of an instance that the address's query asks for.
 * @param {Instance} instance
 */
function wantedNumber({ name, pages, current }) {
  const asked = Number.parseInt(new URLSearchParams(location.search).get(name) ?? "", 10);
  return Math.min(pages, Math.max(1, asked || current));
}

/**
 * Shows the pages that the query asks for, and says whether that means leaving this file.
 * @param {Paging} paging
 */
async function followQuery(paging) {
  const turned = paging.instances.filter((instance) => wantedNumber(instance) !== instance.current);
  if (turned.length === 0) return false;

  if (paging.is_capped) {
    await Promise.all(turned.map((instance) => swap(paging, instance, wantedNumber(instance))));
    return false;
  }
  location.replace(addressOf(paging, wantedNumber) + location.hash);
  return true;
}

/**
 * Gives the link to each comment of all numbered files, by its element's id.
 * @param {Paging | undefined} paging
 * @returns {Promise<Record<string, string | undefined>>}
 */
async function fetchAnchors(paging) {
  if (!paging?.anchors) return {};
  const response = await fetch(paging.folder + paging.anchors);
  return response.json();
}

/**
 * Leads to the file that has the comment which the fragment names.
 * @param {Paging} paging
 */
async function followFragment(paging) {
  const id = decodeURIComponent(location.hash.slice(1));
  if (!id.startsWith("comment-") || document.getElementById(id)) return;

  const link = (await fetchAnchors(paging))[id];
  if (link && new URL(link, location.href).href !== location.href) location.replace(link);
}

/**
 * Follows a click on a pager.
 * @param {Paging} paging
 * @param {MouseEvent} event
 */
async function turnPage(paging, event) {
  if (!(event.target instanceof Element)) return;
  const link = event.target.closest("section[data-pageby] .postil-pager a");
  const section = link?.closest("section");
  const instance = paging.instances.find(({ name }) => name === section?.dataset.pageby);
  if (!(link instanceof HTMLAnchorElement) || !section || !instance) return;

  // The next file then opens at this block, and not at the top of the article.
  link.hash = section.id;
  if (!paging.is_capped || event.metaKey || event.ctrlKey || event.shiftKey) return;

  event.preventDefault();
  const number = Number(link.pathname.slice(paging.folder.length).split("/")[1]) || 1;
  await swap(paging, instance, number).catch(() => location.assign(link.href));
  const numbers = paging.instances.map(({ name, current }) => [name, String(current)]);
  history.pushState(null, "", `?${new URLSearchParams(numbers)}`);
  focusHeading(section.id);
}

/** @param {string} sectionId */
function focusHeading(sectionId) {
  const heading = document.getElementById(sectionId)?.querySelector("h2");
  heading?.setAttribute("tabindex", "-1");
  heading?.focus();
}

/** @param {Paging} paging */
async function startPaging(paging) {
  const opened = paging.instances.map(({ current }) => current);
  document.addEventListener("click", (event) => turnPage(paging, event));
  addEventListener("hashchange", () => followFragment(paging));
  addEventListener("popstate", () => {
    const isSwapped = paging.instances.some(({ current }, at) => current !== opened[at]);
    if (isSwapped && !location.search) location.reload();
    else followQuery(paging);
  });

  const isLeaving = await followQuery(paging);
  if (!isLeaving) await followFragment(paging);
}

const described = document.querySelector(".postil[data-paging]")?.getAttribute("data-paging");
/** @type {Paging | undefined} */
const paging = described ? JSON.parse(described) : undefined;
if (paging) startPaging(paging);

const form = document.getElementById("postil-form");
if (form instanceof HTMLFormElement) {
  const { enhance } = await import("./comment-form.js");
  await enhance(form, () => fetchAnchors(paging));
}

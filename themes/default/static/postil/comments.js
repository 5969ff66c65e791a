// What links alone cannot do: `?page=2`, old `#comment-ID` links, turning one block's pages in place where not every
// combination has a file, and moving the form to the comment that is being answered.

/**
 * @typedef {{ name: string, pages: number, current: number }} Instance
 * @typedef {{ url: string, folder: string, anchors: string | null, is_capped: boolean, instances: Instance[] }} Paging
 */

/** @type {(paging: Paging, numberOf: (instance: Instance) => number) => string} */
function addressOf({ url, folder, instances }, numberOf) {
  const turned = instances.filter((instance) => numberOf(instance) > 1);
  const below = turned.map((instance) => `${encodeURIComponent(instance.name)}/${numberOf(instance)}/`).join("");
  return below ? folder + below : url;
}

/**
 * Shows another page of one instance, taken from the file that has it alone.
 * @type {(paging: Paging, instance: Instance, number: number) => Promise<void>}
 */
async function swap(paging, instance, number) {
  const response = await fetch(addressOf(paging, (other) => (other === instance ? number : 1)));
  if (!response.ok) throw new Error(`Cannot load page ${number} of ${instance.name}`);
  const other = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const fresh of other.querySelectorAll(`section[data-pageby="${CSS.escape(instance.name)}"]`)) {
    const old = document.getElementById(fresh.id);
    const form = old?.querySelector("#postil-form");
    if (form) old?.after(form);
    old?.replaceWith(fresh);
  }
  instance.current = number;
}

/** @param {Paging} paging */
async function followQuery(paging) {
  const query = new URLSearchParams(location.search);
  const wanted = (/** @type {Instance} */ { name, pages, current }) =>
    Math.min(pages, Math.max(1, Number.parseInt(query.get(name) ?? "", 10) || current));
  const turned = paging.instances.filter((instance) => wanted(instance) !== instance.current);
  if (paging.is_capped) await Promise.all(turned.map((instance) => swap(paging, instance, wanted(instance))));
  else if (turned.length) location.replace(addressOf(paging, wanted) + location.hash);
  return turned.length > 0 && !paging.is_capped;
}

/** @param {Paging} paging */
async function followFragment({ folder, anchors }) {
  const id = decodeURIComponent(location.hash.slice(1));
  if (!anchors || !id.startsWith("comment-") || document.getElementById(id)) return;
  const link = (await (await fetch(folder + anchors)).json())[id];
  if (link && new URL(link, location.href).href !== location.href) location.replace(link);
}

/** @type {(paging: Paging, event: MouseEvent) => Promise<void>} */
async function turnPage(paging, event) {
  const link = event.target instanceof Element ? event.target.closest("section[data-pageby] .postil-pager a") : null;
  const section = link?.closest("section");
  const instance = paging.instances.find(({ name }) => name === section?.dataset.pageby);
  if (!(link instanceof HTMLAnchorElement) || !section || !instance) return;
  // The next file then opens at this block, and not at the top of the article.
  link.hash = section.id;
  if (!paging.is_capped || event.metaKey || event.ctrlKey || event.shiftKey) return;
  event.preventDefault();
  const number = Number(link.pathname.slice(paging.folder.length).split("/")[1]) || 1;
  await swap(paging, instance, number).catch(() => location.assign(link.href));
  const query = new URLSearchParams(paging.instances.map(({ name, current }) => [name, String(current)]));
  history.pushState(null, "", `?${query}`);
  const heading = document.querySelector(`#${CSS.escape(section.id)} h2`);
  heading?.setAttribute("tabindex", "-1");
  if (heading instanceof HTMLElement) heading.focus();
}

const described = document.querySelector(".postil[data-paging]")?.getAttribute("data-paging");
if (described) {
  /** @type {Paging} */
  const paging = JSON.parse(described);
  const opened = paging.instances.map(({ current }) => current);
  document.addEventListener("click", (event) => turnPage(paging, event));
  addEventListener("hashchange", () => followFragment(paging));
  addEventListener("popstate", () => {
    const isSwapped = paging.instances.some(({ current }, at) => current !== opened[at]);
    if (isSwapped && !location.search) location.reload();
    else followQuery(paging);
  });
  if (!(await followQuery(paging))) await followFragment(paging);
}

const form = document.getElementById("postil-form");
const formHome = document.createComment("");
form?.before(formHome);
document.addEventListener("click", ({ target }) => {
  if (!form || !(target instanceof HTMLInputElement) || target.form !== form || target.name !== "parent") return;
  (target.value ? target.closest("article") : formHome)?.after(form);
  form.querySelector("textarea")?.focus();
});

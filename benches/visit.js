// One visitor's first search, with all that it takes to show ten results.
const asked = new URLSearchParams(location.search);
const query = asked.get("q");
const isPagefind = asked.get("engine") === "pagefind";
const engine = await import(isPagefind ? "/pagefind/pagefind.js" : "/search/search.js");

/** @type {(result: { data: () => Promise<object> }) => Promise<object>} */
const load = (result) => result.data();
const results = isPagefind
  ? await Promise.all((await engine.search(query)).results.slice(0, 10).map(load))
  : (await (await engine.open("default")).search(query, { limit: 10 })).results;
await fetch(`/done?${results.length}`);

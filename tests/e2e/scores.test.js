// search.js against the vectors, and against `postil search`.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { gzipSync } from "node:zlib";
import { CHECKOUT, POSTIL, Site, host, listen, readJson, searchScript } from "./support.js";

function toml(value) {
  if (Array.isArray(value) || typeof value !== "object") return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  return `{ ${entries.map(([key, item]) => `${key} = ${toml(item)}`).join(", ")} }`;
}

test("Comb's scores are those of Statamic, and Soundex codes those of PHP", async (t) => {
  const { records, fields, cases } = readJson(CHECKOUT, "tests/vectors/comb.json");
  const site = new Site(t, Object.fromEntries(records.map((r) => [`content/${r.id}.md`, `---\n${JSON.stringify(r)}\n---\n`])));
  const distinct = [...new Set(cases.map(({ settings }) => toml(settings)))];
  const indexes = distinct.map((settings, at) => `[search.indexes.i${at}]\nsettings = ${settings}\n`);
  site.write({ "postil.toml": `[search.defaults]\nsearchables = "collection:*"\nfields = ${toml(fields)}\n${indexes.join("")}` });
  site.postil("build");
  const { open, soundex } = await searchScript(t, site);
  assert.ok(cases.length);
  for (const { name, settings, query, scores } of cases) {
    const { results } = await (await open(`i${distinct.indexOf(toml(settings))}`)).search(query);
    assert.deepEqual(Object.fromEntries(results.map(({ id, search_score }) => [id, search_score])), scores, name);
  }
  const codes = readJson(CHECKOUT, "tests/vectors/soundex.json");
  assert.deepEqual(codes.map(({ word }) => soundex(word)), codes.map(({ code }) => code));
  assert.ok(gzipSync(fs.readFileSync(site.path("public/search/search.js"))).length < 14_000);
});

const WORDS = ("jump jumps jumping jumped colour color the a of and & it's it’s père pere Öffentlicher STRASSE straße " +
  "ΟΔΟΣ İstanbul 这是一段 简单的测试文本 カフェ 東京 ｶﾞｲﾄﾞ 𠮷田 🙂 v2.5 c++ C# a-b -go --go go_go os.path.jump sendRawJump RawJump __x__ go go, (oven) oven. telescope telescopes mirror " +
  "chantons chanter x 42 1e3 constructor __proto__ <b> \"quoted\" ﬁne नमस्ते supercalifragilisticexpialidocious").split(" ");

function seeded(seed) {
  let state = seed * 7919 + 1;
  const below = (count) => (state = (state * 48271) % 2147483647) % count;
  const pick = (items) => items[below(items.length)];
  const word = () => (below(4) ? pick(WORDS) : `w${below(400)}`);
  const words = (most) => Array.from({ length: 1 + below(most) }, word).join(" ");
  const cut = (text, from, to) => [...text].slice(from, to).join("");
  const forms = [word, word, word, () => `+${word()}`, () => `-${word()}`, () => `"${words(2)}"`,
    () => cut(word(), 0, 1 + below(4)), () => cut(word(), 1), () => `${word()}ing`];
  return { below, pick, words, query: () => Array.from({ length: 1 + below(3) }, () => pick(forms)()).join(" ") };
}

for (const ranking of ["comb", "bm25"]) {
  test(`Rust and JavaScript give the same answer under ${ranking}`, async (t) => {
    for (let seed = 1; seed <= Number(process.env.SEEDS ?? 8); seed++) {
      const { below, pick, words, query } = seeded(seed);
      const settings = {
        ranking,
        query_mode: pick(["boolean", "boolean", "words", "whole"]),
        use_stemming: !below(2),
        use_alternates: !below(2),
        sort_by_score: below(4) > 0,
        group_by_category: !below(3),
        enable_too_many_results: true,
        limit: pick([null, null, 7]),
        score_threshold: pick([null, null, 0, ranking === "comb" ? 12 : 1]),
        min_word_characters: pick([null, 3]),
        property_weights: { title: pick([1, 2.5, 0.1]) },
      };
      const soundex = seed % 4 ? [] : ["soundex"];
      const index = { fields: ["title", "content", "tags", "n"], settings, document_transformers: soundex, query_transformers: soundex };
      const site = new Site(t, { "postil.toml": `search.indexes.default = ${toml(index)}` });
      for (let page = 0; page < 60; page++) {
        const matter = { title: words(3), tags: [`t${below(3)}`], n: below(50), lang: pick(["en", "en", "fr"]) };
        site.write({
          [`content/c${below(2)}/p${page}.md`]: `---\n${JSON.stringify(matter)}\n---\n${words(80)}`,
          [`comments/p${page}.json`]: [{ content: words(20) }],
        });
      }
      site.postil("build");
      const inBrowser = await (await searchScript(t, site)).open("default");
      for (let turn = 0; turn < 25; turn++) {
        const [text, limit, offset] = [query(), pick([3, 10, 500]), pick([0, 0, 2])];
        const filters = pick([{}, {}, { kind: "comment" }, { tags: "t1", collection: "c0" }, { page: "c0/p3" }]);
        const options = Object.entries(filters).map(([field, value]) => `--filter=${field}=${value}`);
        const expected = site.postil("search", "--json", "--group-by-page", `--limit=${limit}`, `--offset=${offset}`, ...options, "--", text);
        const found = await inBrowser.search(text, { limit, offset, filters, group_by_page: true });
        const { pages, ...answer } = JSON.parse(expected);
        assert.deepEqual(found, { pages: pages ?? [], ...answer }, `seed ${seed}: ${text}`);
      }
    }
  });
}

test("an Algolia index answers behind the same API, from the first host that works", async (t) => {
  const failing = await listen(t, (_, response) => response.writeHead(503).end());
  const working = await listen(t, async (request, response) => {
    const { query, highlightPreTag, highlightPostTag } = await new Response(request).json();
    const isRight = request.url === "/1/indexes/live/query" && request.headers["x-algolia-api-key"] === "SEARCH-KEY";
    const _snippetResult = { title: { value: `<b> ${highlightPreTag}${query}${highlightPostTag}` } };
    response.writeHead(isRight ? 200 : 403).end(JSON.stringify({ nbHits: 1, hits: [{ objectID: "a", id: "a", url: "/a/", _snippetResult }] }));
  });
  const site = new Site(t, { "postil.toml": `[search.indexes.live]\ndriver = "algolia"\nhosts = ${toml([failing, working])}` });
  site.run("env", "ALGOLIA_APP_ID=APP", "ALGOLIA_SEARCH_KEY=SEARCH-KEY", POSTIL, "build");
  const index = await (await searchScript(t, site)).open("live");
  const result = { id: "a", url: "/a/", search_score: 1, search_snippet: "&lt;b&gt; <mark>plum</mark>" };
  assert.deepEqual(await index.search("plum"), { total_results: 1, results: [result] });
});

test("an index of version 1 still opens", async (t) => {
  const site = new Site(t, { "content/a.md": "" });
  site.postil("build");
  const { open } = await searchScript(t, site);
  const base = await host(t, `${CHECKOUT}/tests/frozen/v1/search`);
  for (const [name, expected] of Object.entries(readJson(CHECKOUT, "tests/frozen/v1/answers.json"))) {
    assert.deepEqual(await (await open(name, { base })).search("plum jam"), expected);
  }
});

test("an index of version 2 still opens", async (t) => {
  const site = new Site(t, { "content/a.md": "" });
  site.postil("build");
  const { open } = await searchScript(t, site);
  const index = await open("default", { base: await host(t, `${CHECKOUT}/tests/frozen/v2-search`) });
  const answers = readJson(CHECKOUT, "tests/frozen/v2-search/answers.json");
  for (const [query, expected] of Object.entries(answers)) {
    assert.deepEqual(await index.search(query), expected, query);
  }
});

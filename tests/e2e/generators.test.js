// `postil inject` and `postil init` on what the real Hugo, Eleventy and MkDocs build.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { DEPLOY, Repository, TAKE, stepsOf } from "./runner.js";
import { CHECKOUT, Site, browse, host, listen, shows } from "./support.js";

const layout = (title, content) => `<!doctype html><html lang="en">
<head><meta charset="utf-8"><title>${title}</title></head>
<body><nav><a href="../">Up</a></nav><main><h1>${title}</h1>${content}
<p><span data-postil-count data-noun="comment"></span></p><div data-postil="comments"></div></main>
<div data-postil-search></div></body></html>`;
const POST = "---\ntitle: Hello\n---\nLead.\n\n## Kettles\n\nThey whistle.\n";

const GENERATORS = {
  Hugo: {
    command: ["hugo", "--minify"],
    files: {
      "hugo.toml": 'baseURL = "https://x.example/blog/"\ndisableKinds = ["taxonomy", "term"]',
      "layouts/single.html": layout("{{ .Title }}", "{{ .Content }}"),
      "layouts/list.html": "<!doctype html><title>List</title>",
      "content/posts/hello.md": POST,
    },
  },
  Eleventy: {
    command: ["eleventy", "--input=content", "--output=public"],
    files: {
      "content/_includes/post.njk": layout("{{ title }}", "{{ content | safe }}"),
      "content/posts/posts.json": { layout: "post.njk" },
      "content/posts/hello.md": POST,
    },
  },
};

for (const [name, { command, files }] of Object.entries(GENERATORS)) {
  test(`${name}'s output gets comments, numbered pages and search`, async (t) => {
    const settings = 'base_url = "https://x.example/blog/"\nresponses.comments.paginate = 1';
    const site = new Site(t, { ...files, "postil.toml": settings });
    const add = ["comment", "add", "--thread", "/posts/hello/", "--name", "A", "--content"];
    site.postil(...add, "First", "--now", "2024-01-01");
    site.postil(...add, "Second", "--now", "2024-01-02");
    const read = () => fs.readFileSync(site.path("public/posts/hello/index.html"), "utf8");
    site.run(...command);
    site.postil("inject", "public", "--strict");
    const first = read();
    // The generator runs again over what postil wrote, as it does on a writer's machine.
    site.run(...command);
    site.postil("inject", "public", "--strict");
    assert.equal(read(), first);

    const [home, page] = [await host(t, site.path("public"), "/blog/"), await browse(t)];
    await page.goto(`${home}posts/hello/`);
    await shows(page, "[data-postil-count], .postil-text", ["2 comments", "First"]);
    await page.click("a[rel=next]");
    await shows(page, ".postil-text", ["Second"]);
    assert.equal(await page.locator("text=Up").evaluate((link) => link.href), `${home}posts/`);
    await page.fill("input[name=q]", "whistling");
    await shows(page, ".postil-results a", ["Kettles"]);
  });
}

const TEXT = "Lead.\n\n## Kettles\n\nThey whistle when the water boils.\n";
const ELEVENTY_LAYOUT = `<!doctype html><html lang="en"><meta charset="utf-8">
<title>{{ title }}</title>
<header><nav><ul><li><a href="/">Home</a></li>
<li><a href="/about/">About</a></li></ul></nav></header>
<main><h1>{{ title }}</h1>{{ content }}</main>`;

/** Sites as their generators start them, each with a post whose address is not its file's name. */
const STOCK = {
  Hugo: {
    start(site) {
      site.run("hugo", "new", "project", ".", "--force");
      site.run("hugo", "new", "theme", "starter");
      fs.appendFileSync(site.path("hugo.toml"), "theme = 'starter'\n");
      const header = "title: Hello\ndate: 2024-01-02\nslug: greeting\ntags: [tea]";
      site.write({ "content/posts/hello.md": `---\n${header}\n---\n${TEXT}` });
    },
    command: ["hugo"],
    output: "public",
    post: "posts/greeting/",
    lists: ["", "posts/", "tags/", "tags/tea/"],
    opener: "header .postil-opener input",
  },
  // Eleventy comes with no theme.
  Eleventy: {
    start(site) {
      const header = "title: Hello\ndate: 2024-01-02\npermalink: /2024/greeting/\ntags: post";
      const list = "{% for post in collections.post %}[More]({{ post.url }}){% endfor %}";
      site.write({
        "eleventy.config.mjs": "export default {};",
        "_data/layout.json": '"base.liquid"',
        "_includes/base.liquid": ELEVENTY_LAYOUT,
        "index.md": `---\ntitle: Home\n---\n${list}`,
        "about.md": "---\ntitle: About\n---\nA site about tea.",
        "posts/hello.md": `---\n${header}\n---\n${TEXT}`,
      });
    },
    command: ["eleventy"],
    output: "_site",
    post: "2024/greeting/",
    lists: ["", "about/"],
    opener: "header .postil-opener input",
  },
  MkDocs: {
    start(site) {
      site.run("mkdocs", "new", ".");
      // Or the theme loads a script from another host.
      fs.appendFileSync(site.path("mkdocs.yml"), "theme: { name: mkdocs, highlightjs: false }\n");
      site.write({ "docs/hello.md": `# Hello\n\n${TEXT}` });
    },
    command: ["mkdocs", "build"],
    output: "site",
    post: "hello/",
    lists: [""],
    opener: "[role=main] .postil-opener input",
  },
};

/** Serves a folder with no policy, since other generators' themes have inline scripts. */
function hostOpenly(t, folder) {
  const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
  return listen(t, (request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const file = path.join(folder, pathname.replace(/\/$/, "/index.html"));
    if (pathname === "/favicon.ico") return response.writeHead(204).end();
    if (!fs.existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": types[path.extname(file)] ?? "text/plain" });
    response.end(fs.readFileSync(file));
  });
}

for (const [name, { start, command, output, post, lists, opener }] of Object.entries(STOCK)) {
  test(`${name}: init, the generator and inject give comments and search`, async (t) => {
    const site = new Site(t);
    start(site);
    site.postil("init");
    site.run(...command);
    const words = ["--thread", "hello", "--name", "A", "--content", "Oolong, please"];
    site.postil("comment", "add", "--over", output, ...words);
    site.run(...command);
    site.postil("inject", output, "--strict");

    const home = await hostOpenly(t, site.path(output));
    const page = await browse(t);
    for (const list of lists) {
      assert.ok((await page.goto(`${home}/${list}`)).ok());
      assert.equal(await page.locator("[data-postil]").count(), 0, list);
    }
    await page.goto(`${home}/${post}`);
    await shows(page, ".postil-text", ["Oolong, please"]);

    await page.click(opener);
    await page.fill(".postil-dialog input", "whistling");
    await shows(page, ".postil-results a", ["Kettles"]);
    await page.fill(".postil-dialog input", "oolong");
    await page.click(".postil-results a[href*='#comment-']");
    await shows(page, ":target .postil-text", ["Oolong, please"]);
  });
}

test("Hugo: the workflows take a comment for a built page, and deploy it", async (t) => {
  const repository = new Repository(t, {}, STOCK.Hugo.start);
  const body = "### Thread\n\n/posts/greeting/\n\n### Comment\n\nOolong, please";
  const issue = { id: 11, number: 5, user: { login: "reader" }, body };
  const taken = await repository.take("issues", { action: "opened", issue });
  assert.ok(taken.passed, taken.log);

  const { passed, log, folder } = await repository.deploy({ baseUrl: "https://x.example/blog" });
  assert.ok(passed, log);
  const file = repository.site.path(`${folder}/public/posts/greeting/index.html`);
  const built = fs.readFileSync(file, "utf8");
  for (const part of ["Oolong, please", "/blog/postil/comments.css", "/blog/tags/tea/"]) {
    assert.ok(built.includes(part), part);
  }
});

test("the workflows for every generator pass their linters", (t) => {
  const sites = {
    hugo: { "hugo.toml": "", "package.json": {}, "public/index.html": "" },
    jekyll: { "_config.yml": "", Gemfile: "" },
    "jekyll-of-pages": { "_config.yml": "" },
    eleventy: { ".eleventy.js": "", "package.json": { scripts: { build: "eleventy" } } },
    zola: { "config.toml": "base_url = '/'\noutput_dir = 'two words'" },
    astro: { "astro.config.mjs": "", "pnpm-lock.yaml": "" },
    pelican: { "pelicanconf.py": "", "publishconf.py": "" },
    mkdocs: { "mkdocs.yml": "theme: material" },
    mdbook: { "book.toml": "[book]" },
  };
  const site = new Site(t);
  const workflows = [];
  for (const [folder, files] of Object.entries(sites)) {
    for (const [name, text] of Object.entries(files)) site.write({ [`${folder}/${name}`]: text });
    site.postil("init", folder, "--github");
    workflows.push(site.path(`${folder}/${DEPLOY}`), site.path(`${folder}/${TAKE}`));
  }

  site.run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", ...workflows);
  site.run("zizmor", "--offline", "--config", path.join(CHECKOUT, ".ci/zizmor.yml"), ...workflows);
  for (const file of workflows) {
    const text = fs.readFileSync(file, "utf8");
    assert.doesNotMatch(text, /@[A-Z_ ]+@/);
    assert.match(text, /(Run the generator|jekyll-build-pages).* --over /s);
  }
  const scripts = [...new Set(workflows.flatMap(stepsOf).map((step) => step.run))];
  for (const [at, script] of scripts.entries()) site.write({ [`${at}.sh`]: `set -e\n${script}` });
  site.run("shellcheck", "--shell=bash", ...scripts.map((_, at) => `${at}.sh`));
});

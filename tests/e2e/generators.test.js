// `postil inject` on what the real Hugo and the real Eleventy build.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { Site, browse, host, shows } from "./support.js";

const layout = (title, content) => `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>${title}</title></head>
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
    const site = new Site(t, { ...files, "postil.toml": 'base_url = "https://x.example/blog/"\nresponses.comments.paginate = 1' });
    site.postil("comment", "add", "--thread", "/posts/hello/", "--name", "A", "--content", "First", "--now", "2024-01-01");
    site.postil("comment", "add", "--thread", "/posts/hello/", "--name", "B", "--content", "Second", "--now", "2024-01-02");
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

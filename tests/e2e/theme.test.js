// The default theme in Chromium, under a sub-path and a strict Content-Security-Policy.
import assert from "node:assert/strict";
import test from "node:test";
import { NEEDS_SAMPLES, SAMPLES, Site, browse, host, shows } from "./support.js";

const RESULTS = ".postil-results a";

async function built(t, settings, files) {
  const site = new Site(t, { "postil.toml": `base_url = "https://x.example/blog/"\n${settings}`, ...files });
  site.postil("build", "--strict");
  return host(t, site.path("public"), "/blog/");
}

test("the search page works by form, as you type, by keyboard, with filters and pages", async (t) => {
  const notes = Array.from({ length: 12 }, (_, at) => [`content/notes/n${at}.md`, "Plum"]);
  const home = await built(t, 'search.query_parameter = "find"\nresponses.comments.paginate = 1', {
    ...Object.fromEntries(notes),
    "content/post.md": "| a |\n|--:|\n| b |\n\n## Kettles\n\n```sh\necho whistle\n```",
    "comments/post.json": [{ content: "First" }, { name: "<i>A", content: "Plum `<img src=x>` marmalade" }],
  });
  const page = await browse(t);
  await page.goto(`${home}post/`);
  await page.fill("input[name=find]", "whistle");
  await page.keyboard.press("Enter");
  await shows(page, RESULTS, ["Kettles"]);
  await page.fill("input[name=find]", "zebra");
  await shows(page, ".postil-status", ["No results for “zebra”."]);
  await page.fill("input[name=find]", "plu");
  await shows(page, ".postil-status", ["13 results"]);
  await page.click("text=Next");
  await shows(page, ".postil-results mark", ["Plum", "Plum", "Plum"]);
  await page.selectOption("select[name=kind]", "comment");
  await shows(page, ".postil-results p", ["Plum <img src=x> marmalade"]);
  await page.reload();
  await shows(page, RESULTS, ["<i>A on Post"]);
  await page.focus("input[name=find]");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await page.waitForURL(`${home}post/page/2/#comment-2`);
  await shows(page, ":target code", ["<img src=x>"]);
});

const TWO_BLOCKS = `
[responses.comments]
"type:not" = "review"
paginate = 1
[responses.reviews]
"type:is" = "review"
paginate = 1
pageby = "instance2"
`;
const POST = {
  "content/post.md": "Text.",
  "comments/post.json": ["c1", "c2", "c3", "r1", "r2", "r3"].map((id) => ({ id, content: id, type: id > "r" ? "review" : null })),
};

for (const [name, settings, options] of [
  ["without JavaScript", "", { javaScriptEnabled: false }],
  ["with JavaScript", "", {}],
  ["above max_page_combinations", "max_page_combinations = 4", {}],
]) {
  test(`two instances turn their pages independently ${name}`, async (t) => {
    const [home, page] = [await built(t, settings + TWO_BLOCKS, POST), await browse(t, options)];
    await page.goto(`${home}post/`);
    for (const [block, expected] of [["comments", ["c2", "r1"]], ["reviews", ["c2", "r2"]], ["comments", ["c3", "r2"]]]) {
      await page.waitForLoadState();
      await page.click(`#responses-${block} a[rel=next]`);
      await shows(page, ".postil-text", expected);
    }
    await page.goBack();
    await shows(page, ".postil-text", ["c2", "r2"]);
    if (options.javaScriptEnabled === false) return;
    await page.goto(`${home}post/?page=2&instance2=3`);
    await shows(page, ".postil-text", ["c2", "r3"]);
    await page.goto(`${home}post/#comment-r2`);
    await shows(page, ":target .postil-text", ["r2"]);
  });
}

test("a real blog's busiest post fits a narrow screen", NEEDS_SAMPLES, async (t) => {
  const site = new Site(t);
  site.postil("build", "--root", `${SAMPLES}/blog`, "--out", "public");
  // The sample has no images.
  const page = await browse(t, { viewport: { width: 340, height: 700 }, ignore: /404/ });
  await page.goto(`${await host(t, site.path("public"))}articles/improving-jekyll-static-comments/`);
  assert.equal(await page.locator("[id^=comment-]:has(article)").count(), 53);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
});

// The search dialog in Chromium: in the default theme, and in another generator's pages.
import assert from "node:assert/strict";
import test from "node:test";
import { Site, browse, host, shows } from "./support.js";

const marked = (page) => page.evaluate(() => [...(CSS.highlights.get("postil-found") ?? [])].map(String));

async function built(t) {
  const sections = Array.from({ length: 14 }, (_, at) => `## Kettle ${at}\n\nKettles whistle.\n\n`);
  const site = new Site(t, {
    "content/guide.md": sections.join(""),
    "content/note.md": "The old kettle leaks a little, as all old things do. No teakettle does.",
  });
  site.postil("build", "--strict");
  return host(t, site.path("public"));
}

test("the dialog opens by keyboard, groups results by page, and marks the words found", async (t) => {
  const home = await built(t);
  const page = await browse(t, { viewport: { width: 340, height: 640 } });
  await page.goto(home);
  await page.keyboard.press("/");
  await page.keyboard.type("+kettle");
  await shows(page, "dialog .postil-status", ["15 results"]);
  await shows(page, "dialog summary", ["11 more on this page"]);
  assert.equal(await page.locator("dialog .postil-results > li").count(), 2);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);

  const tree = await page.getByRole("dialog", { name: "Search" }).ariaSnapshot();
  for (const line of ['searchbox "Search"', 'button "Close"', "status: 15 results", 'link "Note"']) {
    assert.ok(tree.includes(line), `${line} in ${tree}`);
  }

  // Three results of the guide, its fold, and then the note.
  for (let step = 0; step < 5; step++) await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await page.waitForURL(`${home}note/`);
  assert.deepEqual(await marked(page), ["kettle"]);
  await page.keyboard.press("Escape");
  assert.deepEqual(await marked(page), []);
});

test("the dialog opens from the box, and gives the focus back", async (t) => {
  const home = await built(t);
  const page = await browse(t);
  await page.goto(`${home}note/`);
  await page.click("header input");
  await page.keyboard.type("leaks");
  await shows(page, "dialog[open] .postil-results a", ["Note"]);
  await page.keyboard.press("Escape");
  await shows(page, "dialog[open]", []);
  assert.ok(await page.evaluate(() => document.activeElement.matches("header input")));
});

test("a selector gives every page of a dark site the dialog, in its colours", async (t) => {
  const layout = (text) => `<!doctype html><title>T</title><link rel=stylesheet href=/dark.css>
    <header></header><main>${text}</main>`;
  const site = new Site(t, {
    "public/index.html": layout("Home"),
    "public/a.html": layout("<h2 id=k>Kettles</h2><p>They whistle."),
    "public/dark.css": "body { background: rgb(20, 20, 30); color: rgb(230, 230, 230) }",
  });
  site.postil("inject", "public", "--strict", "--search-in", "header");
  const home = await host(t, site.path("public"));
  const page = await browse(t);
  await page.goto(home);
  await page.keyboard.press("Control+k");
  await page.keyboard.type("whistling");
  await shows(page, "dialog .postil-results a", ["Kettles"]);

  const colours = await page.locator("dialog").evaluate((dialog) => {
    const { backgroundColor, color } = getComputedStyle(dialog);
    return [backgroundColor, color];
  });
  assert.deepEqual(colours, ["rgb(20, 20, 30)", "rgb(230, 230, 230)"]);
  await page.click("dialog a");
  await page.waitForURL(`${home}a.html#k`);
  assert.deepEqual(await marked(page), ["whistle"]);
});

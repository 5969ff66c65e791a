// The manual's JavaScript, run in Chromium on the example site.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { CHECKOUT, Site, browse, host } from "./support.js";

test("the example of search.js finds a page", async (t) => {
  const pages = fs.readdirSync(`${CHECKOUT}/docs`).filter((name) => name.endsWith(".md"));
  const manual = pages.map((name) => fs.readFileSync(`${CHECKOUT}/docs/${name}`, "utf8")).join("");
  const [[, example], ...others] = manual.matchAll(/```js\n(.*?)```/gs);
  assert.equal(others.length, 0, "the manual has an example that no test runs");

  const site = new Site(t);
  site.postil("build", "--root", `${CHECKOUT}/site`, "--out", "public");
  site.write({ "public/example.js": example, "public/example.html": '<script type="module" src="example.js"></script>' });
  const page = await browse(t);
  const logged = page.waitForEvent("console");
  await page.goto(`${await host(t, site.path("public"))}example.html`);
  assert.equal((await logged).text(), "1 /notes/sourdough/");
});

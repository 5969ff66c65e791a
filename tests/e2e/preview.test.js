// `postil serve` in Chromium.
import { spawn } from "node:child_process";
import readline from "node:readline";
import test from "node:test";
import { ENV, POSTIL, Site, browse, shows } from "./support.js";

function serve(t, site) {
  const child = spawn(POSTIL, ["serve", "--port", "0"], { cwd: site.root, env: ENV });
  t.after(() => child.kill());
  return new Promise((resolve, reject) => {
    child.on("exit", () => reject(new Error("The preview ended")));
    readline.createInterface(child.stderr).on("line", (line) => {
      if (line.startsWith("Serving at ")) {
        resolve(line.slice("Serving at ".length));
      }
    });
  });
}

test("an edit reloads the page, and an error shows over the last good one", async (t) => {
  const site = new Site(t, { "content/post.md": "Before" });
  const page = await browse(t, { ignore: /favicon/ });
  await page.goto(`${await serve(t, site)}post/`);
  site.write({ "content/post.md": "After" });
  await shows(page, "article p", ["After"]);
  site.write({ "content/post.md": "---\ndate: soon\n---\nBroken" });
  await page.waitForSelector("#postil-fault:has-text('content/post.md:2')");
  await shows(page, "article p", ["After"]);
  site.write({ "content/post.md": "Mended" });
  await shows(page, "article p, #postil-fault", ["Mended"]);
});

test("a reply is posted, approved and then shown under its parent", async (t) => {
  const site = new Site(t, {
    "postil.toml": "comments.moderate = true",
    "content/post.md": "Text.",
    "comments/post.json": [
      { id: 1, content: "Question" },
      { id: 2, content: "Buy pills", spam: true },
    ],
  });
  const [home, page] = [await serve(t, site), await browse(t, { ignore: /favicon/ })];
  await page.goto(`${home}post/`);
  await page.click("#comment-1 >> text=Reply");
  await page.fill("#comment-1 textarea", "An *answer*");
  await page.fill("input[name=name]", "Example Reader");
  await page.click("button:text('Post')");
  await shows(page, "article pre", ["An *answer*", "Buy pills"]);
  await page.click("article:has-text('answer') >> text=Approve");
  await shows(page, "article pre", ["Buy pills"]);
  await page.click("text=Delete");
  await shows(page, "[role=status]", ["Nothing is waiting."]);
  await page.goto(`${home}post/`);
  await shows(page, "#comment-1 li .postil-text em", ["answer"]);
});

test("an alias leads to its page with the fragment", async (t) => {
  const site = new Site(t, {
    "content/post.md": "---\naliases: [/old/]\n---\nText",
    "comments/post/7.md": "---\nname: Example Reader\n---\nHello",
  });
  const page = await browse(t, { ignore: /favicon/ });
  const root = await serve(t, site);
  await page.goto(`${root}old/#comment-7`, { waitUntil: "commit" });
  await page.waitForURL(`${root}post/#comment-7`);
  await shows(page, ":target .postil-text", ["Hello"]);
});

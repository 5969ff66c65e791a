// What the scripts and the inbox say in other languages. With POSTIL_SCREENSHOTS set to a folder,
// each screen is saved there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { parse } from "smol-toml";
import { CHECKOUT, ENV, POSTIL, Site, browse, host, shows } from "./support.js";
import { Inbox, TOKEN } from "./workerd.js";

const TABLES = path.join(CHECKOUT, "themes/default/languages");
const table = (name) => parse(fs.readFileSync(path.join(TABLES, `${name}.toml`), "utf8"));

const SAMPLES = {
  ar: {
    title: "مربى البرقوق",
    text: "اغسل البرقوق ثم اطبخه مع السكر على نار هادئة.",
    word: "البرقوق",
    name: "قارئ افتراضي",
    comment: "هل يبقى البرقوق صالحًا شهرًا كاملًا؟",
    found: "3 نتائج",
    direction: "rtl",
  },
  ja: {
    title: "すももジャム",
    text: "すももを洗い、砂糖と一緒に弱火で煮ます。",
    word: "すもも",
    name: "読者の例",
    comment: "すももは一か月もちますか？",
    found: "3件の結果",
    direction: "ltr",
  },
};

/** A site with an inbox that has been pulled from, and the address of its one post. */
async function blog(t, language, more = "") {
  const { title, text, word, name, comment } = SAMPLES[language];
  const site = new Site(t, {
    "content/jam.md": `---\ntitle: ${title}\ndate: 2025-04-01\ntags: [${word}]\n---\n> ${text}`,
    "comments/jam.json": [
      { id: "1", name, content: comment, date: "2025-04-02" },
      { id: "2", parent: "1", content: comment, date: "2025-04-03" },
    ],
  });
  const home = await host(t, site.path("public"), "/", "http://127.0.0.1:*");
  const settings = `language = '${language}'\nbase_url = '${home}'\ncomments.moderate = true\n`;
  site.write({ "postil.toml": settings });
  site.postil("init", "--inbox");

  const inbox = await Inbox.start(t, site.path("inbox"));
  site.write({ "postil.toml": `${settings}comments.form.inbox = '${inbox.origin}'\n${more}` });
  execFileSync(POSTIL, ["pull"], {
    cwd: site.root,
    env: { ...ENV, POSTIL_INBOX_TOKEN: TOKEN },
    stdio: "pipe",
  });
  site.postil("build", "--strict");
  return { site, inbox, home };
}

/** Checks that the page fits the screen, and has no Latin letters but in one name. */
async function look(page, name) {
  const folder = process.env.POSTIL_SCREENSHOTS;
  if (folder) await page.screenshot({ path: path.join(folder, `${name}.png`) });

  const { text, overflow } = await page.evaluate(() => {
    const labelled = document.querySelectorAll("[aria-label], [placeholder], option");
    const labels = Array.from(labelled, (one) => [one.ariaLabel, one.placeholder, one.label]);
    const overflow = document.documentElement.scrollWidth - innerWidth;
    return { text: [document.title, document.body.innerText, labels].join(), overflow };
  });
  assert.equal(text.replace("Markdown", "").match(/[a-z]+/gi), null, name);
  assert.ok(overflow <= 0, `${name} is wider than the screen`);
}

for (const [language, { word, name, comment, found, direction }] of Object.entries(SAMPLES)) {
  test(`the form and the search speak ${language}`, async (t) => {
    const strings = table(language);
    const { home } = await blog(t, language);
    const page = await browse(t);

    for (const width of [1000, 360]) {
      await page.setViewportSize({ width, height: 1100 });
      await page.goto(`${home}jam/`);
      await page.click("#comment-1 > article > button.postil-reply");
      await page.fill("textarea", `${comment} ${width}`);
      await page.fill("input[name=name]", name);
      await page.click("button[aria-pressed]");
      await look(page, `${language}-${width}-form`);

      await page.click(".postil-actions > button:first-child");
      await shows(page, "#postil-form .postil-status", [strings.form_sent]);
      await look(page, `${language}-${width}-sent`);
      await page.click(`.postil-waiting >> text=${strings.form_hide}`);

      await page.keyboard.press("Control+k");
      await page.fill("dialog input", word);
      await shows(page, "dialog .postil-status", [found]);
      await look(page, `${language}-${width}-search`);
      await page.fill("dialog input", "987");
      const nothing = strings.search_no_results.replace("{query}", "987");
      await shows(page, "dialog .postil-status", [nothing]);
    }
    const runs = await page.locator("dialog").evaluate((one) => getComputedStyle(one).direction);
    assert.equal(runs, direction);
  });
}

test("the inbox answers in the language of the page that was posted from", async (t) => {
  const french = "[sites.fr]\nurl = '/fr/'\nstrings.sent_title = 'Grand merci'";
  const { site, inbox, home } = await blog(t, "ar", french);
  site.write({ "content/fr/prunes.md": "Des prunes." });
  site.postil("build");

  const page = await browse(t, { javaScriptEnabled: false });
  await page.goto(`${home}fr/prunes/`);
  await page.fill("textarea", "Bonjour");
  await page.fill("input[name=name]", "Exemple");
  await page.click(".postil-actions > button");
  await shows(page, "html[lang=fr][dir=ltr] h1", ["Grand merci"]);

  const refused = await inbox.post({ content: "", language: "constructor" });
  assert.equal(refused.message, table("ar").sent_incomplete);
  const { html } = await inbox.post({ content: "نص" }, { accept: "text/html" });
  assert.match(html, /<html lang="ar" dir="rtl">/);
});

test("every key that a script or the inbox names is in the English table", () => {
  const english = table("en");
  const folder = path.join(CHECKOUT, "themes/default/static/postil");
  const scripts = fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name)));
  const keys = scripts.join().match(/(?<=")(form|search)_\w+(?=")/g);
  assert.ok(keys.length > 20);
  assert.deepEqual(
    keys.filter((key) => !(key in english)),
    [],
  );

  const inbox = fs.readFileSync(path.join(CHECKOUT, "src/cli/starter/inbox/post.js"), "utf8");
  for (const key of Object.keys(english).filter((key) => key.startsWith("sent_"))) {
    assert.ok(inbox.includes(`${key}: ${JSON.stringify(english[key])}`), key);
  }
});

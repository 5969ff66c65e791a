// Posting in Chromium, from the form to the deployed page. With POSTIL_SCREENSHOTS set to a folder,
// each screen is saved there.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { Repository } from "./runner.js";
import { HOSTILE, standIn } from "./services.js";
import { Site, browse, host, shows } from "./support.js";
import { Inbox, TOKEN, until } from "./workerd.js";

const PHONE = { viewport: { width: 360, height: 700 } };
const DESK = { viewport: { width: 1000, height: 900 } };

async function screenshot(page, name, fullPage = true) {
  const folder = process.env.POSTIL_SCREENSHOTS;
  if (folder) await page.screenshot({ path: path.join(folder, `${name}.png`), fullPage });
  const [content, window] = await page.evaluate(() => [
    document.documentElement.scrollWidth,
    innerWidth,
  ]);
  assert.ok(content <= window, `${name} is wider than the screen`);
}

async function write(page, content, name = "Example Reader") {
  await page.fill("textarea", content);
  await page.fill("input[name=name]", name);
}

/** A deployed site with moderation, and its inbox. */
async function blog(t) {
  const repository = new Repository(t, {
    "content/jam.md":
      "---\ntitle: Plum jam\ndate: 2025-04-01\nmastodon: https://social.example/@a/1\n---\nBoil it.",
    "comments/jam/1.md": "---\nname: Example Cook\ndate: 2025-04-02\n---\nDoes it keep?",
    "data/users.toml": "[author]\nname = 'Example Author'\nbadge = 'Author'",
  });
  const { site } = repository;
  const home = await host(t, site.path("live"), "/blog/", "http://127.0.0.1:*");
  const settings = `title = 'Example kitchen'\nbase_url = '${home}'\ncomments.moderate = true\n`;
  site.write({ "worker/postil.toml": settings });
  site.postil("init", "worker", "--inbox");
  const variables = { DEPLOY_HOOK: "https://host.example/hook", RATE_LIMIT: "20" };
  const inbox = await Inbox.start(t, site.path("worker/inbox"), variables);
  repository.commit({ "postil.toml": `${settings}comments.form.inbox = '${inbox.origin}'` });

  const deploy = async () => {
    const secrets = { POSTIL_INBOX_TOKEN: TOKEN };
    const { passed, log, folder } = await repository.deploy({ baseUrl: home, secrets });
    assert.ok(passed, log);
    fs.rmSync(site.path("live"), { recursive: true, force: true });
    fs.renameSync(site.path(`${folder}/public`), site.path("live"));
  };
  await deploy();
  return { repository, inbox, deploy, address: `${home}jam/` };
}

test("a comment goes from the form, through the inbox and git, to its place on the page", async (t) => {
  const { repository, inbox, deploy, address } = await blog(t);

  const plain = await browse(t, { ...PHONE, javaScriptEnabled: false });
  await plain.goto(address);
  await plain.click("#comment-1 >> text=Reply");
  await screenshot(plain, "reply-without-script", false);
  await plain.click("text=Write your reply");
  await write(plain, "For a *month*.", "Example Neighbour");
  await screenshot(plain, "form-without-script", false);
  await plain.click("button:text('Post')");
  await shows(plain, "main p", [
    "Your comment has arrived. It appears once it is approved.",
    "Back to the site",
  ]);
  await screenshot(plain, "thanks");
  await plain.click("text=Back to the site");
  assert.equal(plain.url(), address);

  const reader = await browse(t, DESK);
  await reader.goto(address);
  await reader.click("#comment-1 button:text('Reply')");
  await write(reader, "For a **year**, in the dark.");
  await reader.click("button:text('Preview')");
  await shows(reader, ".postil-preview strong", ["year"]);
  await screenshot(reader, "form-with-preview");
  await reader.click("button:text('Post')");
  for (const visit of ["at once", "after a reload"]) {
    await shows(reader, "#comment-1 .postil-waiting strong", ["year"]);
    await shows(reader, ".postil-waiting header span", [
      "Waiting for approval. Only you can see it.",
    ]);
    assert.equal(await reader.inputValue("textarea"), "", visit);
    if (visit === "at once") await screenshot(reader, "waiting");
    await reader.reload();
  }
  await inbox.post({
    content: "Cheap jars at https://jars.example/",
    name: "Example Seller",
    email: "a@example.com",
  });
  await inbox.post({ content: "Test", name: "Example Tester" });

  const owner = await browse(t, PHONE);
  await owner.goto(inbox.origin);
  await owner.fill("[type=password]", TOKEN);
  await screenshot(owner, "sign-in");
  await owner.click("text=Sign in");
  await shows(owner, "nav [aria-current]", ["Waiting 4"]);
  await owner.click("article:has-text('year') summary");
  await owner.fill("article:has-text('year') textarea", "That is right.");
  await screenshot(owner, "moderation");
  await owner.click("article:has-text('year') >> text=Approve and reply");
  await owner.click("article:has-text('month') button:text-is('Approve')");
  await owner.click("article:has-text('Cheap') button:text('Spam')");
  await owner.click("article:has-text('Tester') button:text('Delete')");
  await shows(owner, "nav a", ["Waiting 0", "Accepted 3", "Refused 0", "Spam 1"]);
  await owner.click("text=Spam 1");
  await screenshot(owner, "moderation-spam");
  assert.ok(!owner.url().includes(TOKEN));

  await until(() => inbox.outside.requests.length > 0);
  await deploy();
  assert.equal(await inbox.counts(), "Waiting 0, Accepted 0, Refused 0, Spam 1");
  assert.equal(repository.comments().length, 3);

  await reader.reload();
  await reader.waitForSelector("button.postil-reply");
  await shows(reader, "#comment-1 > ol > li > article .postil-text", [
    "For a month.",
    "For a year, in the dark.",
  ]);
  await shows(reader, "#comment-1 li li :is(b, .postil-badge, .postil-text)", [
    "Example Author",
    "Author",
    "That is right.",
  ]);
  assert.deepEqual(await reader.evaluate(() => Object.keys(localStorage)), []);
  await screenshot(reader, "published");
  await reader.setViewportSize(PHONE.viewport);
  await reader.emulateMedia({ colorScheme: "dark" });
  await screenshot(reader, "published-phone-dark");
});

test("a draft survives a reload, a refusal and an outage, and what waits is only text", async (t) => {
  const { inbox, address } = await blog(t);
  const page = await browse(t, { ...PHONE, ignore: /422|ERR_CONNECTION_REFUSED/ });
  page.on("dialog", () => assert.fail("a script ran"));
  await page.goto(address);
  await page.click("#comment-1 button:text('Reply')");
  await write(page, HOSTILE, " ");
  await page.click("button:text('Post')");
  await shows(page, ".postil-status", ["A comment needs a text and a name."]);

  await page.fill("input[name=name]", "<b>Name</b>");
  await inbox.kill();
  await page.click("button:text('Post')");
  await page.waitForSelector(".postil-status:has-text('was not sent')");
  await screenshot(page, "not-sent");
  await inbox.revive();
  await page.reload();
  assert.equal(await page.inputValue("#comment-1 textarea"), HOSTILE);

  await page.click("text=Cancel the reply");
  await page.click("button:text('Post')");
  await shows(page, ".postil-thread > .postil-waiting :is(b, .postil-text)", [
    "<b>Name</b>",
    HOSTILE,
  ]);
  await page.click("text=Hide");
  await shows(page, ".postil-waiting", []);

  const plain = await browse(t, { ...PHONE, javaScriptEnabled: false, ignore: /422/ });
  await plain.goto(address);
  await write(plain, "My words", " ");
  await plain.click("button:text('Post')");
  await shows(plain, "h1, textarea", ["Your comment was not sent", "My words"]);
  await screenshot(plain, "not-sent-without-script");
});

test("the preview has the elements and words that the site will have", async (t) => {
  const texts = [
    "One *two* **three** ~~four~~ `*five*`\nsix_seven_eight \\*nine\\*",
    "> Quoted\n> _twice_\n\n- a\n- b\n\n1. c\n\n```\n<b> *x*\n```\n\n    indented",
    "[A link](https://a.example/x) and https://b.example/y. 2 * 3 * 4",
  ];
  const site = new Site(t, {
    "postil.toml": "comments.form.url = '/post'",
    "content/jam.md": "Jam.",
    "comments/jam.json": texts.map((content, at) => ({ id: at + 1, content })),
  });
  site.postil("build");
  const page = await browse(t);
  await page.goto(`${await host(t, site.path("public"))}jam/`);
  await page.click("button:text('Preview')");

  const shapeOf = (selector) =>
    page.$$eval(`${selector} *`, (all) =>
      all.map((one) => [one.localName, one.href, one.textContent.replace(/\s/g, "")]),
    );
  for (const [at, text] of texts.entries()) {
    await page.fill("textarea", text);
    assert.deepEqual(
      await shapeOf(".postil-preview"),
      await shapeOf(`#comment-${at + 1} .postil-text`),
    );
  }
});

test("on Netlify a reader is thanked, or stays and sees their comment until a build has it", async (t) => {
  const site = new Site(t, {
    "postil.toml": "comments.form.netlify = true",
    "content/jam.md": "Jam.",
  });
  site.postil("build");
  const types = { ".js": "text/javascript", ".css": "text/css", ".html": "text/html" };
  // Netlify keeps what is posted, and answers with the page that the form names.
  const netlify = await standIn(t, ({ pathname }) => {
    const file = site.path(`public${pathname.replace(/\/$/, "/index.html")}`);
    if (!fs.existsSync(file)) return { status: 204, text: "" };
    return { headers: { "content-type": types[path.extname(file)] }, text: fs.readFileSync(file) };
  });
  const posted = () =>
    new URLSearchParams(netlify.requests.findLast(({ method }) => method === "POST").body);

  const plain = await browse(t, { ...PHONE, javaScriptEnabled: false });
  await plain.goto(`${netlify.origin}/jam/`);
  await write(plain, "Plain");
  await plain.click("button:text('Post')");
  await shows(plain, "h1", ["Thank you"]);
  await screenshot(plain, "netlify-thanks");

  const page = await browse(t);
  await page.goto(`${netlify.origin}/jam/`);
  await page.waitForSelector("button:text('Preview')");
  await write(page, "Scripted");
  await page.click("button:text('Post')");
  await shows(page, ".postil-waiting .postil-text", ["Scripted"]);
  assert.deepEqual([posted().get("form-name"), posted().get("content")], ["comments", "Scripted"]);

  site.write({ [`comments/jam/${posted().get("receipt")}.md`]: "---\nname: A\n---\nScripted" });
  site.postil("build");
  await page.reload();
  await until(() => page.evaluate(() => localStorage.length === 0));
  await shows(page, "li .postil-text", ["Scripted"]);
});

test("no comment is sent to GitHub in an address that it would refuse", async (t) => {
  const title = "長".repeat(200);
  const site = new Site(t, {
    "postil.toml": "comments.form.github = 'example/blog'",
    "content/jam.md": `---\ntitle: ${title}\n---\nJam.`,
  });
  site.postil("build");
  const opened = [];
  const github = await standIn(t, (url) => opened.push(url.href) && { status: 204, text: "" });
  const html = fs.readFileSync(site.path("public/jam/index.html"), "utf8");
  site.write({ "public/jam/index.html": html.replace("https://github.com", github.origin) });
  const address = `${await host(t, site.path("public"), "/", github.origin)}jam/`;

  for (const javaScriptEnabled of [false, true]) {
    const page = await browse(t, { ...PHONE, javaScriptEnabled });
    opened.length = 0;
    await page.goto(address);
    if (javaScriptEnabled) await page.waitForSelector("button:text('Preview')");
    await page.focus("textarea");
    await page.keyboard.insertText("字".repeat(3000));
    await page.click("button:text('Continue')", { noWaitAfter: true });

    if (javaScriptEnabled) {
      const link = await page.getAttribute(".postil-status a", "href");
      assert.deepEqual([opened, new URL(link).searchParams.get("thread")], [[], "jam"]);
      assert.equal((await page.inputValue("textarea")).length, 3000);
      await screenshot(page, "github-too-long", false);
    } else {
      await until(() => opened.length > 0);
      assert.ok(opened[0].length > 7000 && opened[0].length <= 8191, `${opened[0].length} bytes`);
    }
  }
});

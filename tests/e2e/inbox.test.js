// The inbox on workerd, with the real `postil pull`, but without a browser.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { Repository, run } from "./runner.js";
import { HOSTILE, assertHarmless, commentFiles, exported, githubDescription } from "./services.js";
import { outline, pull } from "./services.js";
import { ENV, POSTIL, Site } from "./support.js";
import { Inbox, TOKEN, until } from "./workerd.js";

const SECRETS = { POSTIL_INBOX_TOKEN: TOKEN };
const HOOK = { DEPLOY_HOOK: "https://host.example/hook-secret" };
const EMPTY = "Waiting 0, Accepted 0, Refused 0, Spam 0";

/** A site with the page `jam`, and its inbox, which has the site's rules. */
async function start(t, settings = "", variables = {}) {
  const base = `base_url = 'https://example.com/blog/'\n${settings}\n`;
  const site = new Site(t, { "postil.toml": base, "content/jam.md": "Jam." });
  site.postil("init", "--inbox");
  const inbox = await Inbox.start(t, site.path("inbox"), variables);
  site.write({ "postil.toml": `${base}comments.form.inbox = '${inbox.origin}'` });
  assert.equal((await pull(site, SECRETS)).code, 0);
  return { site, inbox };
}

const requestsTo = (inbox, host) => inbox.outside.requests.filter(({ url }) => url.host === host);

test("200 comments that are posted at once arrive once each, and share a few builds", async (t) => {
  const { site, inbox } = await start(t, "", { ...HOOK, BUILD_DELAY: "3" });
  const texts = Array.from({ length: 200 }, (_, at) => `Text ${at}`);
  const answers = await Promise.all(
    [...texts, ...texts.slice(0, 20)].map((content) => inbox.post({ content })),
  );
  assert.equal(new Set(answers.map(({ id }) => id)).size, 200);

  const pulls = await Promise.all([pull(site, SECRETS), pull(site, SECRETS)]);
  assert.equal(pulls[0].added + pulls[1].added, 200);
  assert.deepEqual(
    exported(site)
      .map(({ content }) => content)
      .sort(),
    texts.sort(),
  );
  assert.match(await inbox.counts(), /Accepted 200/);

  const before = commentFiles(site);
  assert.equal((await pull(site, SECRETS)).known, 200);
  assert.match((await pull(site, SECRETS, "--confirm")).stderr, /forgot 200 comments/);
  assert.deepEqual([await inbox.counts(), commentFiles(site)], [EMPTY, before]);
  await until(() => requestsTo(inbox, "host.example").length > 0);
  assert.ok(requestsTo(inbox, "host.example").length < 20);
});

test("a kill at any step loses no comment and doubles none", async (t) => {
  const repository = new Repository(t, { "content/jam.md": "Jam." });
  const { site } = repository;
  site.postil("init", "worker", "--inbox");
  const inbox = await Inbox.start(t, site.path("worker/inbox"));
  repository.commit({ "postil.toml": `comments.form.inbox = '${inbox.origin}'` });

  const texts = [];
  const post = (count) =>
    Array.from({ length: count }, () =>
      inbox.post({ content: `Text ${texts.push(`Text ${texts.length + 1}`)}` }),
    );
  const assertAllArrive = async (step) => {
    const { passed, log } = await repository.deploy({ secrets: SECRETS });
    assert.ok(passed, log);
    const stored = repository.comments().map(({ content }) => content);
    assert.deepEqual([stored.sort(), await inbox.counts()], [texts.toSorted(), EMPTY], step);
  };

  // The inbox, while it takes comments. Who got no answer sends theirs again.
  const posts = post(100);
  await Promise.any(posts);
  await inbox.kill();
  const outcomes = await Promise.allSettled(posts);
  await inbox.revive();
  const unanswered = texts.filter((_, at) => outcomes[at].status === "rejected");
  assert.ok(unanswered.length > 0);
  await Promise.all(unanswered.map((content) => inbox.post({ content })));
  await assertAllArrive("posting");

  // The pull, between two comments: a command of the site kills it at the third.
  await Promise.all(post(5));
  const folder = repository.clone();
  const stopAtThird = "echo >> seen; [ $(wc -l < seen) -ne 3 ] || kill -KILL $PPID";
  const hook = `\nhooks.commands.'comment.creating' = ['sh', '-c', '${stopAtThird}']`;
  fs.appendFileSync(site.path(`${folder}/postil.toml`), hook);
  const options = { cwd: site.path(folder), env: { ...ENV, ...SECRETS } };
  assert.equal((await run(POSTIL, ["pull"], options)).code, "SIGKILL");
  assert.match((await run(POSTIL, ["pull"], options)).stderr, /3 new comments, 2 known already/);
  await assertAllArrive("pulling");

  // The workflow, in place of each of its commands.
  for (const [program, command] of [
    ["git", "commit"],
    ["git", "push"],
    ["postil", "pull --confirm"],
    ["postil", "build"],
  ]) {
    await Promise.all(post(2));
    const killer = `case "$*" in "${command}"*) kill -KILL $PPID; exit 1;; esac`;
    site.write({
      [`bin/${program}`]: `#!/bin/sh\n${killer}\nPATH=\${PATH#*:} exec ${program} "$@"`,
    });
    fs.chmodSync(site.path(`bin/${program}`), 0o755);
    assert.equal((await repository.deploy({ secrets: SECRETS })).passed, false, command);
    fs.rmSync(site.path(`bin/${program}`));
    await assertAllArrive(command);
  }

  // A push that is refused is not confirmed.
  await Promise.all(post(2));
  site.write({ "remote.git/hooks/pre-receive": "#!/bin/sh\nexit 1" });
  fs.chmodSync(site.path("remote.git/hooks/pre-receive"), 0o755);
  assert.match((await repository.deploy({ secrets: SECRETS })).log, /Is the branch protected/);
  assert.match(await inbox.counts(), /Accepted 2/);
  fs.rmSync(site.path("remote.git/hooks/pre-receive"));
  await assertAllArrive("refused");
});

test("spam stays in the inbox and wakes nothing", async (t) => {
  const guard =
    "{ words = ['casino'], max_links = 1, blocked_ips = ['192.0.2.0/24', '2001:db8:ffff::/48'] }";
  const variables = {
    ...HOOK,
    NOTIFY_URL: "https://chat.example/x",
    AKISMET_KEY: "key",
    BUILD_DELAY: "0",
  };
  const { site, inbox } = await start(t, `comments.guard = ${guard}`, variables);
  inbox.answerOutside = (_, { body }) => ({ text: String(body.includes("guaranteed-spam")) });

  const answers = [
    await inbox.post({ content: "Filled", honeypot: "x" }),
    await inbox.post({ content: "A CASINO!" }),
    await inbox.post({ content: "http://a.example http://b.example" }),
    await inbox.post({ content: "Old net" }, { ip: "192.0.2.77" }),
    await inbox.post({ content: "New net" }, { ip: "2001:db8:ffff:1::2" }),
    await inbox.post(
      { content: "Known", email: "akismet-guaranteed-spam@example.com" },
      { ip: "198.51.100.7" },
    ),
  ];
  assert.ok(answers.every(({ status, id }) => status === 200 && id));
  await pull(site, SECRETS);
  assert.deepEqual(
    [commentFiles(site), await inbox.counts()],
    [[], EMPTY.replace("Spam 0", "Spam 6")],
  );

  const [asked, ...others] = inbox.outside.requests;
  assert.deepEqual(
    [asked.url.host + asked.url.pathname, others],
    ["rest.akismet.com/1.1/comment-check", []],
  );
  const fields = Object.fromEntries(new URLSearchParams(asked.body));
  assert.deepEqual(
    [fields.api_key, fields.blog, fields.user_ip],
    ["key", "https://example.com/blog/", "198.51.100.7"],
  );
  assert.doesNotMatch(inbox.disk(), /198\.51\.100\.7|192\.0\.2\.77/);

  // A real comment does wake, and approval overrules the guard.
  await inbox.post({ content: "Casinos are another word" });
  await until(() => requestsTo(inbox, "host.example").length === 1);
  await inbox.send({ action: "approve", id: answers[1].id });
  await pull(site, SECRETS);
  assert.equal(outline(site), "A CASINO! Casinos are another word");

  inbox.answerOutside = () => ({
    text: "invalid",
    headers: { "x-akismet-debug-help": "A wrong key" },
  });
  assert.equal((await inbox.post({ content: "Unchecked" })).is_held, true);
  assert.match(await inbox.page("held"), /Akismet could not check it: A wrong key/);
});

test("what the site refuses or finds to be spam stays in the inbox with its reason", async (t) => {
  const { site, inbox } = await start(t, "comments.guard.blocked_emails = ['@spam.example']");
  await inbox.post({ content: "Early", thread: "later" });
  await inbox.post({ content: "Blocked", email: "a@spam.example" });
  await pull(site, SECRETS, "--dry-run");
  assert.match(await inbox.counts(), /Accepted 2/);

  const { code, refused, spam } = await pull(site, SECRETS);
  await pull(site, SECRETS, "--confirm");
  assert.deepEqual([code, refused, spam, commentFiles(site)], [0, 1, 1, []]);
  assert.match(await inbox.page("refused"), /the thread `later` fits no one page.*Early/s);
  assert.match(await inbox.page("spam"), /the email is blocked.*Blocked/s);

  site.write({ "content/later.md": "Now it is there." });
  await pull(site, SECRETS);
  await pull(site, SECRETS, "--confirm");
  assert.deepEqual(
    [outline(site), await inbox.counts()],
    ["Early", EMPTY.replace("Spam 0", "Spam 1")],
  );
});

test("a verdict between the pull and its confirmation counts, in the inbox as on the site", async (t) => {
  const { site, inbox } = await start(t);
  const ids = [];
  for (const content of ["a", "b", "c", "d"]) ids.push((await inbox.post({ content })).id);
  await pull(site, SECRETS);

  await inbox.signIn();
  await inbox.send({ action: "spam", id: ids[0] });
  await inbox.send({ action: "delete", id: ids[1] });
  site.postil("comment", "delete", ids[2]);
  assert.match((await pull(site, SECRETS, "--confirm")).stderr, /forgot 2 comments/);
  await pull(site, SECRETS);
  assert.match((await pull(site, SECRETS, "--confirm")).stderr, /forgot 2 comments/);
  assert.deepEqual([outline(site), await inbox.counts()], ["d", EMPTY]);
});

test("there are limits to size, rate and what is held, and a refused reader keeps their text", async (t) => {
  const { inbox } = await start(t, "comments.max_length = 10", { RATE_LIMIT: "2", MAX_HELD: "4" });
  const fault = async (...post) => (await inbox.post(...post)).fault;
  assert.equal(await fault({ content: " " }), "incomplete");
  assert.equal(await fault({ content: "x", email: "nobody" }), "badEmail");
  assert.equal(await fault({ content: "x".repeat(11) }), "tooLong");
  assert.equal(await fault({ content: "x", padding: "x".repeat(1_000_001) }), "tooLong");

  assert.equal(await fault({ content: "🍞".repeat(10) }, { ip: "2001:db8:aaaa::1" }), undefined);
  assert.equal(await fault({ content: "b" }, { ip: "2001:db8:aaaa::2" }), undefined);
  assert.equal(await fault({ content: "c" }, { ip: "2001:db8:aaaa:0:1::3" }), "tooOften");

  for (const content of "vwxyz") await inbox.post({ content, honeypot: "x" });
  for (const content of "cd") assert.equal(await fault({ content }), undefined);
  const { status, html } = await inbox.post({ content: "My words" }, { accept: "text/html" });
  assert.equal(status, 503);
  assert.match(html, /cannot take comments just now.*>My words<\/textarea>/s);
  assert.equal(await inbox.counts(), "Waiting 0, Accepted 4, Refused 0, Spam 4");
});

test("a reader is led back to the site and nowhere else, and sets nothing but words", async (t) => {
  const { site, inbox } = await start(t);
  site.write({ "data/users.toml": "[author]\nname = 'Example Author'" });
  const claims = {
    name: "Example Author",
    user: "author",
    is_by_owner: "true",
    id: "1",
    state: "spam",
  };
  for (const [page, expected] of [
    ["/blog/jam/", "https://example.com/blog/jam/"],
    ["/blog/../other/", "https://example.com/blog/"],
    ["//elsewhere.example/blog/", "https://example.com/blog/"],
    ["https://example.com.elsewhere.example/blog/", "https://example.com/blog/"],
    ["javascript:alert(1)", "https://example.com/blog/"],
  ]) {
    const { html } = await inbox.post({ content: "Hi", page, ...claims }, { accept: "text/html" });
    assert.deepEqual(
      Array.from(html.matchAll(/<a [^>]*href="(.*?)"/g), ([, link]) => link),
      [expected],
    );
  }
  await pull(site, SECRETS);
  assert.deepEqual(
    exported(site).map(({ user }) => user),
    [null],
  );
  site.postil("build");
  assert.doesNotMatch(fs.readFileSync(site.path("public/jam/index.html"), "utf8"), /postil-badge/);
});

test("a stranger's text is text on the inbox's pages, in its feed and on the site", async (t) => {
  const { site, inbox } = await start(t, "comments.moderate = true");
  const hostile = { content: `</textarea></pre>]]>\u0000${HOSTILE}`, name: HOSTILE, url: HOSTILE };
  const { id } = await inbox.post({ ...hostile, email: "reader@example.com" });
  await inbox.post({
    ...hostile,
    thread: HOSTILE,
    parent: HOSTILE,
    email: `${"<script>"}@example.com`,
  });
  await inbox.post({ content: "Held words" });
  await inbox.signIn();

  const authorization = `Basic ${btoa(`anyone:${TOKEN}`)}`;
  const feed = await (await fetch(`${inbox.origin}/feed`, { headers: { authorization } })).text();
  const refusal = await inbox.post({ ...hostile, email: "nobody" }, { accept: "text/html" });
  for (const text of [feed, await inbox.page("held"), await inbox.page(HOSTILE), refusal.html]) {
    assert.match(text, /&#60;script&#62;/);
    assert.doesNotMatch(text, /<script|<img|href="javascript/);
  }
  site.write({ "feed.xml": feed });
  site.run("python3", "-c", "import xml.dom.minidom as x; x.parse('feed.xml')");

  await inbox.send({ action: "approve", id });
  assert.equal((await pull(site, SECRETS)).waiting, 2);
  assertHarmless(site, "Held words", "reader@example.com");
  assert.doesNotMatch(commentFiles(site).join(), /Held words|reader@example.com/);
});

test("nothing is shown or changed without the secret", async (t) => {
  const { site, inbox } = await start(t, "comments.moderate = true", {
    MODERATOR_PASSWORD: "pässword",
  });
  const { id } = await inbox.post({ content: "Held words" });
  for (const path of ["moderate", "feed", "api/comments", `moderate?password=pässword`]) {
    assert.doesNotMatch(await (await fetch(`${inbox.origin}/${path}`)).text(), /Held words/);
  }
  assert.match(
    (await pull(site, { POSTIL_INBOX_TOKEN: "an-old-one" })).stderr,
    /401: the token is wrong/,
  );
  assert.equal((await inbox.signIn(TOKEN)).status, 403);
  assert.equal((await inbox.send({ action: "approve", id })).status, 403);

  const { headers } = await inbox.signIn("pässword");
  assert.match(headers.get("set-cookie"), /HttpOnly; Secure; SameSite=Lax/);
  const later = inbox.cookie.replace("=", "=9");
  assert.equal((await inbox.send({ action: "approve", id }, { cookie: later })).status, 403);
  assert.equal(
    (await inbox.send({ action: "approve", id }, { origin: "https://example.com" })).status,
    403,
  );
  assert.match(await inbox.counts(), /^Waiting 1/);

  for (let guess = 0; guess < 10; guess++) await inbox.signIn(`wrong ${guess}`);
  assert.match(await (await inbox.signIn("pässword")).text(), /Too many wrong passwords/);
  assert.equal(inbox.log, "");
});

test("an approval starts the workflow, again if that fails, and a notice says what waits", async (t) => {
  const github = { GITHUB_TOKEN: "github-secret", GITHUB_REPOSITORY: "example/blog" };
  const variables = { ...github, NOTIFY_URL: "https://chat.example/secret", BUILD_DELAY: "2" };
  const { inbox } = await start(t, "comments.moderate = true", variables);
  const answers = await Promise.all(["@everyone", "Two"].map((content) => inbox.post({ content })));
  await until(() =>
    requestsTo(inbox, "chat.example").some(({ body }) => JSON.parse(body).waiting === 2),
  );
  assert.doesNotMatch(requestsTo(inbox, "chat.example")[0].body, /everyone/);
  assert.deepEqual(requestsTo(inbox, "api.github.com"), []);

  inbox.outside.outages = [{ status: 500, text: "" }];
  await inbox.signIn();
  await Promise.all(answers.map(({ id }) => inbox.send({ action: "approve", id })));
  await until(async () =>
    /could not be started: the answer was 500/.test(await inbox.page("held")),
  );
  await until(async () => !/could not be started/.test(await inbox.page("held")));

  const { url, method, headers, body } = requestsTo(inbox, "api.github.com").at(-1);
  assert.equal(
    `${method} ${url.pathname}`,
    "POST /repos/example/blog/actions/workflows/postil-deploy.yml/dispatches",
  );
  assert.equal(headers.authorization, "Bearer github-secret");
  const description = githubDescription();
  const { post } =
    description.document.paths["/repos/{owner}/{repo}/actions/workflows/{workflow_id}/dispatches"];
  description.check(post.requestBody.content["application/json"].schema, JSON.parse(body));
  assert.ok(post.responses[204]);
});

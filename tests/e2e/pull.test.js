// `postil pull` from stand-ins for Netlify and GitHub, whose answers fit the published schemas.
import assert from "node:assert/strict";
import test from "node:test";
import { HOSTILE, assertHarmless, commentFiles, exported, outline, pull } from "./services.js";
import { githubDescription, netlifyDescription, paged, standIn } from "./services.js";
import { Site } from "./support.js";

const TOKEN = { NETLIFY_AUTH_TOKEN: "netlify-secret" };

function submission(number, data) {
  const created_at = new Date(Date.UTC(2025, 4, 1, 9, number)).toISOString();
  const added = {
    ip: "192.0.2.1",
    user_agent: "Example/1.0",
    referrer: "https://example.com/jam/",
  };
  const fields = { thread: "jam", name: "Example Reader", email: "reader@example.com", ...data };
  return { id: `s${number}`, number, created_at, name: "A guess", data: { ...fields, ...added } };
}

async function netlify(t, submissions, settings = "") {
  const description = netlifyDescription();
  const checked = (path, answer) => {
    description.check(description.document.paths[path].get.responses[200].schema, answer.json);
    return answer;
  };
  const service = await standIn(t, (url, { headers, method }) => {
    assert.equal(method, "GET");
    if (headers.authorization !== "Bearer netlify-secret") {
      return {
        status: 401,
        json: { code: 401, message: `Access denied: ${headers.authorization}` },
      };
    }
    if (url.pathname === "/sites/blog.netlify.app/forms") {
      const json = [
        { id: "f0", name: "contact" },
        { id: "f1", name: "comments" },
      ];
      return checked("/sites/{site_id}/forms", { json });
    }
    if (url.pathname !== "/forms/f1/submissions") return { status: 404, text: "Not Found" };
    return checked("/forms/{form_id}/submissions", paged(url, submissions.toReversed()));
  });
  const site = new Site(t, {
    "postil.toml": `${settings}\n[pull.netlify]\nsite = 'blog'\napi = '${service.origin}'`,
    "content/jam.md": "Jam.",
  });
  return { service, site };
}

test("Netlify: every page of submissions arrives once, with its parents", async (t) => {
  const submissions = Array.from({ length: 205 }, (_, at) =>
    submission(at, { content: `Text ${at}` }),
  );
  submissions[204].data.parent = "s0";
  const { site } = await netlify(t, submissions);

  assert.equal((await pull(site, TOKEN, "--dry-run")).added, 205);
  assert.deepEqual(commentFiles(site), []);
  assert.equal((await pull(site, TOKEN)).added, 205);
  assert.match(outline(site), /^Text 0\(Text 204\) Text 1 Text 2 /);

  site.postil("comment", "delete", "s1");
  site.postil("comment", "spam", "s2");
  const before = commentFiles(site);
  assert.equal((await pull(site, TOKEN)).known, 205);
  assert.deepEqual(commentFiles(site), before);
});

test("Netlify: submissions pass moderation and the guard, and set nothing but words", async (t) => {
  const receipt = "0123456789abcdef0123";
  const { site } = await netlify(
    t,
    [
      submission(1, { content: HOSTILE, name: HOSTILE, receipt, published: true, user: "author" }),
      submission(2, { content: "Visit my casino", receipt: "../../x" }),
      submission(3, { content: "Lost", thread: "nowhere" }),
      submission(4, { content: "Held words", receipt }),
    ],
    "[comments]\nmoderate = true\nguard.words = ['casino']",
  );
  const { code, stderr, waiting, spam, refused } = await pull(site, TOKEN);
  assert.deepEqual([code, waiting, spam, refused], [0, 2, 1, 1]);
  assert.match(stderr, /warning: netlify: submission s3 is refused: the thread `nowhere` fits no/);
  assert.deepEqual(
    exported(site).map(({ id, user, published }) => [id, user, published]),
    [
      [receipt, null, false],
      ["s2", null, false],
      ["s4", null, false],
    ],
  );

  site.postil("comment", "approve", receipt);
  assertHarmless(site, "casino", "Held words", "reader@example.com", "192.0.2.1");
  assert.doesNotMatch(commentFiles(site).join(), /reader@example.com|192\.0\.2\.1/);
});

test("Netlify: the interface and the CSV know each other's comments and deletions", async (t) => {
  const submissions = ["a", "b", "c"].map((content, at) => submission(at, { content }));
  const header = [...Object.keys(submissions[0].data), "created_at"];
  const rows = submissions.map(({ data, created_at }) => [...Object.values(data), created_at]);
  const importCsv = (site) => site.postil("import", "form.csv");
  const pullAll = (site) => pull(site, TOKEN);

  for (const [first, second] of [
    [importCsv, pullAll],
    [pullAll, importCsv],
  ]) {
    const { site } = await netlify(t, [...submissions, submissions[0]]);
    site.write({ "form.csv": [header, ...rows].join("\n") });
    await first(site);
    site.postil("comment", "delete", exported(site)[1].id);
    await second(site);
    assert.deepEqual(
      exported(site).map(({ content }) => content),
      ["a", "c"],
    );
  }
});

test("a passing fault is tried again, and a lasting one changes nothing", async (t) => {
  const { site, service } = await netlify(t, [submission(1, { content: "One" })]);
  const now = Math.floor(Date.now() / 1000);
  const limited = (reset) => ({ status: 429, headers: { "x-ratelimit-reset": reset }, json: {} });
  const elsewhere = await standIn(t, () => assert.fail("the token was taken to another host"));
  const forms = { json: [{ id: "f1", name: "comments" }] };

  for (const [outages, message] of [
    [Array(4).fill({ status: 503, text: "<h1>Down</h1>" }), /answered 503/],
    [[limited(now + 3600)], /answered 429/],
    [[{ text: '[{"id": "f1", "na' }], /is cut off/],
    [[{ status: 302, headers: { location: elsewhere.origin }, text: "" }], /follows no redirect/],
    [
      [forms, { headers: { link: `<${elsewhere.origin}/>; rel="next"` }, json: [] }],
      /another host/,
    ],
    [[{ json: [] }], /no form named `comments`\n.*form detection/],
  ]) {
    service.outages = outages;
    const { code, stderr } = await pull(site, TOKEN);
    assert.match(stderr, message);
    assert.deepEqual([code, commentFiles(site), service.outages], [1, [], []]);
  }
  assert.match((await pull(site)).stderr, /NETLIFY_AUTH_TOKEN is not set/);
  assert.match((await pull(site, { NETLIFY_AUTH_TOKEN: "old" })).stderr, /401: .*Bearer \[token\]/);

  service.outages = [limited(now), { status: 502, text: "" }];
  assert.equal((await pull(site, TOKEN)).added, 1);
});

test("a source that fails does not stop the next", async (t) => {
  const down = await standIn(t, () => ({ status: 401, json: {} }));
  const inbox = `comments.form.inbox = '${down.origin}'`;
  const { site } = await netlify(t, [submission(1, { content: "One" })], inbox);
  const { code, stdout } = await pull(site, { ...TOKEN, POSTIL_INBOX_TOKEN: "inbox-secret" });

  const reports = JSON.parse(stdout).sources.map(({ source, added, error }) => [
    source,
    added,
    !error,
  ]);
  assert.deepEqual(
    [code, reports],
    [
      1,
      [
        ["inbox", 0, false],
        ["netlify", 1, true],
      ],
    ],
  );
  assert.equal(down.requests[0].headers.authorization, "Bearer inbox-secret");
  assert.match((await pull(site, {}, "bluesky")).stderr, /add a table \[pull.bluesky\]/);
});

test("GitHub: missed comments, edits and deletions are caught up", async (t) => {
  const description = githubDescription();
  const { paths, components } = description.document;
  const [anIssue] = components.examples["issue-items"].value;
  const [aRemark] = components.examples["issue-comment-items"].value;
  const web = "https://github.com/example/blog/issues";
  const issue = (number, body, more) => ({
    ...anIssue,
    ...{
      id: 900 + number,
      node_id: `I_${number}`,
      number,
      body,
      labels: [],
      pull_request: undefined,
    },
    ...{ url: `https://api.example/${number}`, html_url: `${web}/${number}`, ...more },
  });
  const form = (text) => `### Thread\n\njam\n\n### Comment\n\n${text}`;
  const remark = (id, number, body) => ({
    ...aRemark,
    ...{ id, node_id: `IC_${id}`, body, issue_url: `https://api.example/${number}` },
    html_url: `${web}/${number}#issuecomment-${id}`,
  });

  const issues = [
    issue(1, form("Question")),
    issue(2, "A slip on https://example.com/jam/"),
    issue(3, form("Refused before"), { state_reason: "not_planned" }),
  ];
  let remarks = [remark(70, 1, "Answer"), remark(71, 2, "Fixed"), remark(72, 1, "Oops")];
  const service = await standIn(t, (url) => {
    const path = url.pathname.replace("example/blog", "{owner}/{repo}");
    if (path.endsWith("/72")) return { status: 404, json: { message: "Not Found" } };
    if (path.endsWith("/70")) return { json: remark(70, 1, "Answer") };
    const answer = paged(url, path.endsWith("/comments") ? remarks : issues);
    description.check(
      paths[path].get.responses[200].content["application/json"].schema,
      answer.json,
    );
    return answer;
  });
  const site = new Site(t, {
    "postil.toml": `comments.form.github = 'example/blog'\npull.github.api = '${service.origin}'`,
    "content/jam.md": "Jam.",
  });

  assert.equal((await pull(site)).added, 3);
  assert.equal(outline(site), "Question(Answer Oops)");
  const before = commentFiles(site);
  await pull(site);
  assert.deepEqual(commentFiles(site), before);

  // One remark is deleted, and the other only missing from the list.
  issues[0].body = form("Better question");
  remarks = [];
  const { edited, deleted } = await pull(site);
  assert.deepEqual([edited, deleted, outline(site)], [1, 1, "Better question(Answer)"]);
});

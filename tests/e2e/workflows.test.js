// The workflows and the action: linted, and their shell steps run against a local git remote.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { DEPLOY, Repository, TAKE, stepsOf } from "./runner.js";
import { CHECKOUT, NEEDS_SAMPLES, SAMPLES, Site, listen, readJson } from "./support.js";

const ACTION = path.join(CHECKOUT, "action.yml");
const MODERATED = { "postil.toml": "comments.moderate = true" };
const user = { login: "reader" };

function issue(id, text, thread = "blog/hello") {
  return { id, number: 5, user, body: `### Thread\n\n${thread}\n\n### Comment\n\n${text}` };
}

/** Runs the comment workflow, which must pass. */
async function take(repository, name, event, folder) {
  const { passed, log } = await repository.take(name, event, folder);
  assert.ok(passed, log);
}

const fieldsOf = (comments, ...keys) => comments.map((comment) => keys.map((key) => comment[key]));

test("the workflows, the issue form and the action pass their linters", (t) => {
  const site = new Site(t);
  site.postil("init", "--github");
  const check = (schema, ...files) =>
    site.run("check-jsonschema", "--builtin-schema", schema, ...files);
  check("vendor.github-workflows", DEPLOY, TAKE);
  check("vendor.github-issue-forms", ".github/ISSUE_TEMPLATE/comment.yml");
  check("vendor.github-actions", ACTION);
  const rules = path.join(CHECKOUT, ".ci/zizmor.yml");
  site.run("zizmor", "--offline", "--config", rules, DEPLOY, TAKE, ACTION);

  for (const { run } of [site.path(DEPLOY), site.path(TAKE), ACTION].flatMap(stepsOf)) {
    assert.doesNotMatch(run, /\$\{\{/);
    site.write({ "step.sh": `set -e\n${run}` });
    site.run("shellcheck", "--shell=bash", "step.sh");
  }
});

for (const name of ["issue_comment", "discussion_comment"]) {
  const title = `GitHub's own ${name} payloads count only under a topic that is for comments`;
  test(title, NEEDS_SAMPLES, async (t) => {
    const repository = new Repository(t, {
      "content/spelling.md": "---\ntitle: Spelling error in the README file\n---\n",
      "content/test.md": "---\ntitle: TEST edit\n---\n",
    });
    const payload = (action) => readJson(SAMPLES, `github/webhooks/${name}.${action}.json`);
    await take(repository, name, payload("created"));
    assert.deepEqual(repository.comments(), []);

    for (const action of ["created", "edited", "deleted"]) {
      const event = payload(action);
      (event.issue ?? event.discussion).labels = [{ name: "comments" }];
      await take(repository, name, event);
      assert.deepEqual(fieldsOf(repository.comments(), "id", "content", "deleted"), [
        [String(event.comment.id), event.comment.body, action === "deleted"],
      ]);
    }
  });
}

test("comments that come at once all arrive, as text, even in an ignored folder", async (t) => {
  const repository = new Repository(t, { ".gitignore": "comments/blog/" });
  const text = '$(touch ran) `touch ran` "; touch ran; " ${{ github.token }}';
  const client_payload = { thread: "blog/hello", name: "B", content: "Dispatched" };
  const folders = [repository.clone(), repository.clone(), repository.clone()];
  await Promise.all([
    take(repository, "issues", { action: "opened", issue: issue(11, text) }, folders[0]),
    take(repository, "issues", { action: "opened", issue: issue(12, "Second") }, folders[1]),
    take(repository, "repository_dispatch", { action: "comment", client_payload }, folders[2]),
  ]);

  const contents = repository.comments().map(({ content }) => content);
  assert.deepEqual(contents.sort(), [text, "Dispatched", "Second"]);
  assert.ok(!fs.existsSync(repository.site.path(`${folders[0]}/ran`)));
  assert.match(
    repository.calls(),
    /^(issue close 5 --comment Thank you.* in a few minutes.\n){2}$/,
  );
});

test("an edit and a deletion that were checked out before the comment was pushed count", async (t) => {
  const repository = new Repository(t);
  const [early, asEarly] = [repository.clone(), repository.clone()];
  await take(repository, "issues", { action: "opened", issue: issue(11, "Teh") });
  await take(repository, "issues", { action: "edited", issue: issue(11, "The") }, early);
  assert.deepEqual(fieldsOf(repository.comments(), "content", "deleted"), [["The", false]]);
  await take(repository, "issues", { action: "deleted", issue: issue(11, "The") }, asEarly);
  assert.deepEqual(fieldsOf(repository.comments(), "content", "deleted"), [["The", true]]);
});

test("a held comment has one pull request, which follows its edits and its deletion", async (t) => {
  const repository = new Repository(t, MODERATED);
  const states = (branch) => fieldsOf(repository.comments(branch), "content", "published");
  await take(repository, "issues", { action: "opened", issue: { id: 10, body: "A bug report" } });
  await take(repository, "issues", { action: "opened", issue: issue(11, "Held") });
  assert.deepEqual(states("main"), [["Held", false]]);
  assert.deepEqual(states("comment/11"), [["Held", true]]);
  assert.match(
    repository.calls(),
    /^pr create --head comment\/11 .*\nissue close 5 .*approved.\n$/,
  );

  await take(repository, "issues", { action: "edited", issue: issue(11, "Edited") });
  assert.deepEqual(states("comment/11"), [["Edited", true]]);
  await take(repository, "issues", { action: "deleted", issue: issue(11, "Edited") });
  assert.deepEqual(repository.branches(), ["main"]);
  assert.match(repository.calls(), /pr close comment\/11\n$/);
});

test("a reply to a held comment keeps its parent, in whichever order both are merged", async (t) => {
  const repository = new Repository(t, MODERATED);
  const comment = { id: 20, body: "Answer", user };
  await take(repository, "issues", { action: "opened", issue: issue(11, "Question") });
  await take(repository, "issue_comment", {
    action: "created",
    issue: issue(11, "Question"),
    comment,
  });

  for (const branch of ["main", "comment/20", "comment/11"]) {
    repository.git("-C", "own", "pull", "--no-rebase", "--no-edit", "origin", branch);
  }
  repository.git("-C", "own", "push", "origin", "main");
  assert.deepEqual(fieldsOf(repository.comments(), "id", "parent", "published"), [
    ["11", null, true],
    ["20", "11", true],
  ]);
});

test("a run that could not open its pull request does so when it is run again", async (t) => {
  const repository = new Repository(t, MODERATED);
  const event = { action: "opened", issue: issue(11, "Held") };
  repository.site.write({ "bin/no-prs": "" });
  assert.equal((await repository.take("issues", event)).passed, false);

  fs.rmSync(repository.site.path("bin/no-prs"));
  repository.calls();
  await take(repository, "issues", event);
  assert.match(repository.calls(), /^pr create .*\nissue close 5/);
  assert.equal(repository.comments().length, 1);
});

test("a refused reader is told why, and their words are only quoted", async (t) => {
  const repository = new Repository(t, { "content/old.md": "---\ncomments_locked: true\n---\n" });
  await take(repository, "issues", { action: "opened", issue: issue(11, "Hi", "old") });
  assert.match(repository.calls(), /^issue close 5 --reason not planned .*closed on \/old\/\n$/s);
  await take(repository, "issues", { action: "opened", issue: issue(12, "Hi", "@all\nstate=x") });
  assert.match(repository.calls(), /\n\n {4}the thread `@all state=x` fits no one page\n$/);

  const discussion = { title: "old/", node_id: "D_1" };
  const comment = { id: 20, body: "Hi", user };
  await take(repository, "discussion_comment", { action: "created", discussion, comment });
  assert.match(repository.calls(), /^api graphql .*id=D_1 .*closed on \/old\//s);
  assert.deepEqual(repository.comments(), []);
});

test("the deploy workflow and the action build the site", async (t) => {
  const repository = new Repository(t);
  const read = (name) => fs.readFileSync(repository.site.path(name), "utf8");
  const { passed, log, folder } = await repository.deploy({ baseUrl: "https://x.example/repo" });
  assert.ok(passed, log);
  assert.match(read(`${folder}/public/index.html`), /href="\/repo\/blog\/hello\/"/);

  await repository.runSteps("own", ACTION, {
    inputs: { root: ".", out: "my out", strict: "true" },
  });
  assert.match(read("own/my out/blog/hello/index.html"), /id="comment-2"/);
  repository.site.write({ "own/built/hello/index.html": "<div data-postil></div>" });
  await repository.runSteps("own", ACTION, { inputs: { root: ".", inject: "built" } });
  assert.match(read("own/built/hello/index.html"), /id="comment-2"/);
});

test("a source that fails does not stop the deploy, but fails the run", async (t) => {
  const api = await listen(t, (_, response) => response.writeHead(401).end());
  const repository = new Repository(t, {
    "postil.toml": `pull.netlify = { site = 'a', api = '${api}' }`,
  });
  const { passed, log, folder } = await repository.deploy({
    secrets: { NETLIFY_AUTH_TOKEN: "old" },
  });
  assert.match(log, /::error::netlify: .* answered 401/);
  assert.ok(!passed && fs.existsSync(repository.site.path(`${folder}/public/index.html`)));
});

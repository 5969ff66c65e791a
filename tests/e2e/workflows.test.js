// The workflows and the action: linted, and their shell steps run against a local git remote.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { promisify } from "node:util";
import YAML from "yaml";
import { CHECKOUT, ENV, POSTIL, SAMPLES, Site, readJson } from "./support.js";

const [DEPLOY, TAKE] = ["deploy", "comment"].map((name) => `.github/workflows/postil-${name}.yml`);
const ACTION = path.join(CHECKOUT, "action.yml");

function stepsOf(file) {
  const { jobs, runs } = YAML.parse(fs.readFileSync(file, "utf8"));
  return (runs ?? Object.values(jobs)[0]).steps.filter((step) => step.run);
}

/** Enough of GitHub's expressions for these files: paths, `==` and `&&`. */
function evaluate(expression, context) {
  const value = (term) => /^'(.*)'$/.exec(term)?.[1] ?? term.split(".").reduce((table, key) => table?.[key], context) ?? "";
  const terms = expression.split("&&").map((term) => term.split("==").map((side) => value(side.trim())));
  return terms.map((sides) => (sides.length === 2 ? sides[0] === sides[1] : sides[0])).reduce((a, b) => a && b);
}

/** Runs a file's shell steps in a folder as a runner would, with a `gh` that only writes down its arguments. */
async function runSteps(site, folder, file, context) {
  site.write({ [`${folder}.event`]: context.github?.event ?? {} });
  context.steps ??= {};
  for (const step of stepsOf(file)) {
    if (step.if && !evaluate(step.if, context)) continue;
    const output = site.path(`${folder}.output`);
    const own = Object.entries(step.env ?? {}).map(([name, text]) => [name, String(evaluate(text.slice(3, -2), context))]);
    const env = {
      PATH: [site.path("bin"), path.dirname(POSTIL), ENV.PATH].join(":"),
      GITHUB_ACTIONS: "true",
      GITHUB_ACTION_PATH: CHECKOUT,
      GITHUB_EVENT_PATH: site.path(`${folder}.event`),
      GITHUB_OUTPUT: output,
      GITHUB_RUN_ID: "1",
      ...Object.fromEntries(own),
    };
    fs.writeFileSync(output, "");
    await promisify(execFile)("bash", ["-eo", "pipefail", "-c", step.run], { cwd: site.path(folder), env });
    context.steps[step.id] = { outputs: Object.fromEntries(fs.readFileSync(output, "utf8").split("\n").map((line) => line.split("="))) };
  }
}

function repository(t, settings = "") {
  const site = new Site(t, { "bin/gh": '#!/bin/sh\necho "$@" >> "$(dirname "$0")/gh.log"\n' });
  fs.chmodSync(site.path("bin/gh"), 0o755);
  site.postil("init", "own", "--github");
  site.write({
    "own/postil.toml": settings,
    "own/content/spelling.md": "---\ntitle: Spelling error in the README file\n---\n",
    "own/content/test.md": "---\ntitle: TEST edit\n---\n",
  });
  const git = (...words) => site.run("git", "-c", "user.name=Example", "-c", "user.email=a@example.com", ...words);
  git("init", "--initial-branch=main", "own");
  git("-C", "own", "add", "--all");
  git("-C", "own", "commit", "--message=Start");
  git("clone", "--bare", "own", "remote.git");
  let clones = 0;
  const clone = (branch = "main") => git("clone", "--depth=1", `--branch=${branch}`, `file://${site.path("remote.git")}`, `run${++clones}`) + `run${clones}`;
  return {
    site,
    clone,
    take: (event_name, event, folder = clone()) => runSteps(site, folder, site.path(`own/${TAKE}`), { github: { event_name, event } }),
    comments: (branch) => JSON.parse(site.postil("export", "--root", clone(branch))).filter(({ id }) => id.length > 1),
    calls: () => fs.readFileSync(site.path("bin/gh.log"), "utf8"),
  };
}

const issueForm = (id, text) => ({
  action: "opened",
  issue: { id, number: 5, body: `### Thread\n\nblog/hello\n\n### Comment\n\n${text}`, user: { login: "reader" } },
});

test("the workflows, the issue form and the action pass their linters", (t) => {
  const site = new Site(t);
  site.postil("init", "--github");
  site.run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", DEPLOY, TAKE);
  site.run("check-jsonschema", "--builtin-schema", "vendor.github-issue-forms", ".github/ISSUE_TEMPLATE/comment.yml");
  site.run("check-jsonschema", "--builtin-schema", "vendor.github-actions", ACTION);
  site.run("zizmor", "--offline", "--config", path.join(CHECKOUT, ".ci/zizmor.yml"), DEPLOY, TAKE, ACTION);
  for (const { run } of [site.path(DEPLOY), site.path(TAKE), ACTION].flatMap(stepsOf)) {
    assert.doesNotMatch(run, /\$\{\{/);
    site.write({ "step.sh": `set -e\n${run}` });
    site.run("shellcheck", "--shell=bash", "step.sh");
  }
});

for (const name of ["issue_comment", "discussion_comment"]) {
  test(`GitHub's own ${name} payloads create, edit and delete a comment on the remote`, async (t) => {
    const { take, comments } = repository(t);
    for (const action of ["created", "edited", "deleted"]) {
      const event = readJson(SAMPLES, `github/webhooks/${name}.${action}.json`);
      await take(name, event);
      const stored = comments().map(({ id, content, deleted }) => [id, content, deleted]);
      assert.deepEqual(stored, [[String(event.comment.id), event.comment.body, action === "deleted"]]);
    }
  });
}

test("comments that come at once all arrive, as text", async (t) => {
  const { site, take, clone, comments, calls } = repository(t);
  const text = '$(touch ran) `touch ran` "; touch ran; " ${{ github.token }}';
  const dispatch = { action: "comment", client_payload: { thread: "blog/hello", name: "B", content: "Dispatched" } };
  const folders = [clone(), clone(), clone()];
  await Promise.all([
    take("issues", issueForm(11, text), folders[0]),
    take("issues", issueForm(12, "Second"), folders[1]),
    take("repository_dispatch", dispatch, folders[2]),
  ]);
  assert.deepEqual(comments().map(({ content }) => content).sort(), [text, "Dispatched", "Second"]);
  assert.ok(!fs.existsSync(site.path(`${folders[0]}/ran`)));
  assert.equal(calls(), "issue close 5\nissue close 5\n");
});

test("with moderation a comment becomes a pull request, and other issues are left alone", async (t) => {
  const { take, comments, calls } = repository(t, "comments.moderate = true");
  await take("issues", { action: "opened", issue: { id: 10, number: 4, body: "A bug report" } });
  await take("issue_comment", { action: "created", issue: { title: "A bug" }, comment: { id: 20, body: "Me too" } });
  await take("issues", issueForm(11, "Held"));
  assert.deepEqual(comments(), []);
  assert.deepEqual(comments("comment/11-1").map(({ content, published }) => [content, published]), [["Held", true]]);
  assert.match(calls(), /^pr create --head comment\/11-1 .*\nissue close 5\n$/);
});

test("the deploy workflow and the action build the site", async (t) => {
  const { site } = repository(t);
  const read = (name) => fs.readFileSync(site.path(name), "utf8");
  await runSteps(site, "own", site.path(`own/${DEPLOY}`), { steps: { pages: { outputs: { base_url: "https://x.example/repo" } } } });
  assert.match(read("own/public/index.html"), /href="\/repo\/blog\/hello\/"/);
  await runSteps(site, "own", ACTION, { inputs: { root: ".", out: "my out", strict: "true" } });
  assert.match(read("own/my out/blog/hello/index.html"), /id="comment-2"/);
  site.write({ "own/built/hello/index.html": "<div data-postil></div>" });
  await runSteps(site, "own", ACTION, { inputs: { root: ".", inject: "built" } });
  assert.match(read("own/built/hello/index.html"), /id="comment-2"/);
});

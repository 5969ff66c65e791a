// A site in a local git remote, and a runner for the shell steps of its workflows.
import { execFile } from "node:child_process";
import fs from "node:fs";
import YAML from "yaml";
import { CHECKOUT, ENV, POSTIL, Site } from "./support.js";

export const DEPLOY = ".github/workflows/postil-deploy.yml";
export const TAKE = ".github/workflows/postil-comment.yml";

/** Writes down its arguments. While the file `no-prs` exists, it fails on every pull request. */
const GH = `#!/bin/sh
cd "$(dirname "$0")"
echo "$@" >> gh.log
[ "$1" != pr ] || [ ! -e no-prs ]
`;

/** Runs a program without blocking the stand-ins of this process, and never throws. */
export function run(program, words, options) {
  return new Promise((resolve) => {
    execFile(program, words, options, (error, stdout, stderr) => {
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

export function stepsOf(file) {
  const { jobs, runs } = YAML.parse(fs.readFileSync(file, "utf8"));
  return (runs ?? Object.values(jobs)[0]).steps.filter((step) => step.run);
}

/** Enough of GitHub's expressions for these files: paths, texts, `==` and `||`. */
function evaluate(expression, context) {
  const valueOf = (term) =>
    /^'(.*)'$/.exec(term)?.[1] ?? term.split(".").reduce((table, key) => table?.[key], context);
  const results = expression.split("||").map((term) => {
    const [left, right] = term.split("==").map((side) => valueOf(side.trim()) ?? "");
    return right === undefined ? left : left === right;
  });
  return results.find(Boolean) ?? "";
}

function outputsIn(file) {
  const lines = fs.readFileSync(file, "utf8").matchAll(/^(\w+)=(.*)$/gm);
  return Object.fromEntries(Array.from(lines, ([, name, value]) => [name, value]));
}

export class Repository {
  clones = 0;

  /** `files` are written over the starter site, or over the one that `start` makes in a `Site`. */
  constructor(t, files = {}, start = undefined) {
    this.site = new Site(t, { "bin/gh": GH, "bin/gh.log": "", "bin/sleep": "#!/bin/sh\n" });
    for (const name of ["gh", "sleep"]) fs.chmodSync(this.site.path(`bin/${name}`), 0o755);

    // The binary under test may have any name, and a job looks for `postil`.
    fs.mkdirSync(this.site.path("installed"));
    fs.symlinkSync(POSTIL, this.site.path("installed/postil"));
    /** The folders on the PATH when a job starts, after that of the stand-ins. */
    this.path = [this.site.path("installed"), ENV.PATH];

    if (start) {
      const made = new Site(t);
      start(made);
      fs.cpSync(made.root, this.site.path("own"), { recursive: true });
    }
    this.site.postil("init", "own", "--github");
    this.git("init", "--initial-branch=main", "own");
    this.git("init", "--bare", "--initial-branch=main", "remote.git");
    this.git("-C", "own", "remote", "add", "origin", this.site.path("remote.git"));
    this.commit(files);
  }

  git(...words) {
    const identity = ["-c", "user.name=Example", "-c", "user.email=a@example.com"];
    return this.site.run("git", ...identity, ...words).trim();
  }

  /** Writes files as the owner, and pushes them. */
  commit(files) {
    for (const [name, text] of Object.entries(files)) this.site.write({ [`own/${name}`]: text });
    this.git("-C", "own", "add", "--all");
    this.git("-C", "own", "commit", "--message=Change");
    if (this.branches().includes("main"))
      this.git("-C", "own", "pull", "--rebase", "origin", "main");
    this.git("-C", "own", "push", "origin", "main");
  }

  /** Checks a branch out as `actions/checkout` does, and gives the folder's name. */
  clone(branch = "main") {
    const folder = `run${++this.clones}`;
    const remote = `file://${this.site.path("remote.git")}`;
    this.git("clone", "--depth=1", `--branch=${branch}`, remote, folder);
    return folder;
  }

  branches() {
    return this.git("-C", "remote.git", "branch", "--format=%(refname:short)").split("\n");
  }

  /** The comments of a branch, without the starter site's two. */
  comments(branch) {
    const all = JSON.parse(this.site.postil("export", "--root", this.clone(branch)));
    return all.filter(({ id }) => id.length > 1);
  }

  /** What `gh` was asked since the last time. */
  calls() {
    const calls = fs.readFileSync(this.site.path("bin/gh.log"), "utf8");
    this.site.write({ "bin/gh.log": "" });
    return calls;
  }

  /** Runs the comment workflow for an event. */
  take(name, event, folder = this.clone()) {
    const context = { github: { event_name: name, event } };
    return this.runSteps(folder, this.site.path(`own/${TAKE}`), context);
  }

  /** Runs the deploy workflow. */
  deploy({ baseUrl = "https://example.com", secrets = {}, vars, folder = this.clone() } = {}) {
    const context = { secrets, vars, steps: { pages: { outputs: { base_url: baseUrl } } } };
    return this.runSteps(folder, this.site.path(`own/${DEPLOY}`), context);
  }

  /** Runs a file's shell steps in a folder, and says whether they passed and what they printed. */
  async runSteps(folder, file, context) {
    this.site.write({ [`${folder}.event`]: context.github?.event ?? {} });
    this.site.write({ [`${folder}.path`]: "" });
    context.steps ??= {};
    let log = "";

    for (const step of stepsOf(file)) {
      if (step.if && !evaluate(step.if, context)) continue;
      const env = this.environment(folder, step, context);
      fs.writeFileSync(env.GITHUB_OUTPUT, "");
      this.site.write({ [`${folder}.sh`]: step.run });
      const options = { cwd: this.site.path(folder), env };
      const { code, stdout, stderr } = await run("bash", ["-e", `../${folder}.sh`], options);

      log += stdout + stderr;
      const isKilled = typeof code === "string";
      if (isKilled || (code !== 0 && !step["continue-on-error"]))
        return { passed: false, log, folder };
      const outcome = code === 0 ? "success" : "failure";
      context.steps[step.id] = { outcome, outputs: outputsIn(env.GITHUB_OUTPUT) };
    }
    return { passed: true, log, folder };
  }

  environment(folder, step, context) {
    const pathFile = this.site.path(`${folder}.path`);
    const added = fs.readFileSync(pathFile, "utf8").split("\n").filter(Boolean).reverse();
    const env = {
      PATH: [...added, this.site.path("bin"), ...this.path].join(":"),
      TMPDIR: this.site.root,
      RUNNER_TEMP: this.site.path(`${folder}.temp`),
      GITHUB_PATH: pathFile,
      GITHUB_ACTIONS: "true",
      GITHUB_ACTION_PATH: CHECKOUT,
      GITHUB_EVENT_PATH: this.site.path(`${folder}.event`),
      GITHUB_OUTPUT: this.site.path(`${folder}.output`),
    };
    for (const [name, text] of Object.entries(step.env ?? {})) {
      env[name] = text.replace(/\$\{\{(.*?)\}\}/g, (_, expression) =>
        evaluate(expression, context),
      );
    }
    return env;
  }
}

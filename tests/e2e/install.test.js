// How the workflows of `init` and the action get postil, on a runner that does not have it.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import * as releases from "./releases.js";
import { Repository } from "./runner.js";
import { CHECKOUT, POSTIL, listen } from "./support.js";

const { ARCHIVE, VERSION } = releases;
const ACTION = path.join(CHECKOUT, "action.yml");

/** Stands for the binary in a release, and is quicker to pack. */
const BINARY = `#!/bin/sh\nexec "${POSTIL}" "$@"\n`;

/** Writes down its arguments, and installs postil without compiling. */
const CARGO = `#!/bin/sh
cd "$(dirname "$0")"
echo "$@" >> cargo.log
ln -s "${POSTIL}" postil
`;

/** A site, a runner that has neither postil nor a real cargo, and a host with one release. */
async function setUp(t) {
  const repository = new Repository(t);
  const { site } = repository;
  repository.path = [releases.programsWithoutRust(site)];
  site.write({ "bin/cargo": CARGO, "bin/cargo.log": "", binary: BINARY });
  fs.chmodSync(site.path("bin/cargo"), 0o755);

  releases.layOutBinaries(site, site.path("binary"));
  releases.pack(site, "release", "binaries", "release");
  const server = await releases.serveRelease(t, site.path("release"));

  /** Adds to the result of a job what it compiled and whether it built the site. */
  const examine = (job) => ({
    ...job,
    compiled: fs.readFileSync(site.path("bin/cargo.log"), "utf8").trim(),
    built: fs.existsSync(site.path(`${job.folder}/public/blog/hello/index.html`)),
  });
  return {
    repository,
    site,
    server,
    POSTIL_GIT: `${server}/example/postil`,
    deploy: async (vars) => examine(await repository.deploy({ vars })),
    act: async (action_repository, inputs) => {
      const github = { server_url: server, action_repository };
      const context = { github, inputs: { root: ".", ...inputs } };
      return examine(await repository.runSteps(repository.clone(), ACTION, context));
    },
  };
}

function assertBuilt(job, compiled = "") {
  assert.deepEqual([job.passed, job.built, job.compiled], [true, true, compiled], job.log);
}

function assertStopped(job, error) {
  assert.deepEqual([job.passed, job.built, job.compiled], [false, false, ""], job.log);
  assert.match(job.log, error);
}

test("the deploy workflow and the action download the release and compile nothing", async (t) => {
  const { deploy, act, POSTIL_GIT } = await setUp(t);
  for (const ending of ["", "/", ".git"]) {
    assertBuilt(await deploy({ POSTIL_GIT: POSTIL_GIT + ending }));
  }
  assertBuilt(await act("example/postil"));
  assertBuilt(await act("example/fork", { repository: "example/postil" }));
});

test("an archive that is not the listed one stops the job, and is not unpacked", async (t) => {
  const { site, deploy, act, POSTIL_GIT } = await setUp(t);
  fs.appendFileSync(site.path(`release/${ARCHIVE}`), "\0");

  for (const job of [await deploy({ POSTIL_GIT }), await act("example/postil")]) {
    assertStopped(job, /::error::postil-.* has the checksum \w{64}, not \w{64}/);
    const left = fs.readdirSync(site.path(`${job.folder}.temp/postil-v${VERSION}`));
    assert.deepEqual(left.sort(), ["SHA256SUMS", ARCHIVE]);
  }
});

test("a pinned checksum counts above the release's own, and forbids compiling", async (t) => {
  const { site, server, deploy, act, POSTIL_GIT } = await setUp(t);
  const archive = fs.readFileSync(site.path(`release/${ARCHIVE}`));
  const POSTIL_SHA256 = createHash("sha256").update(archive).digest("hex");
  const other = "0".repeat(64);

  assertBuilt(await deploy({ POSTIL_GIT, POSTIL_SHA256 }));
  assertBuilt(await act("example/postil", { sha256: `sha256:${POSTIL_SHA256}` }));
  assertStopped(await deploy({ POSTIL_GIT, POSTIL_SHA256: other }), /, not 0{64}/);
  assertStopped(await act("example/postil", { sha256: other }), /, not 0{64}/);
  assertStopped(await deploy({ POSTIL_GIT: `${server}/example/fork`, POSTIL_SHA256 }), /pinned/);
});

test("a download that fails is an error, not a reason to compile", async (t) => {
  const { site, deploy, POSTIL_GIT } = await setUp(t);
  const broken = await listen(t, (_, response) => response.writeHead(501).end());
  assertStopped(await deploy({ POSTIL_GIT: `${broken}/example/postil` }), /status 501/);

  fs.rmSync(site.path(`release/${ARCHIVE}`));
  assertStopped(await deploy({ POSTIL_GIT }), /tar.gz could not be downloaded \(status 404/);
});

test("with no repository named, the workflow says so and asks no registry", async (t) => {
  const { deploy } = await setUp(t);
  assertStopped(await deploy({}), /::error::Set the variable POSTIL_GIT/);
});

test("a repository without the release is compiled", async (t) => {
  const { server, deploy } = await setUp(t);
  const POSTIL_GIT = `${server}/example/fork`;
  const job = await deploy({ POSTIL_GIT });
  assertBuilt(job, `install --locked --git ${POSTIL_GIT} postil`);
  assert.match(job.log, /::notice::.* has no public release v/);
});

test("a repository that only git can read is compiled at the version's tag", async (t) => {
  const { repository, site, deploy } = await setUp(t);
  repository.git("-C", "own", "tag", `v${VERSION}`);
  const POSTIL_GIT = `file://${site.path("own")}`;
  const job = await deploy({ POSTIL_GIT });
  assertBuilt(job, `install --locked --git ${POSTIL_GIT} --tag v${VERSION} postil`);
});

test("the action compiles its own source where the release lacks this system", async (t) => {
  const { site, act } = await setUp(t);
  const sums = fs.readFileSync(site.path("release/SHA256SUMS"), "utf8");
  site.write({ "release/SHA256SUMS": sums.replace(ARCHIVE, "another.tar.gz") });
  assertBuilt(await act("example/postil"), `install --locked --path ${CHECKOUT}`);
});

// The files of a release, installed outside the checkout on a machine that has no Rust.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import * as releases from "./releases.js";
import { run } from "./runner.js";
import { CHECKOUT, Site, listen } from "./support.js";

const { ARCHIVE, SYSTEM, VERSION } = releases;
const TRY = path.join(CHECKOUT, "packaging/try.sh");

/** A folder with the binaries, and ways to run programs there that can reach no registry. */
async function setUp(t) {
  const site = new Site(t);
  releases.layOutBinaries(site);
  const python = site.run("python3", "-c", "import sys; print(sys.executable)").trim();
  const env = {
    PATH: releases.programsWithoutRust(site),
    HOME: site.path("home"),
    PIP_NO_INDEX: "true",
    PIP_DISABLE_PIP_VERSION_CHECK: "true",
    UV_OFFLINE: "true",
    UV_PYTHON: python,
    npm_config_registry: await listen(t, (_, response) => response.writeHead(404).end()),
    npm_config_audit: "false",
    npm_config_update_notifier: "false",
  };

  const attempt = (program, ...words) => run(program, words, { cwd: site.root, env });
  const succeed = async (program, ...words) => {
    const { code, stdout, stderr } = await attempt(program, ...words);
    assert.equal(code, 0, stdout + stderr);
    return stdout;
  };
  assert.notEqual((await attempt("sh", "-c", "command -v cargo || command -v postil")).code, 0);
  return { site, env, python, attempt, succeed };
}

/** Serves the packages of a folder as the npm registry does, and notes which are downloaded. */
async function serveRegistry(t, site, folder) {
  const packages = new Map();
  for (const name of fs.readdirSync(site.path(folder), { recursive: true })) {
    if (!name.endsWith(".tgz")) continue;
    const file = site.path(`${folder}/${name}`);
    const manifest = JSON.parse(site.run("tar", "-xzOf", file, "package/package.json"));
    packages.set(manifest.name, { file, manifest });
  }

  const downloaded = [];
  const address = await listen(t, (request, response) => {
    const [name, tarball] = decodeURIComponent(request.url.slice(1)).split("/-/");
    const found = packages.get(name);
    if (!found) return response.writeHead(404).end();
    if (tarball) {
      downloaded.push(name);
      return fs.createReadStream(found.file).pipe(response);
    }
    const manifest = { ...found.manifest, dist: { tarball: `${address}/${name}/-/package.tgz` } };
    const versions = { [VERSION]: manifest };
    response.end(JSON.stringify({ name, versions, "dist-tags": { latest: VERSION } }));
  });
  return { address, downloaded };
}

test("the files of a release", async (t) => {
  const { site, env, python, attempt, succeed } = await setUp(t);
  releases.pack(site, "release", "binaries", "release");
  const release = site.path("release");

  await t.test("are five archives, five wheels and a package, each with a checksum", async () => {
    const checked = await succeed("sh", "-c", "cd release && sha256sum --check SHA256SUMS");
    const counts = [/tar.gz: OK/g, /whl: OK/g, /tgz: OK/g].map((end) => checked.match(end).length);
    assert.deepEqual(counts, [5, 5, 1]);
    assert.equal(fs.readdirSync(release).length, 12);
  });

  await t.test("do the main job from the archive", async () => {
    await succeed("tar", "-xzf", `release/${ARCHIVE}`);
    await succeed(TRY, site.path("postil"));
  });

  await t.test("do the main job from the wheel that pip chooses", async () => {
    await succeed(python, "-m", "venv", "venv");
    await succeed(site.path("venv/bin/pip"), "install", "--find-links", release, "postil");
    await succeed(TRY, site.path("venv/bin/postil"));
    await succeed(TRY, site.path("venv/bin/python"), "-m", "postil");
  });

  await t.test("do the main job through uvx", async () => {
    await succeed(TRY, "uvx", "--no-index", "--find-links", release, "postil");
  });

  await t.test("do the main job from the npm package, which passes exit codes on", async () => {
    await succeed("npm", "install", "--prefix", ".", `./release/postil-${VERSION}.tgz`);
    await succeed(TRY, site.path("node_modules/.bin/postil"));
    assert.equal(await succeed("npx", "--no", "--", "postil", "--version"), `postil ${VERSION}\n`);
    assert.equal((await attempt("npx", "--no", "--", "postil", "--no-such-flag")).code, 2);
  });

  await t.test("stop a preview when the npm package's command is stopped", async () => {
    site.postil("init", "blog");
    const words = ["serve", "--root", "blog", "--port", "0"];
    const command = spawn(site.path("node_modules/.bin/postil"), words, { cwd: site.root, env });
    await once(command.stderr, "data");
    command.kill("SIGTERM");
    // The streams close only when the binary, which shares them, has ended too.
    assert.deepEqual(await once(command, "close"), [null, "SIGTERM"]);
  });
});

test("from the npm registry, npx fetches this system's binary alone", async (t) => {
  const { site, env, attempt, succeed } = await setUp(t);
  const name = "@example/postil";
  const repository = "https://example.com/postil";
  releases.pack(site, "npm", "--name", name, "--repository", repository, "binaries", "npm");
  const registry = await serveRegistry(t, site, "npm");
  env.npm_config_registry = registry.address;

  await succeed(TRY, "npx", "--yes", name);
  assert.deepEqual(registry.downloaded.sort(), [name, `${name}-${SYSTEM}`]);

  await succeed("npm", "install", "--prefix", ".", "--omit=optional", name);
  const { code, stderr } = await attempt(site.path("node_modules/.bin/postil"));
  assert.equal(code, 1);
  assert.match(stderr, /is missing; install @example\/postil again with --include=optional/);
});

test("a wheel for PyPI installs under the name that the maintainer gives", async (t) => {
  const { site, succeed } = await setUp(t);
  releases.pack(site, "pypi", "--name", "example-postil", "binaries", "pypi");
  const from = ["--no-index", "--find-links", site.path("pypi"), "--from", "example-postil"];
  assert.equal(await succeed("uvx", ...from, "postil", "--version"), `postil ${VERSION}\n`);
});

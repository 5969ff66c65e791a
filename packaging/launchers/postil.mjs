#!/usr/bin/env node
// The command of the npm package: it runs this system's binary, and ends as that does.
import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const SYSTEM = `${process.platform}-${process.arch}`;
const PROGRAM = process.platform === "win32" ? "postil.exe" : "postil";

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * Finds the binary: within a release's package, or in a dependency of the registry's.
 * @returns {string}
 */
function findBinary() {
  const own = fileURLToPath(new URL(`${SYSTEM}/${PROGRAM}`, import.meta.url));
  if (existsSync(own)) return own;

  const manifest = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));
  const dependency = `${manifest.name}-${SYSTEM}`;
  if (!manifest.optionalDependencies?.[dependency]) {
    fail(`this package has no binary for ${SYSTEM}; compile postil from its source`);
  }
  try {
    return require.resolve(`${dependency}/${PROGRAM}`);
  } catch {
    fail(`${dependency} is missing; install ${manifest.name} again with --include=optional`);
  }
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  process.stderr.write(`error: ${message}\n`);
  process.exit(1);
}

const child = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit" });
child.on("error", (error) => fail(`cannot run postil: ${error.message}`));

// Whoever stops this process means to stop postil: a preview must not outlive it.
for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));

child.on("exit", (code, signal) => {
  process.exitCode = code ?? 1;
  if (signal) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
});

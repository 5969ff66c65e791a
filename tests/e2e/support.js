// Sites in temporary folders, the real binary, a static server on loopback, and Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const POSTIL = process.env.POSTIL ?? path.join(CHECKOUT, "target/debug/postil");
export const SAMPLES = process.env.POSTIL_SAMPLES ?? path.join(CHECKOUT, "../shared/samples");
/** The options of a test that reads the samples. Only `.ci/run` skips it, and then says so. */
export const NEEDS_SAMPLES = { skip: process.env.POSTIL_WITHOUT_SAMPLES && "needs the samples" };
/** Without the variables of a CI run, which would change what postil does. */
export const ENV = { PATH: process.env.PATH };

const STRICT_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
  "form-action 'self'; base-uri 'none'";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".json": "application/json" };

export const readJson = (...names) => JSON.parse(fs.readFileSync(path.join(...names), "utf8"));

export class Site {
  constructor(t, files = {}) {
    this.root = fs.mkdtempSync(path.join(os.tmpdir(), "postil-"));
    t.after(() => fs.rmSync(this.root, { recursive: true, force: true }));
    this.write(files);
  }

  path(name) {
    return path.join(this.root, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), typeof content === "string" ? content : JSON.stringify(content));
    }
  }

  run(program, ...words) {
    return execFileSync(program, words, { cwd: this.root, env: ENV, encoding: "utf8", stdio: "pipe" });
  }

  postil(...words) {
    return this.run(POSTIL, ...words);
  }
}

export async function listen(t, handle) {
  const server = http.createServer(handle);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves a folder under a sub-path and a strict Content-Security-Policy, and returns its address. */
export async function host(t, folder, base = "/", formTarget = "") {
  const policy = STRICT_POLICY.replace(/(connect-src|form-action) 'self'/g, `$& ${formTarget}`);
  const origin = await listen(t, (request, response) => {
    const asked = decodeURIComponent(new URL(request.url, "http://127.0.0.1").pathname).replace(/\/$/, "/index.html");
    const file = path.join(folder, asked.slice(base.length));
    if (asked === "/favicon.ico") return response.writeHead(204).end();
    if (!asked.startsWith(base) || !fs.existsSync(file)) return response.writeHead(404).end();
    const type = `${TYPES[path.extname(file)] ?? "text/plain"}; charset=utf-8`;
    response.writeHead(200, { "content-type": type, "content-security-policy": policy }).end(fs.readFileSync(file));
  });
  return origin + base;
}

/** A page that fails its test on a script error, a refusal by the policy, a failed request or one to another host. */
export async function browse(t, { ignore = /^$/, ...options } = {}) {
  const browser = await chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
  });
  const page = await browser.newPage(options);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(`${message.text()} ${message.location().url}`));
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => faults.push(route.request().url()) && route.abort());
  t.after(async () => {
    await browser.close();
    assert.deepEqual(faults.filter((fault) => !ignore.test(fault)), []);
  });
  return page;
}

/** Waits until the elements of a selector have these texts. */
export async function shows(page, selector, expected) {
  let found;
  for (const start = Date.now(); Date.now() - start < 20_000; await page.waitForTimeout(25)) {
    found = (await page.locator(selector).allTextContents().catch(() => [])).map((text) => text.trim());
    if (JSON.stringify(found) === JSON.stringify(expected)) break;
  }
  assert.deepEqual(found, expected, `${selector} at ${page.url()}`);
}

/** The built `search.js` of a site, and a way to open an index with it over HTTP. */
export async function searchScript(t, site, folder = "public") {
  site.write({ "package.json": { type: "module" } });
  const script = await import(site.path(`${folder}/search/search.js`));
  const base = await host(t, site.path(`${folder}/search`));
  return { ...script, open: (name, options) => script.open(name, { base, ...options }) };
}

// Stand-ins for outside services on loopback, and the published schemas that hold them to the facts.
import assert from "node:assert/strict";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import Ajv from "ajv";
import { run } from "./runner.js";
import { ENV, POSTIL, listen } from "./support.js";

const PACKAGES = fileURLToPath(new URL("node_modules", import.meta.url));

/**
 * Serves `answer(url, request)`, which gives `{ status, headers, json }` or `{ text }`. A fault in
 * it, such as an answer against its schema, fails the test. Each of `outages` replaces one answer.
 */
export async function standIn(t, answer) {
  const service = { requests: [], outages: [] };
  const faults = [];
  service.origin = await listen(t, async (incoming, response) => {
    const url = new URL(incoming.url, `http://${incoming.headers.host}`);
    const body = Buffer.concat(await incoming.toArray()).toString();
    const request = { url, body, method: incoming.method, headers: incoming.headers };
    service.requests.push(request);
    try {
      const given = service.outages.shift() ?? (await answer(url, request));
      const { status = 200, headers, json, text = JSON.stringify(json) } = given;
      response.writeHead(status, headers).end(text);
    } catch (fault) {
      faults.push(fault);
      response.writeHead(400).end();
    }
  });
  t.after(() => assert.ifError(faults[0]));
  return service;
}

/** Rewrites OpenAPI's `nullable` on a schema without a type, which Ajv does not take. */
function withPlainNullable(_, schema) {
  if (schema?.nullable !== true || schema.type) return schema;
  return { anyOf: [{ type: "null" }, { ...schema, nullable: undefined }] };
}

/** An OpenAPI or Swagger description from its npm package. */
class Description {
  constructor(file) {
    this.document = JSON.parse(fs.readFileSync(`${PACKAGES}/${file}`, "utf8"), withPlainNullable);
    this.ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
    const { components, definitions } = this.document;
    this.shared = { components: { schemas: components?.schemas }, definitions };
    this.validators = new Map();
  }

  /** Checks a value against a schema of the description, and gives it back. */
  check(schema, value) {
    if (!this.validators.has(schema)) {
      this.validators.set(schema, this.ajv.compile({ ...this.shared, ...schema }));
    }
    const validate = this.validators.get(schema);
    assert.ok(validate(value), this.ajv.errorsText(validate.errors));
    return value;
  }
}

export const netlifyDescription = () => new Description("@netlify/open-api/dist/swagger.json");
export const githubDescription = () =>
  new Description("@octokit/openapi/generated/api.github.com.json");

/** Answers with one page of a list, and a `Link` to the next. */
export function paged(url, items) {
  const size = Math.min(100, Number(url.searchParams.get("per_page") ?? 30));
  const page = Number(url.searchParams.get("page") ?? 1);
  const next = new URL(url);
  next.searchParams.set("page", page + 1);
  const headers = page * size < items.length ? { link: `<${next}>; rel="next"` } : {};
  return { headers, json: items.slice((page - 1) * size, page * size) };
}

/** Runs `postil pull --json`, and gives the first source's counts with the outcome. */
export async function pull(site, variables = {}, ...words) {
  const options = { cwd: site.root, env: { ...ENV, ...variables } };
  const outcome = await run(POSTIL, ["pull", "--json", ...words], options);
  return { ...outcome, ...(outcome.stdout && JSON.parse(outcome.stdout).sources?.[0]) };
}

/** Every file below `comments`, with its text and when it was written. */
export function commentFiles(site) {
  const folder = site.path("comments");
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }).sort() : [];
  const files = names
    .map((name) => `${folder}/${name}`)
    .filter((file) => fs.statSync(file).isFile());
  return files.map((file) => [file, fs.readFileSync(file, "utf8"), fs.statSync(file).mtimeMs]);
}

export const exported = (site) => JSON.parse(site.postil("export"));

/** The shown comments as `a(b c) d`, by their text without markup; a placeholder is `-`. */
export function outline(site) {
  const describe = ({ content, is_placeholder, comments }) => {
    const text = is_placeholder ? "-" : content.replace(/<.*?>/g, "").trim();
    return comments.length ? `${text}(${comments.map(describe).join(" ")})` : text;
  };
  return JSON.parse(site.postil("query", "--json")).comments.map(describe).join(" ");
}

/** What a stranger might send in place of words. */
export const HOSTILE = `<script>alert(1)</script><img src=x onerror=alert(1)>"'><a href="javascript:x">`;

/** Builds the site, and makes sure that nothing of `HOSTILE` is live and nothing secret is there. */
export function assertHarmless(site, ...secrets) {
  site.postil("build", "--strict");
  for (const name of fs.readdirSync(site.path("public"), { recursive: true })) {
    const file = site.path(`public/${name}`);
    if (!fs.statSync(file).isFile()) continue;
    const text = fs.readFileSync(file, "utf8");
    if (/\.(html|xml)$/.test(name))
      assert.doesNotMatch(text, /<script>|<img|<a href="javascript/, name);
    for (const secret of secrets) assert.ok(!text.includes(secret), `${name} holds ${secret}`);
  }
}

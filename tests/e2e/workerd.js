// The inbox that `postil init --inbox` writes, on Cloudflare's own runtime. It listens on loopback,
// and every request that it makes goes to a stand-in.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import readline from "node:readline";
import { parse } from "smol-toml";
import { standIn } from "./services.js";

const WORKERD = createRequire(import.meta.url)("workerd").default;

export const TOKEN = "an-example-token";

/** Translates `wrangler.toml` for workerd, so that a slip in it fails the tests. */
function configuration(folder, variables, outside) {
  const wrangler = parse(fs.readFileSync(path.join(folder, "wrangler.toml"), "utf8"));
  const others = fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(".js") && name !== wrangler.main);
  const modules = [wrangler.main, ...others].map(
    (name) => `(name = "${name}", esModule = embed "${name}")`,
  );

  const classes = wrangler.migrations.flatMap((migration) => migration.new_sqlite_classes);
  const namespaces = classes.map(
    (name) => `(className = "${name}", uniqueKey = "${name}", enableSql = true)`,
  );
  const bindings = [];
  for (const { name, class_name } of wrangler.durable_objects.bindings) {
    bindings.push(`(name = "${name}", durableObjectNamespace = "${class_name}")`);
  }
  for (const [name, text] of Object.entries({ ...wrangler.vars, ...variables })) {
    bindings.push(`(name = "${name}", text = ${JSON.stringify(text)})`);
  }

  return `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "inbox", worker = (
          modules = [${modules}],
          compatibilityDate = "${wrangler.compatibility_date}",
          bindings = [${bindings}],
          durableObjectNamespaces = [${namespaces}],
          durableObjectStorage = (localDisk = "disk"),
          globalOutbound = "outside")),
        (name = "outside", external = (address = "${new URL(outside).host}", http = ())),
        (name = "disk", disk = (path = "disk", writable = true)),
        (name = "internet", network = (allow = [])),
      ],
      sockets = [(name = "http", http = (), service = "inbox")]);`;
}

export class Inbox {
  port = 0;
  log = "";
  visitors = 0;
  /** Answers what the Worker asks of the outside. */
  answerOutside = () => ({ status: 204, text: "" });

  /** Starts the Worker in `folder`. `variables` are its secrets, and what differs from its settings. */
  static async start(t, folder, variables = {}) {
    const inbox = new Inbox();
    inbox.folder = folder;
    inbox.outside = await standIn(t, (url, request) => inbox.answerOutside(url, request));
    const all = { POSTIL_INBOX_TOKEN: TOKEN, BUILD_DELAY: "1", ...variables };
    fs.writeFileSync(
      path.join(folder, "test.capnp"),
      configuration(folder, all, inbox.outside.origin),
    );
    fs.mkdirSync(path.join(folder, "disk"));
    t.after(() => inbox.kill());
    await inbox.revive();
    return inbox;
  }

  /** Starts the runtime, on the port and the database that it had before. */
  async revive() {
    const words = [
      "serve",
      "test.capnp",
      `--socket-addr=http=127.0.0.1:${this.port}`,
      "--control-fd=3",
    ];
    this.child = spawn(WORKERD, words, {
      cwd: this.folder,
      stdio: ["ignore", "pipe", "pipe", "pipe"],
    });
    this.exited = once(this.child, "exit");
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.on("data", (chunk) => (this.log += chunk));
    }

    const listening = once(readline.createInterface(this.child.stdio[3]), "line");
    const [line] = await Promise.race([listening, this.exited]);
    if (typeof line !== "string") throw new Error(`workerd ended:\n${this.log}`);
    this.port = JSON.parse(line).port;
    this.origin = `http://127.0.0.1:${this.port}`;
  }

  async kill() {
    this.child.kill("SIGKILL");
    await this.exited;
  }

  /** Posts a comment as the form's script does, from a new address unless one is given. */
  async post(
    fields,
    { ip = `2001:db8:${(++this.visitors).toString(16)}::1`, accept = "application/json" } = {},
  ) {
    const body = new URLSearchParams({ thread: "jam", name: "Example Reader", ...fields });
    const headers = { accept, "cf-connecting-ip": ip };
    const response = await fetch(this.origin, { method: "POST", body, headers });
    const answer =
      accept === "application/json" ? await response.json() : { html: await response.text() };
    return { status: response.status, ...answer };
  }

  /** Sends a form of the moderation page. */
  send(fields, headers) {
    return fetch(`${this.origin}/moderate`, {
      method: "POST",
      body: new URLSearchParams(fields),
      headers: { origin: this.origin, cookie: this.cookie, ...headers },
      redirect: "manual",
    });
  }

  async signIn(password = TOKEN) {
    const response = await this.send({ action: "sign-in", password });
    this.cookie = response.headers.get("set-cookie")?.split(";")[0];
    return response;
  }

  /** Gives the moderation page for one list. */
  async page(list) {
    const headers = { cookie: this.cookie };
    return (await fetch(`${this.origin}/moderate?list=${list}`, { headers })).text();
  }

  /** Says how many comments each list has, as `Waiting 1, Accepted 0, …`. */
  async counts() {
    if (!this.cookie) await this.signIn();
    const tabs = (await this.page("held")).matchAll(/>(\w+ \d+)<\/a>/g);
    return Array.from(tabs, ([, tab]) => tab).join(", ");
  }

  /** The bytes of the database. */
  disk() {
    const folder = path.join(this.folder, "disk");
    const files = fs
      .readdirSync(folder, { recursive: true })
      .map((name) => path.join(folder, name));
    return files
      .filter((file) => fs.statSync(file).isFile())
      .map((file) => fs.readFileSync(file))
      .join();
  }
}

/** Waits until something holds. */
export async function until(holds) {
  for (let attempt = 0; !(await holds()); attempt++) {
    if (attempt === 1200) throw new Error(`Never: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

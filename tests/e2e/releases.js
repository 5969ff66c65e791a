// Releases packed from the binary under test, and a stand-in for the host that serves them.
import fs from "node:fs";
import path from "node:path";
import { CHECKOUT, ENV, POSTIL, listen } from "./support.js";

const MANIFEST = fs.readFileSync(path.join(CHECKOUT, "Cargo.toml"), "utf8");
export const VERSION = /^version = "(.*)"/m.exec(MANIFEST)[1];

export const TARGETS = {
  "linux-x64": "x86_64-unknown-linux-musl",
  "linux-arm64": "aarch64-unknown-linux-musl",
  "darwin-x64": "x86_64-apple-darwin",
  "darwin-arm64": "aarch64-apple-darwin",
  "win32-x64": "x86_64-pc-windows-msvc",
};
export const SYSTEM = `${process.platform}-${process.arch}`;
export const ARCHIVE = `postil-v${VERSION}-${TARGETS[SYSTEM]}.tar.gz`;

/** Lays out `binaries/` as the release workflow does. Other systems get a text for a binary. */
export function layOutBinaries(site, binary = POSTIL) {
  for (const [system, target] of Object.entries(TARGETS)) {
    const file = `binaries/${target}/${system.startsWith("win32") ? "postil.exe" : "postil"}`;
    site.write({ [file]: `for ${system}` });
    if (system === SYSTEM) fs.copyFileSync(binary, site.path(file));
  }
}

export function pack(site, ...words) {
  site.run("python3", "-B", path.join(CHECKOUT, "packaging/pack.py"), ...words);
}

/** Makes a folder that has all the programs of the PATH but Rust and postil, and gives its path. */
export function programsWithoutRust(site) {
  const folder = site.path("programs");
  const programs = new Map();
  for (const source of ENV.PATH.split(":").filter((name) => fs.existsSync(name))) {
    for (const name of fs.readdirSync(source)) {
      const isLeftOut = /^(cargo|rust|postil)/.test(name);
      if (!isLeftOut && !programs.has(name)) programs.set(name, path.resolve(source, name));
    }
  }

  fs.mkdirSync(folder);
  for (const [name, program] of programs) fs.symlinkSync(program, path.join(folder, name));
  return folder;
}

/** Serves a folder as GitHub serves the release of `example/postil`: by way of a redirect. */
export function serveRelease(t, folder) {
  const release = `/example/postil/releases/download/v${VERSION}`;
  return listen(t, (request, response) => {
    const { dir, base } = path.posix.parse(request.url);
    const file = path.join(folder, base);
    if (dir === "/assets") {
      fs.createReadStream(file).pipe(response);
    } else if (dir === release && fs.existsSync(file)) {
      response.writeHead(302, { location: `/assets/${base}` }).end();
    } else {
      response.writeHead(404).end("Not Found");
    }
  });
}

// `postil pull` from stand-ins for Mastodon and Bluesky. Bluesky's answers fit its published lexicons;
// Mastodon publishes no schema.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { RichText, jsonToLex, lexicons } from "@atproto/api";
import { HOSTILE, assertHarmless, commentFiles, exported, outline } from "./services.js";
import { pull, standIn } from "./services.js";
import { Site } from "./support.js";

const minute = (number) => new Date(Date.UTC(2025, 4, 1, 9, number)).toISOString();
const page = (key, post) => `---\n${key}: ${post}\n---\nJam.`;
const built = (site) =>
  site.postil("build") + fs.readFileSync(site.path("public/jam/index.html"), "utf8");

function status(id, parent, text, { account, ...more } = {}) {
  const mention =
    '<span class="h-card"><a href="https://social.example/@author" class="u-url mention">' +
    "@<span>author</span></a></span>";
  return {
    id: String(id),
    in_reply_to_id: String(parent),
    uri: `https://other.example/statuses/${id}`,
    url: `https://other.example/@reader/${id}`,
    created_at: minute(Number(id) || 0),
    visibility: "public",
    content: `<p>${mention} ${text}</p>`,
    spoiler_text: "",
    account: {
      acct: "reader",
      display_name: "Reader",
      url: "https://other.example/@reader",
      ...account,
    },
    ...more,
  };
}

/** `server.listed` is the context of post 1; `server.unlisted` can only be asked for by id. */
async function mastodon(t, listed, settings = "") {
  const server = await standIn(t, ({ pathname, searchParams }) => {
    if (pathname.endsWith("/1/context"))
      return { json: { ancestors: [], descendants: server.listed } };
    if (pathname.endsWith("/accounts/lookup")) return { json: { id: "7" } };
    if (pathname.endsWith("/accounts/7/statuses")) {
      const before = Number(searchParams.get("max_id") ?? Infinity);
      return { json: server.own.filter(({ id }) => id < before).slice(0, 2) };
    }
    const json = server.unlisted.find(({ id }) => pathname.endsWith(`/statuses/${id}`));
    return json ? { json } : { status: 404, json: { error: "Not Found" } };
  });
  Object.assign(server, { listed, unlisted: [], own: [] });
  const site = new Site(t, {
    "postil.toml": `${settings}\n[pull.mastodon]`,
    "content/jam.md": page("mastodon", `${server.origin}/@author/1`),
  });
  return { server, site };
}

test("Mastodon: public replies are nested, and no other is stored", async (t) => {
  const { server, site } = await mastodon(t, [
    status(3, 2, "b"),
    status(2, 1, "a"),
    status(4, 2, "secret", { visibility: "private" }),
    status(5, 4, "c"),
    status(6, 1, "secret", { visibility: "direct" }),
    status(7, 1, "secret", { visibility: "circle" }),
    status(8, 1, "secret", { account: { noindex: true } }),
    status(9, 1, "quiet", { visibility: "unlisted" }),
    status(10, 99, "d"),
  ]);
  assert.equal((await pull(site)).left_out, 5);
  assert.equal(outline(site), "a(b c) d");
  assert.doesNotMatch(commentFiles(site).join(), /secret|quiet/);
  assert.match(built(site), /href="https:\/\/other.example\/@reader\/2"[^>]*>on Mastodon/);
  assert.ok(built(site).includes(`${server.origin}/@author/1" rel="nofollow">Reply on Mastodon`));

  site.write({ "postil.toml": "pull.mastodon.unlisted = true" });
  await pull(site);
  assert.equal(outline(site), "a(b c) quiet d");
});

test("Mastodon: a reply is only words and links, behind its warning", async (t) => {
  const media_attachments = [
    { type: "image", url: "https://other.example/a.png", description: HOSTILE },
  ];
  const account = { display_name: HOSTILE, url: "javascript:x" };
  const { site } = await mastodon(t, [
    status(2, 1, HOSTILE, {
      account,
      media_attachments,
      spoiler_text: HOSTILE,
      url: "javascript:x",
    }),
    status("../../x", 1, "secret"),
  ]);
  await pull(site);
  assertHarmless(site, "secret");
  assert.match(built(site), /<details><summary>&lt;script.*href="https:\/\/other.example\/a.png"/s);
});

test("Mastodon: edits are followed, only proof deletes, and a moderator has the last word", async (t) => {
  const replies = ["a", "b", "c", "d", "e", "f"].map((text, at) =>
    status(at + 2, at === 1 ? 2 : 1, text),
  );
  const { server, site } = await mastodon(t, replies);
  site.write({ "hooks/a.rhai": 'on("comment.creating", |c| { c.content += "!"; c });' });
  await pull(site);
  site.postil("comment", "delete", "mastodon-5");
  site.postil("comment", "spam", "mastodon-6");
  site.postil("comment", "edit", "mastodon-7", "--content", "redacted");
  const before = commentFiles(site);
  await pull(site);
  assert.deepEqual(commentFiles(site), before);

  const empty = { json: { descendants: [] } };
  for (const outages of [
    [{ status: 404, json: { error: "Not Found" } }],
    [{ json: {} }],
    [empty, { status: 404, text: "<h1>No such site</h1>" }],
    [empty, { status: 404, json: { error: "Not Found" } }, { status: 401, json: {} }],
  ]) {
    server.outages = outages;
    assert.match((await pull(site)).stderr, /warning: |error: /);
    assert.deepEqual(commentFiles(site), before);
  }

  server.listed = [status(4, 1, "c2"), status(5, 1, "d2"), status(6, 1, "e2"), replies[5]];
  server.unlisted = [replies[1]];
  await pull(site);
  assert.match(outline(site), /^-\(b\s*!\) c2\s*! redacted!$/);
  assert.deepEqual([exported(site)[0].content, exported(site)[0].name], ["", null]);
  site.postil("check");
});

test("Mastodon: an answer that may be cut is said to be", async (t) => {
  const many = Array.from({ length: 55 }, (_, at) => status(at + 2, 1, `Text ${at}`));
  const { server, site } = await mastodon(t, many);
  assert.match((await pull(site)).stderr, /has 55 replies, and may be cut.*set MASTODON_TOKEN/s);
  server.listed = many.map((reply) => ({ ...reply, favourited: false }));
  assert.doesNotMatch((await pull(site, { MASTODON_TOKEN: "secret" })).stderr, /cut/);
});

test("Mastodon: an account's posts are found by their links, and only its server gets the token", async (t) => {
  const { server, site } = await mastodon(t, [status(2, 1, "a")]);
  const other = await standIn(t, () => ({ json: { descendants: [] } }));
  const linking = (id, link, more) => status(id, "", `<a href="${link}">New</a>`, more);
  server.own = [
    linking(9, "https://elsewhere.example/blog/jam/"),
    linking(8, "https://example.com/blog/jam/", { visibility: "private" }),
    linking(7, "https://example.com/blog/"),
    linking(1, "https://www.example.com/blog/jam/?utm_source=x"),
  ];
  const account = `@author@${new URL(server.origin).host}`;
  site.write({
    "postil.toml": `base_url = 'https://example.com/blog/'\npull.mastodon.account = '${account}'`,
    "content/jam.md": "Jam.",
    "content/guest.md": page("mastodon", `${other.origin}/@guest/5`),
  });

  const { stderr } = await pull(site, { MASTODON_TOKEN: "secret" });
  assert.doesNotMatch(stderr, /warning/);
  assert.equal(outline(site), "a");
  assert.match(built(site), /@author\/1" rel="nofollow">Reply on Mastodon/);
  assert.ok(server.requests.every(({ headers }) => headers.authorization === "Bearer secret"));
  assert.deepEqual(
    other.requests.map(({ headers }) => headers.authorization),
    [undefined],
  );
});

const CID = "bafyreidfayvfuwqa7qlnopdjiqrxzs6blmoeu4rujcjtnci5beludirz2a";
const AUTHOR = "did:plc:aaaaaaaaaaaaaaaaaaaaaaaa";
const READER = "did:plc:bbbbbbbbbbbbbbbbbbbbbbbb";
const uriOf = (number) => `at://${number === 1 ? AUTHOR : READER}/app.bsky.feed.post/p${number}`;
const label = (val) => ({ src: READER, uri: READER, val, cts: minute(0) });

function post(number, parent, text, { author, facets, ...more } = {}) {
  const record = { $type: "app.bsky.feed.post", text, facets, createdAt: minute(number) };
  lexicons.assertValidRecord("app.bsky.feed.post", record);
  const by = { did: number === 1 ? AUTHOR : READER, handle: "reader.example", ...author };
  const view = {
    uri: uriOf(number),
    cid: CID,
    author: by,
    record,
    indexedAt: minute(number),
    ...more,
  };
  return { parent: uriOf(parent), view };
}

/** Like the real server, it gives fewer levels than it is asked for. */
async function bluesky(t, replies) {
  const nodeOf = ({ view }, depth) => {
    const below = server.posts.filter(({ parent }) => parent === view.uri);
    const replies = depth > 0 ? below.map((reply) => nodeOf(reply, depth - 1)) : undefined;
    return {
      $type: "app.bsky.feed.defs#threadViewPost",
      post: { ...view, replyCount: below.length },
      replies,
    };
  };
  const methods = {
    "com.atproto.identity.resolveHandle": () => ({ did: AUTHOR }),
    "app.bsky.feed.getAuthorFeed": ({ cursor }) =>
      cursor ? { feed: [{ post: server.posts[0].view }] } : { feed: [], cursor: "older" },
    "app.bsky.feed.getPostThread": ({ uri, depth }) => {
      const found = server.posts.find(({ view }) => view.uri === uri);
      const threadgate = { record: { hiddenReplies: server.hidden } };
      return found && { thread: nodeOf(found, Math.min(2, depth)), threadgate };
    },
  };

  const server = await standIn(t, ({ pathname, searchParams }) => {
    const method = pathname.replace("/xrpc/", "");
    const parameters = Array.from(searchParams, ([key, text]) => [
      key,
      /^\d+$/.test(text) ? +text : text,
    ]);
    const json = methods[method](
      lexicons.assertValidXrpcParams(method, Object.fromEntries(parameters)),
    );
    if (!json) return { status: 400, json: { error: "NotFound", message: "Post not found" } };
    lexicons.assertValidXrpcOutput(method, jsonToLex(json));
    return { json };
  });
  const external = { uri: "https://example.com/jam/", title: "Jam", description: "" };
  const embed = { $type: "app.bsky.embed.external#view", external };
  Object.assign(server, { posts: [post(1, 0, "New", { embed }), ...replies], hidden: [] });

  const site = new Site(t, {
    "postil.toml": `pull.bluesky.api = '${server.origin}'`,
    "content/jam.md": page("bluesky", "https://bsky.app/profile/author.example/post/p1"),
  });
  return { server, site };
}

test("Bluesky: a deep thread arrives whole, without hidden replies and those who opted out", async (t) => {
  const { server, site } = await bluesky(t, [
    ...["a", "b", "c", "d", "e"].map((text, at) => post(at + 2, at + 1, text)),
    post(7, 1, "secret"),
    post(8, 1, "secret", { author: { labels: [label("!no-unauthenticated")] } }),
    post(9, 8, "f"),
    post(10, 1, "secret", { labels: [label("!hide")] }),
  ]);
  server.hidden = [uriOf(7)];
  assert.equal((await pull(site)).left_out, 3);
  assert.equal(outline(site), "a(b(c(d(e)))) f");
  assert.doesNotMatch(commentFiles(site).join(), /secret/);
  assert.match(
    built(site),
    /post\/p2"[^>]*>on Bluesky.*author.example\/post\/p1"[^>]*>Reply on Bluesky/s,
  );

  const before = commentFiles(site);
  await pull(site);
  assert.deepEqual(commentFiles(site), before);
});

test("Bluesky: text stays text, and facets are where Bluesky's own library puts them", async (t) => {
  const rich = new RichText({ text: "é 🍞 *see* example.com/rye #jam" });
  rich.detectFacetsWithoutResolution();
  const images = [
    { thumb: "https://cdn.example/t", fullsize: "https://cdn.example/f", alt: HOSTILE },
  ];
  const feature = { $type: "app.bsky.richtext.facet#link", uri: "javascript:x" };
  const { site } = await bluesky(t, [
    post(2, 1, rich.text, { facets: rich.facets }),
    post(3, 1, HOSTILE, {
      author: { displayName: HOSTILE.slice(0, 60) },
      facets: [{ index: { byteStart: 0, byteEnd: 8 }, features: [feature] }],
      embed: { $type: "app.bsky.embed.images#view", images },
      labels: [label("graphic-media")],
    }),
  ]);
  await pull(site);
  assertHarmless(site);
  assert.match(
    built(site),
    /é 🍞 \*see\* <a href="https:\/\/example.com\/rye"[^>]*>example.com\/rye<\/a>/,
  );
  assert.match(built(site), /<details>.*href="https:\/\/cdn.example\/f"/s);
});

test("Bluesky: a deleted or hidden reply goes, one below it stays, and one that returns is shown", async (t) => {
  const { server, site } = await bluesky(t, [
    post(2, 1, "a"),
    post(3, 2, "b"),
    post(4, 1, "c"),
    post(5, 1, "d"),
  ]);
  site.write({
    "postil.toml": `base_url = 'https://example.com'
      pull.bluesky = { api = '${server.origin}', account = '@author.example' }`,
    "content/jam.md": "Jam.",
  });
  await pull(site);
  site.postil("comment", "delete", "--keep", exported(site)[3].id);

  server.posts.splice(1, 1);
  server.hidden = [uriOf(4), uriOf(5)];
  assert.equal((await pull(site)).deleted, 3);
  assert.equal(outline(site), "-(b)");
  assert.deepEqual(
    exported(site).map(({ content }) => content),
    ["", "<p>b</p>", "", ""],
  );

  server.hidden = [];
  await pull(site);
  assert.equal(outline(site), "-(b) c");
});

test("under another generator a slot names the page's posts", async (t) => {
  const { server, site } = await mastodon(t, [status(2, 1, "a")]);
  fs.rmSync(site.path("content"), { recursive: true });
  site.write({
    "built/jam/index.html": `<div data-postil data-mastodon="${server.origin}/@author/1"></div>`,
  });
  assert.equal((await pull(site, {}, "--over", "built")).added, 1);
  site.postil("inject", "built", "--strict");
  const injected = fs.readFileSync(site.path("built/jam/index.html"), "utf8");
  assert.match(injected, /id="comment-mastodon-2".*Reply on Mastodon/s);
});

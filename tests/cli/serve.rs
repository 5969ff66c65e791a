//! The preview, through HTTP on loopback.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use regex::Regex;
use serde_json::json;

use crate::support::*;

struct Preview {
    child: Child,
    host: String,
    /// What it has written to standard error since it began to listen.
    said: Arc<Mutex<String>>,
}

impl Preview {
    fn of(site: &Site, options: &str) -> Self {
        let mut child = site
            .command(&format!("serve --port 0 {options}"))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let host = lines.find_map(|line| {
            Some(line.strip_prefix("Serving at http://")?.split('/').next()?.to_owned())
        });
        let said = Arc::new(Mutex::new(String::new()));
        let log = Arc::clone(&said);
        std::thread::spawn(move || {
            for line in lines {
                *log.lock().unwrap() += &format!("{line}\n");
            }
        });
        Self { child, host: host.unwrap(), said }
    }

    fn request(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!(
            "{line} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n\r\n",
            body.len()
        );
        // A body that is refused may not be read to its end.
        let (mut answer, _) = (Vec::new(), stream.write_all((head + body).as_bytes()));
        let _ = stream.read_to_end(&mut answer);
        let answer = String::from_utf8_lossy(&answer);
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.request(&format!("GET {path}"), &format!("Host: {}", self.host), "")
    }

    fn post(&self, path: &str, origin: &str, body: &str) -> u16 {
        let headers = format!(
            "Host: {}\r\nOrigin: {origin}\r\nContent-Type: application/x-www-form-urlencoded",
            self.host
        );
        self.request(&format!("POST {path}"), &headers, body).0
    }

    #[track_caller]
    fn comes_to_say(&self, text: &str) {
        eventually(|| Some(self.said.lock().unwrap().clone()).filter(|said| !said.contains(text)));
    }

    #[track_caller]
    fn comes_to_show(&self, path: &str, text: &str) {
        eventually(|| Some(self.get(path).1).filter(|body| !body.contains(text)));
    }
}

impl Drop for Preview {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Waits until there is no `objection`.
#[track_caller]
fn eventually(objection: impl Fn() -> Option<String>) {
    let start = Instant::now();
    while let Some(objection) = objection() {
        assert!(start.elapsed() < Duration::from_secs(30), "{objection}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn save_by_rename(site: &Site, name: &str, text: &str) {
    site.write(".saving", text);
    fs::create_dir_all(site.path(name).parent().unwrap()).unwrap();
    fs::rename(site.path(".saving"), site.path(name)).unwrap();
}

#[test]
fn settings_saved_by_rename_twice_rebuild_twice() {
    for options in ["", "--poll"] {
        let site = Site::with(&[("content/a.md", "")]);
        let preview = Preview::of(&site, options);
        for title in ["First", "Second"] {
            save_by_rename(&site, "postil.toml", &format!("title = '{title}'"));
            preview.comes_to_show("/", title);
        }
    }
}

#[test]
fn a_renamed_page_leaves_the_site_and_the_index() {
    let site = Site::with(&[("content/a.md", "Word")]);
    let preview = Preview::of(&site, "");
    fs::rename(site.path("content/a.md"), site.path("content/b.md")).unwrap();
    preview.comes_to_show("/b/", "Word");
    assert_eq!(preview.get("/a/").0, 404);
    site.ok("build");
    assert_eq!(
        preview.get("/search/default/index.json").1,
        site.read("public/search/default/index.json")
    );
}

#[test]
fn a_thread_follows_the_title_or_the_id_that_an_edit_gives_a_page() {
    let site = Site::with(&[
        ("content/post.md", "---\ntitle: Old\n---\nText"),
        ("comments/brand-new/1.yml", "message: By title\navatar: a.png"),
        ("comments/4711/1.yml", "message: By id\navatar: a.png"),
    ]);
    let preview = Preview::of(&site, "");
    for (header, shown) in [
        ("title: Another title", "Another title"),
        ("title: Brand new", "By title"),
        ("title: Brand new\nwordpress_id: 4711", "By id"),
    ] {
        assert!(!preview.get("/post/").1.contains(shown));
        save_by_rename(&site, "content/post.md", &format!("---\n{header}\n---\nText"));
        preview.comes_to_show("/post/", shown);
    }
}

#[test]
fn a_guess_that_only_the_whole_site_allows_reaches_the_preview() {
    let site = Site::with(&[("content/a.md", "A"), ("content/b.md", "B")]);
    let files = [
        ("a/1", "later"),
        ("a/2", "later"),
        ("a/3", "later"),
        ("b/5", "approved"),
        ("b/6", "approved"),
    ];
    for (file, review) in files {
        site.write(&format!("comments/{file}.yml"), format!("message: Hi\nreview: {review}"));
    }
    let preview = Preview::of(&site, "");
    save_by_rename(&site, "comments/a/4.yml", "message: Buy this\nreview: spam");
    preview.comes_to_say("`review` is read as `status`");
    assert!(!preview.get("/a/").1.contains("Buy this"));
}

#[test]
fn an_error_shows_over_the_last_good_site_until_it_is_mended() {
    let site = Site::with(&[("content/a.md", "Good")]);
    let preview = Preview::of(&site, "");
    site.write("templates/page.html", "{{ page.nothing }}");
    preview.comes_to_show("/a/", "templates/page.html:1");
    assert_holds(&preview.get("/a/").1, &["<p>Good</p>"]);
    site.write("templates/page.html", "Mended");
    preview.comes_to_show("/a/", "Mended");
    assert!(!preview.get("/a/").1.contains("postil-fault"));
}

#[test]
fn another_generators_output_is_previewed_and_left_as_it_is() {
    let site = Site::with(&[
        ("built/post/index.html", "<div data-postil></div>"),
        ("comments/post/1.yml", "message: Hello"),
    ]);
    let preview = Preview::of(&site, "--over built");
    assert_holds(&preview.get("/post/").1, &["Hello"]);
    fs::remove_dir_all(site.path("built")).unwrap();
    site.write("built/post/index.html", "Anew <div data-postil></div>");
    preview.comes_to_show("/post/", "Anew");
    assert_eq!(site.files("built").len(), 1);
}

#[test]
fn a_write_needs_the_token_the_host_and_the_origin_and_no_path_leads_outside() {
    let site =
        Site::post("base_url = 'https://x.example/blog/'\ncomments.moderate = true", json!([]));
    let preview = Preview::of(&site, "");
    let token = attributes(
        &scraper::Html::parse_document(&preview.get("/blog/post/").1),
        "[name=token]",
        "value",
    )
    .remove(0);
    let (own, form) =
        (format!("http://{}", preview.host), "thread=post&name=%3Cb%3EA&content=%3Cscript%3EHi");
    let post = |origin: &str, token: &str, more: &str| {
        preview.post("/__postil/comment", origin, &format!("token={token}&{form}{more}"))
    };
    assert_eq!(
        [
            post(&own, "wrong", ""),
            post("http://other.example", &token, ""),
            post("null", &token, "")
        ],
        [403; 3]
    );
    assert_eq!(post(&own, &token, &"x".repeat(530_000)), 413);
    assert_eq!(preview.request("GET /blog/post/", "Host: other.example", "").0, 403);
    for path in [
        "/blog/../postil.toml",
        "/blog/%2e%2e/postil.toml",
        "/postil.toml",
        "/blog/comments/post.json",
    ] {
        assert_eq!(preview.get(path).0, 404, "{path}");
    }
    assert!(list(&site.json("export")).is_empty());
    assert_eq!(post(&own, &token, "&published=true&user=admin"), 303);
    assert_fields(&site.json("export")[0], json!({ "published": false, "user": null }));
    assert_holds(&preview.get("/__postil/moderate?q=hi").1, &["&lt;b&gt;A", "&lt;script&gt;Hi"]);
    assert_holds(&preview.get("/__postil/moderate?q=absent").1, &["Nothing matches"]);
    let action =
        format!("token={token}&action=delete&comment={}", each(&site.json("export"), "id"));
    assert_eq!(preview.post("/__postil/moderate", &own, &action), 303);
    assert!(list(&site.json("export")).is_empty());
}

fn edit_at_random(site: &Site, random: &mut fastrand::Rng) {
    let (page, other, word) = (random.u8(..4), random.u8(..4), random.u16(..));
    let (file, folder) = (format!("content/blog/p{page}.md"), format!("comments/p{page}"));
    let rename = |from: &str, to: &str| drop(fs::rename(site.path(from), site.path(to)));
    match random.u8(..19) {
        0 | 1 => {
            site.write(
                &file,
                format!("---\ntags: [t{other}]\ndraft: {}\n---\nw{word}", other == 0),
            );
        }
        2 => rename(&file, &format!("content/blog/p{other}.md")),
        3 => drop(fs::remove_file(site.path(&file))),
        4 | 5 => site.write(
            &format!("{folder}/{other}.yml"),
            format!("date: 2020-01-0{}\nuser: ed\nmessage: w{word}", other + 1),
        ),
        6 => rename(&folder, &format!("comments/p{other}")),
        7 => drop(fs::remove_dir_all(site.path(&folder))),
        8 => save_by_rename(site, "data/users.toml", &format!("[ed]\nname = 'w{word}'")),
        9 => save_by_rename(
            site,
            "templates/comment.html",
            &format!("w{word} {{{{ comment.name }}}} {{{{ comment.content }}}}"),
        ),
        10 => save_by_rename(
            site,
            "postil.toml",
            &format!("[responses.comments]\npaginate = {}", other + 1),
        ),
        11 => site.write(
            "hooks/a.rhai",
            format!("on(\"comments.collecting\", |c| {{ c.content += \" w{word}\"; c }});"),
        ),
        12..=14 => {
            let first =
                json!({ "id": "a", "date": "2020-01-01", "text": "A", "published": other > 0 });
            let reply = json!({ "id": "b", "date": "2020-01-02", "text": word, "parent": "a" });
            site.write(&format!("{folder}.json"), json!([first, reply]).to_string());
        }
        15 | 16 => {
            let text = fs::read_to_string(site.path(&file)).unwrap_or_default();
            site.write(&file, format!("{text} w{word}"));
        }
        17 => site.write(&file, format!("---\nthread: p{other}\n---\nw{word}")),
        // As a switch of branches replaces whole folders.
        _ => {
            let name = random.choice(["content", "comments"]).unwrap();
            let files = site.files(name);
            let _ = fs::remove_dir_all(site.path(name));
            for (file, bytes) in files.iter().skip(1) {
                site.write(&format!("{name}/{file}"), bytes);
            }
        }
    }
}

#[test]
fn after_each_random_edit_the_served_site_equals_a_fresh_build() {
    // What only the preview adds: its script, and a form on pages that a build shows without.
    let extras = Regex::new(
        r#"(?s)<script type="module" src="/__postil.*?</script>|<form id="postil-form".*?</form>"#,
    )
    .unwrap();
    for (seed, options) in [(1, ""), (2, ""), (3, "--poll")] {
        let random = &mut fastrand::Rng::with_seed(seed);
        let site = Site::with(&[("content/blog/p0.md", "First"), ("content/blog/p1.md", "Second")]);
        let (preview, out) = (Preview::of(&site, options), Site::with(&[]));
        let mut ever = BTreeMap::new();
        for step in 0..if options.is_empty() { 60 } else { 15 } {
            edit_at_random(&site, random);
            let fresh = Site::copy_of(&site.path(""));
            fresh.write(
                "postil.toml",
                format!("comments.form.url = '/in'\n{}", site.read("postil.toml")),
            );
            fresh.ok(["build", "--out", out.path("public").to_str().unwrap()]);
            for text in ever.values_mut() {
                *text = None;
            }
            let files = out.files("public").into_iter().filter(|(name, _)| !name.starts_with('.'));
            ever.extend(files.map(|(name, bytes)| (name, String::from_utf8(bytes).ok())));
            let differs = |(name, built): (&String, &Option<String>)| {
                let (status, served) = preview.get(&format!("/{name}"));
                let [served, built] = [(status == 200).then_some(&served), built.as_ref()]
                    .map(|text| Some(extras.replace_all(text?, "")));
                (served != built)
                    .then(|| format!("seed {seed}, step {step}, {name}:\n{served:?}\n{built:?}"))
            };
            eventually(|| ever.iter().find_map(differs));
        }
    }
}

#[test]
fn the_preview_says_what_check_says_without_being_asked_for_a_page() {
    let settings = "[search.indexes.default]\nfields = ['titel']";
    let site = Site::post(settings, json!([{ "id": 1, "content": "One", "rating": 5 }]));
    site.write("templates/page.html", "{% set best = responses(filter='where(ratng, >, 3)') %}");
    let preview = Preview::of(&site, "");
    let checked = site.fails("check");
    let warnings: Vec<&str> = checked.lines().filter(|line| line.starts_with("warning")).collect();
    assert_eq!(warnings.len(), 2, "{checked}");
    for warning in warnings {
        preview.comes_to_say(warning);
    }
    preview.comes_to_say("note: there is no sitemap.xml");

    site.write("templates/atom.xml", "{{ nothing }}");
    preview.comes_to_say("templates/atom.xml:1");
    preview.comes_to_show("/post/", "postil-fault");
    assert_eq!(preview.said.lock().unwrap().matches("has the property `ratng`").count(), 1);
}

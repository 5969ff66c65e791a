//! The examples of the README and the manual. Each page starts from a copy of the example site.
//!
//! A block marked `file=PATH` is written there, after which the site must pass `check`; a template
//! must also change the built site. In a `console` block each `$ postil` line is run, and must
//! print the lines below it, in which `...` stands for anything. In an `sh` block each `postil`
//! line is run, and any other must be a command of `.ci/run`.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use regex::Regex;

use crate::support::*;

/// Blocks that are run elsewhere: `js` by `tests/e2e`, `rust` as a doctest. `text` is no example.
const OTHER_KINDS: [&str; 3] = ["js", "rust", "text"];

fn pages() -> Vec<(String, String)> {
    let manual = files_in(&in_checkout("docs")).into_keys().filter(|name| name.ends_with(".md"));
    let names = manual.map(|name| format!("docs/{name}")).chain(["README.md".to_owned()]);
    names.map(|name| (name.clone(), std::fs::read_to_string(in_checkout(&name)).unwrap())).collect()
}

/// The info string and the text of each fenced block.
fn code_blocks(page: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    let mut events = Parser::new(page);
    while let Some(event) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
        let mut code = String::new();
        while let Some(Event::Text(text)) = events.next() {
            code += &*text;
        }
        blocks.push((info.to_string(), code));
    }
    blocks
}

fn run_transcript(site: &Site, transcript: &str, page: &str) {
    for step in format!("\n{transcript}").split("\n$ ").skip(1) {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let (line, redirect) =
            line.rsplit_once(" > ").map_or((line, None), |(line, file)| (line, Some(file)));
        let ran = site.run(line.strip_prefix("postil ").unwrap());
        let code = i32::from(expected.contains("error:"));
        assert_eq!(ran.code, Some(code), "{page}: {line}\n{}", ran.stderr);
        if let Some(file) = redirect {
            site.write(file, &ran.stdout);
        }

        let pattern = regex::escape(expected.trim_end()).replace(r"\.\.\.", ".*");
        let printed = ran.stdout + ran.stderr.as_str();
        assert!(
            Regex::new(&format!("(?s){pattern}")).unwrap().is_match(&printed),
            "{page}: {line}\nexpected:\n{expected}\nfound:\n{printed}"
        );
    }
}

fn write_example(site: &Site, file: &str, code: &str, page: &str) {
    let built = || {
        site.ok("build --out example");
        site.files("example")
    };
    let before = file.starts_with("templates/").then(built);
    site.write(file, code);
    let checked = site.run("check");
    assert_eq!(checked.code, Some(0), "{page}, {file}: {}", checked.stderr);
    assert!(before.is_none_or(|before| before != built()), "{page}: {file} changes nothing");
}

/// Runs a shell block as a reader would, in a checkout.
fn run_commands(commands: &str, page: &str) {
    let checkout = Site::with(&[]);
    for (name, bytes) in files_in(&in_checkout("site")) {
        if !name.starts_with("public/") {
            checkout.write(&format!("site/{name}"), bytes);
        }
    }
    let script = std::fs::read_to_string(in_checkout(".ci/run")).unwrap();
    for line in commands.lines() {
        let command = line.split('#').next().unwrap().trim();
        match command.strip_prefix("postil ") {
            Some(arguments) => drop(checkout.ok(arguments)),
            None => {
                let is_run = |line: &str| !line.trim().starts_with('#') && line.ends_with(command);
                assert!(script.lines().any(is_run), "{page}: nothing runs `{command}`");
            }
        }
    }
}

#[test]
fn every_example_works() {
    for (page, text) in pages() {
        let site = Site::copy_of(&in_checkout("site"));
        for (name, bytes) in files_in(&in_checkout("tests/exports")) {
            site.write(&name, bytes);
        }
        for (info, code) in code_blocks(&text) {
            match info.split_once(" file=") {
                Some((_, file)) => write_example(&site, file, &code, &page),
                None if info == "console" => run_transcript(&site, &code, &page),
                None if info == "sh" => run_commands(&code, &page),
                None => assert!(
                    OTHER_KINDS.contains(&info.as_str()),
                    "{page} has a `{info}` block that no test runs"
                ),
            }
        }
    }
}

/// The id that a forge gives a line if it is a heading.
fn heading_id(line: &str) -> Option<String> {
    let words = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
    Some(words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-"))
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (page, text) in pages() {
        for event in Parser::new(&text) {
            let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event
            else {
                continue;
            };
            let (path, fragment) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            if path.starts_with("https://") {
                continue;
            }
            let mut target = in_checkout(&page);
            if !path.is_empty() {
                target.set_file_name(path);
            }
            assert!(target.exists(), "{page}: {dest_url}");
            if !fragment.is_empty() {
                let text = std::fs::read_to_string(target).unwrap();
                let mut ids = text.lines().filter_map(heading_id);
                assert!(ids.any(|id| id == fragment), "{page}: {dest_url}");
            }
        }
    }
}

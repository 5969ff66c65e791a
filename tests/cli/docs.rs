//! The examples of the README and the manual. Each page starts from a copy of the example site.
//!
//! A block marked `file=PATH` is written there, after which the site must pass `check`. In a `console` block each
//! `$ postil` line is run, and must print the lines below it, in which `...` stands for anything. The lines of an
//! `sh` block must be among those that `.ci/run` runs.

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

fn run_transcript(site: &Site, transcript: &str, page: &str) {
    for step in format!("\n{transcript}").split("\n$ ").skip(1) {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let (line, redirect) =
            line.rsplit_once(" > ").map_or((line, None), |(line, file)| (line, Some(file)));
        let ran = site.run(line.strip_prefix("postil ").unwrap());
        assert_eq!(
            ran.code,
            Some(expected.contains("error:").into()),
            "{page}: {line}\n{}",
            ran.stderr
        );
        redirect.into_iter().for_each(|file| site.write(file, &ran.stdout));
        let pattern =
            format!("(?s){}", regex::escape(expected.trim_end()).replace(r"\.\.\.", ".*"));
        let printed = ran.stdout + ran.stderr.as_str();
        assert!(
            Regex::new(&pattern).unwrap().is_match(&printed),
            "{page}: {line}\nexpected:\n{expected}\nfound:\n{printed}"
        );
    }
}

#[test]
fn every_example_works() {
    for (page, text) in pages() {
        let site = Site::copy_of(&in_checkout("site"));
        files_in(&in_checkout("tests/exports"))
            .iter()
            .for_each(|(name, bytes)| site.write(name, bytes));
        let mut events = Parser::new(&text);
        while let Some(event) = events.next() {
            let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
            let code: String = events
                .by_ref()
                .map_while(|event| {
                    if let Event::Text(text) = event { Some(text.to_string()) } else { None }
                })
                .collect();
            match info.split_once(" file=") {
                Some((_, file)) => {
                    site.write(file, code);
                    let checked = site.run("check");
                    assert_eq!(checked.code, Some(0), "{page}, {file}: {}", checked.stderr);
                }
                None if &*info == "console" => run_transcript(&site, &code, &page),
                None if &*info == "sh" => {
                    let script = std::fs::read_to_string(in_checkout(".ci/run")).unwrap();
                    code.lines().for_each(|line| {
                        assert_holds(&script, &[line.split('#').next().unwrap().trim()])
                    });
                }
                None => assert!(
                    OTHER_KINDS.contains(&&*info),
                    "{page} has a `{info}` block that no test runs"
                ),
            }
        }
    }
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
            let target = if path.is_empty() {
                in_checkout(&page)
            } else {
                in_checkout(&page).with_file_name(path)
            };
            assert!(path.starts_with("https://") || target.exists(), "{page}: {dest_url}");
            if !fragment.is_empty() {
                let heading = format!("# {}\n", fragment.replace('-', " "));
                assert!(
                    std::fs::read_to_string(target)
                        .unwrap()
                        .to_lowercase()
                        .replace('-', " ")
                        .replace(',', "")
                        .contains(&heading),
                    "{page}: {dest_url}"
                );
            }
        }
    }
}

//! A site in a temporary folder, and the real binary run in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use scraper::{ElementRef, Html, Selector};
use serde_json::Value;

pub(crate) struct Site(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Arguments: a line that is split as a shell would, or a list.
pub(crate) trait Arguments: std::fmt::Debug + Copy {
    fn words(self) -> Vec<String>;
}

impl Arguments for &str {
    fn words(self) -> Vec<String> {
        shlex::split(self).unwrap()
    }
}

impl Arguments for &String {
    fn words(self) -> Vec<String> {
        self.as_str().words()
    }
}

impl<const N: usize> Arguments for [&str; N] {
    fn words(self) -> Vec<String> {
        self.map(String::from).into()
    }
}

impl Site {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let site = Self(tempfile::Builder::new().prefix("site").tempdir().unwrap());
        site.write("postil.toml", "");
        for (name, text) in files {
            site.write(name, text);
        }
        site
    }

    /// The page `/post/` with these comments.
    pub(crate) fn post(settings: &str, comments: Value) -> Self {
        let comments = comments.to_string();
        Self::with(&[
            ("postil.toml", settings),
            ("content/post.md", "Text."),
            ("comments/post.json", &comments),
        ])
    }

    pub(crate) fn copy_of(folder: &Path) -> Self {
        let site = Self::with(&[]);
        let sources = files_in(folder).into_iter().filter(|(name, _)| !name.starts_with("public/"));
        for (name, bytes) in sources {
            site.write(&name, bytes);
        }
        site
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        files_in(&self.path(folder))
    }

    /// The built page at a URL.
    #[track_caller]
    pub(crate) fn page(&self, url: &str) -> Html {
        Html::parse_document(&self.read(&format!("public{url}index.html")))
    }

    /// Without the caller's environment, whose credentials and CI variables would change what postil does.
    pub(crate) fn command(&self, arguments: impl Arguments) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_postil"));
        command.args(arguments.words()).current_dir(self.0.path()).stdin(Stdio::null()).env_clear();
        command
            .envs(std::env::vars_os().filter(|(name, _)| name == "PATH" || name == "SYSTEMROOT"));
        command
    }

    pub(crate) fn run(&self, arguments: impl Arguments) -> Outcome {
        outcome(&mut self.command(arguments))
    }

    #[track_caller]
    pub(crate) fn ok(&self, arguments: impl Arguments) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, Some(0), "{arguments:?}\n{}", outcome.stderr);
        outcome
    }

    /// The messages of a run that must find a fault in the site.
    #[track_caller]
    pub(crate) fn fails(&self, arguments: impl Arguments) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, Some(1), "{arguments:?}\n{}", outcome.stderr);
        outcome.stderr
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: impl Arguments) -> Value {
        serde_json::from_str(&self.ok(arguments).stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn query(&self, block: Value) -> Value {
        self.json([
            "query",
            "--json",
            "--now",
            "2024-06-15T12:00:00Z",
            "--block",
            &block.to_string(),
        ])
    }

    /// The ids that a block selects, as `1 2 3`.
    #[track_caller]
    pub(crate) fn selects(&self, mut block: Value) -> String {
        block["flat"] = true.into();
        each(&self.query(block)["comments"], "id")
    }
}

pub(crate) fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { code: output.status.code(), stdout, stderr }
}

pub(crate) fn in_checkout(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub(crate) fn read_json(path: &Path) -> Value {
    serde_json::from_slice(
        &fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display())),
    )
    .unwrap()
}

pub(crate) fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = ignore::WalkBuilder::new(folder).standard_filters(false).build().flatten();
    let file = |entry: ignore::DirEntry| {
        let name = entry.path().strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
        (name, fs::read(entry.path()).unwrap())
    };
    entries.filter(|entry| entry.file_type().unwrap().is_file()).map(file).collect()
}

#[track_caller]
pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

/// One key of each item, joined by spaces.
#[track_caller]
pub(crate) fn each(items: &Value, key: &str) -> String {
    let text =
        |item: &Value| item[key].as_str().map_or_else(|| item[key].to_string(), String::from);
    list(items).iter().map(text).collect::<Vec<_>>().join(" ")
}

/// Nested comments as `1(2 [3](4)) 5`, with placeholders in brackets.
#[track_caller]
pub(crate) fn tree(comments: &Value) -> String {
    let node = |comment: &Value| {
        let (id, replies) = (comment["id"].as_str().unwrap(), tree(&comment["comments"]));
        let id = if comment["is_placeholder"] == true { format!("[{id}]") } else { id.to_owned() };
        if replies.is_empty() { id } else { format!("{id}({replies})") }
    };
    list(comments).iter().map(node).collect::<Vec<_>>().join(" ")
}

pub(crate) fn select<'a>(page: &'a Html, selector: &str) -> Vec<ElementRef<'a>> {
    page.select(&Selector::parse(selector).unwrap()).collect()
}

/// One attribute of each matching element.
pub(crate) fn attributes(page: &Html, selector: &str, name: &str) -> Vec<String> {
    select(page, selector)
        .iter()
        .filter_map(|element| element.attr(name))
        .map(String::from)
        .collect()
}

pub(crate) fn texts(page: &Html, selector: &str) -> Vec<String> {
    select(page, selector)
        .iter()
        .map(|element| element.text().collect::<String>().trim().to_owned())
        .collect()
}

#[track_caller]
pub(crate) fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in:\n{text}");
    }
}

/// Every key of `expected` has that value in `found`.
#[track_caller]
pub(crate) fn assert_fields(found: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "`{key}` of {found}");
    }
}

//! What a generator's settings, or else its built pages, say about a site.

use regex::Regex;

use super::keys::{Entry, Keys};
use super::names::Names;
use super::text_of;
use crate::cli::init::git::Checkout;
use crate::files::Folder;
use crate::markup::Tree;
use crate::model::date::Zone;
use crate::model::url::{self, BaseUrl};
use crate::site::{Generator, GeneratorKind as Kind};

pub(super) struct Facts {
    pub title: Option<String>,
    pub language: Fact,
    pub base_url: Fact,
    pub timezone: Option<String>,
    /// The folder that the generator builds into.
    pub output: String,
    /// The folder that it takes its pages from; `.` for the whole site.
    pub input: String,
    /// The folder in which it looks for data, and for no pages.
    pub data: String,
    /// The languages that have a folder of their own in the output.
    pub translations: Vec<String>,
}

/// Something about a site, and how it is known.
pub(super) enum Fact {
    Read(Entry),
    /// The entry's `file` says from what.
    Guessed(Entry),
    Unknown,
}

impl Facts {
    pub(super) fn of(
        generator: &Generator,
        root: &Folder,
        keys: &Keys,
        checkout: Option<&Checkout>,
    ) -> Self {
        let kind = generator.kind;
        let names = Names::of(kind);
        let mut input = keys.text(names.input);
        let mut output = keys.text(names.output);
        if kind == Kind::Eleventy {
            input = eleventy_folder(root, keys, "input").or(input);
            output = eleventy_folder(root, keys, "output").or(output);
        }
        let input = folder_name(input.as_deref().unwrap_or(names.usual_input));
        let mut output = folder_name(output.as_deref().unwrap_or(generator.output));
        if kind == Kind::MdBook && keys.names_in("output").len() > 1 {
            // With several kinds of output, each has a folder.
            output.push_str("/html");
        }

        let data = keys.text(&["dir.data", "data_dir"]).unwrap_or("_data".to_owned());
        let data = folder_name(&format!("{input}/{data}"));
        let mut metadata = Keys::default();
        if kind == Kind::Eleventy {
            let stems = ["metadata", "site", "meta"].map(|stem| format!("{data}/{stem}"));
            metadata = Keys::in_files(root, &stems);
        }

        let home = Home::of(root, &output);
        let language = keys.entry(names.language).or(metadata.entry(&["language", "lang"]));
        let address = keys.entry(names.address).or(metadata.entry(&["url"]));
        let address = match joined(address, keys.entry(names.sub_path)) {
            Some(entry) => Fact::Read(entry),
            None => guessed_address(root, home.address, checkout),
        };
        Self {
            title: keys.text(names.title).or(metadata.text(&["title", "name"])),
            language: language_among(language, home.language),
            base_url: address,
            timezone: keys.text(names.timezone).filter(|name| Zone::named(name).is_some()),
            translations: translations(kind, root, keys),
            output,
            input,
            data,
        }
    }
}

impl Fact {
    pub(super) fn value(&self) -> Option<&str> {
        match self {
            Self::Read(entry) | Self::Guessed(entry) => Some(&entry.value),
            Self::Unknown => None,
        }
    }

    pub(super) fn described(&self, otherwise: &str) -> String {
        match self {
            Self::Read(Entry { value, file }) => format!("{value} (from {file})"),
            Self::Guessed(Entry { value, file }) => format!("{value} (guessed from {file})"),
            Self::Unknown => otherwise.to_owned(),
        }
    }
}

/// What the built home page says, if there is one.
struct Home {
    language: Option<Entry>,
    address: Option<Entry>,
}

impl Home {
    fn of(root: &Folder, output: &str) -> Self {
        let file = format!("{output}/index.html");
        let tree = Tree::of(text_of(root, &file).as_bytes());
        let entry = |value: &str| Entry { value: value.to_owned(), file: file.clone() };

        let mut home = Self { language: None, address: None };
        for element in tree.root().descendants() {
            if element.name() == "html" {
                home.language = element.filled("lang").map(entry);
            } else if element.attribute("rel") == Some("canonical") {
                let address = element.filled("href").filter(|href| href.starts_with("https:"));
                home.address = address.map(|href| entry(href.trim_end_matches("index.html")));
            }
        }
        home
    }
}

/// Gives a path without the `./` and `/` around it.
fn folder_name(path: &str) -> String {
    let mut names: Vec<&str> = Vec::new();
    for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
        if name == ".." && names.last().is_some_and(|last| *last != "..") {
            names.pop();
        } else {
            names.push(name);
        }
    }
    if names.is_empty() {
        return ".".to_owned();
    }
    let start = if path.starts_with('/') { "/" } else { "" };
    format!("{start}{}", names.join("/"))
}

/// Finds Eleventy's `input` or `output` where a flag of the build script or a call names it.
fn eleventy_folder(root: &Folder, keys: &Keys, which: &str) -> Option<String> {
    let script = Keys::in_files(root, &["package"]).text(&["scripts.build"]).unwrap_or_default();
    let flag = Regex::new(&format!(r#"eleventy[^&|;]*--{which}[= ]["']?([^\s"']+)"#)).ok()?;
    let call = Regex::new(&format!(r#"(?i)set{which}Directory\(\s*["'`]([^"'`]+)"#)).ok()?;
    let in_call = keys.files.iter().find_map(|file| call.captures(&file.text));
    Some(flag.captures(&script).or(in_call)?[1].to_owned())
}

/// Puts an address and a sub-path together, if that gives a base URL.
fn joined(address: Option<Entry>, sub_path: Option<Entry>) -> Option<Entry> {
    let mut entry = match (address, sub_path) {
        (Some(address), None) => address,
        (None, Some(path)) => Entry { value: url::join("", path.value.trim_matches('/')), ..path },
        (Some(mut address), Some(path)) => {
            let path = format!("/{}", path.value.trim_matches('/'));
            address.value = address.value.trim_end_matches('/').to_owned();
            if !address.value.ends_with(&path) {
                address.value.push_str(&path);
            }
            address
        }
        (None, None) => return None,
    };
    entry.value = format!("{}/", entry.value.trim_end_matches('/'));
    if entry.value.starts_with("//") {
        entry.value.insert_str(0, "https:");
    }
    entry.value.parse::<BaseUrl>().ok()?;
    Some(entry)
}

fn guessed_address(root: &Folder, canonical: Option<Entry>, checkout: Option<&Checkout>) -> Fact {
    let mut guesses = Vec::from_iter(canonical);
    for file in ["CNAME", "static/CNAME", "public/CNAME", "docs/CNAME"] {
        if let Some(domain) = text_of(root, file).split_whitespace().next() {
            guesses.push(Entry { value: format!("https://{domain}"), file: file.to_owned() });
        }
    }
    if let Some(checkout) = checkout {
        guesses.push(Entry { value: checkout.pages_address(), file: "git's remote".to_owned() });
    }
    guesses
        .into_iter()
        .find_map(|guess| joined(Some(guess), None))
        .map_or(Fact::Unknown, Fact::Guessed)
}

/// Picks the first that is a language tag, and writes `de_DE.UTF-8` as `de-DE`.
fn language_among(in_settings: Option<Entry>, in_page: Option<Entry>) -> Fact {
    for mut entry in in_settings.into_iter().chain(in_page) {
        entry.value = entry.value.split('.').next().unwrap_or_default().replace('_', "-");
        if is_language_tag(&entry.value) {
            return Fact::Read(entry);
        }
    }
    Fact::Unknown
}

fn translations(kind: Kind, root: &Folder, keys: &Keys) -> Vec<String> {
    if !matches!(kind, Kind::Hugo | Kind::Zola) {
        return Vec::new();
    }
    let mut languages = keys.names_in("languages");
    for file in Keys::in_files(root, &["config/_default/languages"]).files {
        let table = file.parsed.as_ref().and_then(|table| table.as_object());
        languages.extend(table.into_iter().flat_map(|table| table.keys().cloned()));
    }
    languages.retain(|language| is_language_tag(language));

    let default = keys.text(&["defaultContentLanguage", "default_language"]);
    if keys.text(&["defaultContentLanguageInSubdir"]).as_deref() != Some("true") {
        languages.retain(|language| language != default.as_deref().unwrap_or("en"));
    }
    languages
}

fn is_language_tag(text: &str) -> bool {
    let primary = text.split('-').next().unwrap_or_default();
    (2..=3).contains(&primary.len()) && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}

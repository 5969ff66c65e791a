//! A generator's settings, whether they are data or a program.

use regex::Regex;

use super::text_of;
use crate::files::Folder;
use crate::formats::{Syntax, Typing};
use crate::model::{Value, url, value};
use crate::site::GeneratorKind as Kind;

/// Some files of settings, of which the first to have a key decides.
#[derive(Default)]
pub(super) struct Keys {
    pub files: Vec<KeyFile>,
}

pub(super) struct KeyFile {
    pub name: String,
    /// Without the lines that are comments.
    pub text: String,
    /// `None` for a program, and for YAML with a generator's own tags.
    pub parsed: Option<Value>,
}

/// A value, and the file that has it.
pub(super) struct Entry {
    pub value: String,
    pub file: String,
}

impl Keys {
    /// Reads the files in which a generator's settings usually lie.
    pub(super) fn of(kind: Kind, root: &Folder) -> Self {
        let stems: &[&str] = match kind {
            Kind::Hugo => &[
                "config/production/hugo",
                "config/production/config",
                "hugo",
                "config",
                "config/_default/hugo",
                "config/_default/config",
                "config/_default/params",
            ],
            Kind::Zola => &["zola", "config"],
            Kind::Jekyll | Kind::Hexo => &["_config"],
            Kind::Eleventy => &[".eleventy", "eleventy.config", ".config/eleventy"],
            Kind::MkDocs => &["mkdocs"],
            Kind::Astro => &["astro.config"],
            Kind::Docusaurus => &["docusaurus.config"],
            Kind::Pelican => &["publishconf", "pelicanconf"],
            Kind::Nikola | Kind::Sphinx => &["conf"],
            Kind::MdBook => &["book"],
        };
        Self::in_files(root, stems)
    }

    /// Reads the files that have one of these names, with any ending that settings have.
    pub(super) fn in_files(root: &Folder, stems: &[impl AsRef<str>]) -> Self {
        let mut files = Vec::new();
        for stem in stems {
            for ending in crate::site::SETTINGS_ENDINGS {
                let name = format!("{}.{ending}", stem.as_ref());
                if root.path.join(&name).is_file() {
                    files.push(KeyFile::of(&name, &text_of(root, &name)));
                }
            }
        }
        Self { files }
    }

    /// Finds the first of these keys that has a text. Dots lead into tables, and case is ignored.
    pub(super) fn entry(&self, keys: &[&str]) -> Option<Entry> {
        for file in &self.files {
            if let Some(value) = keys.iter().find_map(|key| file.text_at(key)) {
                return Some(Entry { value, file: file.name.clone() });
            }
        }
        None
    }

    pub(super) fn text(&self, keys: &[&str]) -> Option<String> {
        self.entry(keys).map(|entry| entry.value)
    }

    /// Gives the names in a table.
    pub(super) fn names_in(&self, key: &str) -> Vec<String> {
        let table = self.files.iter().find_map(|file| file.value_at(key)?.as_object());
        table.map(|table| table.keys().cloned().collect()).unwrap_or_default()
    }

    pub(super) fn mentions(&self, word: &str) -> bool {
        self.files.iter().any(|file| file.text.contains(word))
    }
}

impl KeyFile {
    fn of(name: &str, text: &str) -> Self {
        let syntax = Syntax::of_extension(url::split_extension(name).1);
        let is_comment =
            |line: &str| ["#", "//", "/*", "*"].iter().any(|mark| line.trim().starts_with(mark));
        let lines: Vec<&str> = text.lines().filter(|line| !is_comment(line)).collect();
        Self {
            name: name.to_owned(),
            text: lines.join("\n"),
            parsed: syntax.and_then(|syntax| syntax.parse(text, Typing::DATA).ok()),
        }
    }

    fn value_at(&self, key: &str) -> Option<&Value> {
        let mut found = self.parsed.as_ref()?;
        for step in key.split('.') {
            let mut entries = found.as_object()?.iter();
            found = entries.find(|(name, _)| name.eq_ignore_ascii_case(step))?.1;
        }
        Some(found)
    }

    fn text_at(&self, key: &str) -> Option<String> {
        if self.parsed.is_some() {
            let found = self.value_at(key)?;
            return if found.is_object() || found.is_array() { None } else { value::filled(found) };
        }
        self.assigned_to(key)
    }

    /// Finds the literal that a program gives to a key, after the names of the tables around it.
    fn assigned_to(&self, key: &str) -> Option<String> {
        let mut pattern = String::from(r#"(?m)(?:^|[\s{,"'])"#);
        let steps: Vec<String> = key.split('.').map(regex::escape).collect();
        pattern.push_str(&steps.join(r#"\b(?s:.*?)[\s{,"']"#));
        if Syntax::of_extension(url::split_extension(&self.name).1) == Some(Syntax::Yaml) {
            pattern.push_str(r#":[ \t]*["']?([^\s"'!#][^\n"'#]*)"#);
        } else {
            pattern.push_str(r#"["']?\s*[:=]\s*u?(?:"([^"\n]+)"|'([^'\n]+)'|`([^`$\n]+)`)"#);
        }
        let found = Regex::new(&pattern).ok()?.captures(&self.text)?;
        let literal = found.iter().skip(1).flatten().next()?;
        Some(literal.as_str().trim().to_owned())
    }
}

#[cfg(test)]
#[test]
fn a_key_is_found_in_data_and_in_programs() {
    let cases = [
        ("hugo.toml", "baseurl = 'a'", "baseURL", Some("a")),
        ("book.toml", "[build]\nbuild-dir = 'a'", "build.build-dir", Some("a")),
        ("mkdocs.yml", "x: [\ntheme:\n  language: de # German", "theme.language", Some("de")),
        ("conf.py", "# PATH = 'a'\nOUTPUT_PATH = 'b'\nPATH = u\"c\"", "PATH", Some("c")),
        ("conf.py", "SITEURL = ''\nOTHER = 'a'", "SITEURL", None),
        ("a.js", "f({ input: 'a' }); return { dir: { \"input\": `b` } }", "dir.input", Some("b")),
        ("a.js", "export default { site: process.env.SITE }", "site", None),
    ];
    for (name, text, key, expected) in cases {
        assert_eq!(KeyFile::of(name, text).text_at(key).as_deref(), expected, "{text}");
    }
}

//! A site that another generator builds, and that postil joins: the host.
//!
//! [`Host::of`] is the entry point. It reads the generator's settings (`keys`) for the `facts`
//! about the site, looks for old `widgets`, and picks `places` that the generator leaves alone.
//! [`Host::part`] then gives postil's `settings`, and [`Host::recipe`] the steps that install and
//! run the generator in a workflow.

mod facts;
mod keys;
mod names;
mod places;
mod recipe;
mod settings;
mod widgets;

use facts::Facts;
use keys::Keys;
use places::Places;
pub(super) use recipe::Recipe;
use widgets::Widgets;

use super::Part;
use super::git::Checkout;
use crate::config;
use crate::files::Folder;
use crate::formats::decode;
use crate::site::Generator;

pub(super) struct Host {
    generator: &'static Generator,
    root: Folder,
    keys: Keys,
    facts: Facts,
    widgets: Widgets,
    places: Places,
    checkout: Option<Checkout>,
}

/// Where the form of the new settings posts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Posting {
    Undecided,
    ToIssues,
}

impl Host {
    /// Looks at the site in a folder, if another generator builds it.
    pub(super) fn of(root: &Folder) -> Option<Self> {
        let generator = Generator::of(&root.path)?;
        let checkout = Checkout::around(root);
        let keys = Keys::of(generator.kind, root);
        let facts = Facts::of(generator, root, &keys, checkout.as_ref());
        let places = Places::of(generator.kind, root, &facts);
        let widgets = Widgets::of(root, &keys, &facts.output);
        Some(Self { generator, root: root.clone(), keys, facts, widgets, places, checkout })
    }

    /// Gives postil's settings, with what was found and the next commands.
    ///
    /// `typed` is the site's folder as the user named it.
    pub(super) fn part(&self, typed: &str, posting: Posting) -> Part {
        let mut part = Part::default();
        part.add_file(config::FILE, &settings::text(self, posting));
        if let Some(folder) = &self.places.folder_to_make {
            part.add_file(&format!("{folder}/.gitkeep"), "");
        }

        part.add_steps(&self.findings());
        for note in &self.places.notes {
            part.add_steps(&format!("note: {note}"));
        }
        if self.widgets.need_import() {
            let output = for_shell(&self.facts.output);
            part.add_steps(&format!(
                "note: to keep the widget's comments, export them and run \
                 `postil import FILE --over {output}`"
            ));
        }
        part.last_steps = self.next_commands(typed);
        part
    }

    pub(super) fn recipe(&self) -> Recipe {
        Recipe::of(self)
    }

    pub(super) fn checkout(&self) -> Option<&Checkout> {
        self.checkout.as_ref()
    }

    pub(super) fn inbox_folder(&self) -> &'static str {
        self.places.inbox
    }

    fn findings(&self) -> String {
        let facts = &self.facts;
        let rows = [
            ("Language", facts.language.described("en (guessed: nothing names one)")),
            ("Address", facts.base_url.described("not found; set base_url in postil.toml")),
            ("Output", format!("{}/", facts.output)),
            ("Pages", self.places.pages_described(facts)),
            ("Comments", self.places.comments_described()),
            ("Old widget", self.widgets.described()),
        ];
        let name = self.generator.name;
        let mut text = format!("{name} builds this site. None of its files was changed.\n");
        for (label, value) in rows {
            text.push_str(&format!("  {label:<12}{value}\n"));
        }
        text
    }

    fn next_commands(&self, typed: &str) -> Vec<String> {
        let output = for_shell(&self.facts.output);
        let mut lines = vec!["Next, build the site, add comments and search, and look:".to_owned()];
        if typed != "." {
            lines.push(format!("  cd {}", for_shell(typed)));
        }
        lines.push(format!("  {}", self.recipe().local_command));
        lines.push(format!("  postil inject {output}"));
        lines.push(format!("  postil serve --over {output}"));
        lines
    }
}

/// Reads one of the host's files. One that is missing or unreadable says nothing.
fn text_of(root: &Folder, file: &str) -> String {
    decode(std::fs::read(root.path.join(file)).unwrap_or_default()).0
}

fn has(root: &Folder, file: &str) -> bool {
    root.path.join(file).exists()
}

/// Writes a path as one word of a shell command.
fn for_shell(path: &str) -> String {
    if path.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        return path.to_owned();
    }
    format!("'{}'", path.replace('\'', r"'\''"))
}

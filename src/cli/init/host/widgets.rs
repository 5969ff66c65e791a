//! The comment widgets that a site may have had so far.

use super::keys::{KeyFile, Keys};
use super::{has, text_of};
use crate::files::{Folder, Listing};
use crate::model::{Value, url};

struct Widget {
    name: &'static str,
    /// What settings call it.
    word: &'static str,
    /// What its markup holds, in a template or a page.
    marks: &'static [&'static str],
    selector: &'static str,
}

const STATICMAN: &str = "Staticman";

const ALL: [Widget; 9] = [
    Widget {
        name: "Disqus",
        word: "disqus",
        marks: &["disqus_thread", "disqus.com/embed.js"],
        selector: "#disqus_thread",
    },
    Widget {
        name: "giscus",
        word: "giscus",
        marks: &["giscus.app/client", "@giscus/", "<giscus-widget"],
        selector: "div.giscus, giscus-widget, script[src*='giscus']",
    },
    Widget {
        name: "utterances",
        word: "utterances",
        marks: &["utteranc.es/client"],
        selector: "div.utterances, script[src*='utteranc.es']",
    },
    Widget {
        name: "Isso",
        word: "isso",
        marks: &["isso-thread", "data-isso"],
        selector: "#isso-thread, script[data-isso]",
    },
    Widget {
        name: "Commento",
        word: "commento",
        marks: &["commento.js", "commento.min.js"],
        selector: "#commento, script[src*='commento.']",
    },
    Widget { name: "Remark42", word: "remark42", marks: &["remark_config"], selector: "#remark42" },
    Widget {
        name: "Cusdis",
        word: "cusdis",
        marks: &["cusdis_thread"],
        selector: "#cusdis_thread, script[src*='cusdis']",
    },
    Widget {
        name: "Hyvor Talk",
        word: "hyvor",
        marks: &["hyvor-talk-"],
        selector: "hyvor-talk-comments, #hyvor-talk-view, script[src*='talk.hyvor']",
    },
    Widget {
        name: STATICMAN,
        word: "staticman",
        marks: &["options[slug]", "ite.data.comments", "ite.Data.comments", "staticman-comments"],
        selector: "#static-comments, .staticman-comments, .js-comments, \
                   :is(div, section)#comments, form:has([name='options[slug]'])",
    },
];

/// The folders of a site's own templates. A theme's say nothing, as they offer every widget.
const TEMPLATE_FOLDERS: [&str; 8] = [
    "layouts",
    "_layouts",
    "_includes",
    "templates",
    "overrides",
    "theme",
    "src",
    "docs/overrides",
];
const TEMPLATE_ENDINGS: [&str; 9] =
    ["html", "njk", "liquid", "hbs", "webc", "astro", "js", "jsx", "tsx"];
/// How many files of one folder are read, spread evenly over it.
const SAMPLE: usize = 300;
/// The keys that switch a widget on, in a table of its name.
const ACCOUNT_KEYS: [&str; 7] = ["shortname", "repo", "url", "host", "data", "endpoint", "api"];

pub(super) struct Widgets {
    /// Each with the file that shows it.
    found: Vec<(&'static Widget, String)>,
    /// Whether there were built pages to look at.
    has_seen_pages: bool,
}

impl Widgets {
    pub(super) fn of(root: &Folder, keys: &Keys, output: &str) -> Self {
        let mut widgets = Self { found: Vec::new(), has_seen_pages: has(root, output) };
        for widget in &ALL {
            if let Some(file) = keys.files.iter().find(|file| widget.is_set_in(file)) {
                widgets.add(widget, &file.name);
            } else if widget.name == STATICMAN && has(root, "staticman.yml") {
                widgets.add(widget, "staticman.yml");
            }
        }
        for folder in TEMPLATE_FOLDERS {
            widgets.look_in(&root.join(folder), &TEMPLATE_ENDINGS);
        }
        widgets.look_in(&root.join(output), &["html"]);
        widgets
    }

    /// Gives the selectors of those found. Without built pages a theme may hide any of the others.
    pub(super) fn selectors(&self) -> Vec<&'static str> {
        if self.found.is_empty() && !self.has_seen_pages {
            let scripts = ALL.iter().filter(|widget| widget.name != STATICMAN);
            return scripts.map(|widget| widget.selector).collect();
        }
        self.found.iter().map(|(widget, _)| widget.selector).collect()
    }

    pub(super) fn described(&self) -> String {
        if self.found.is_empty() {
            return "none found".to_owned();
        }
        let mut names = Vec::new();
        for (widget, file) in &self.found {
            names.push(format!("{} (in {file})", widget.name));
        }
        format!("{}, which postil replaces", names.join(", "))
    }

    /// Says whether one keeps its comments elsewhere than in the site's files.
    pub(super) fn need_import(&self) -> bool {
        self.found.iter().any(|(widget, _)| widget.name != STATICMAN)
    }

    fn add(&mut self, widget: &'static Widget, file: &str) {
        if self.found.iter().all(|(known, _)| known.name != widget.name) {
            self.found.push((widget, file.to_owned()));
        }
    }

    fn look_in(&mut self, folder: &Folder, endings: &[&str]) {
        let mut files = folder.list("", Listing::Visible, &mut Vec::new());
        files.retain(|file| endings.contains(&url::split_extension(file).1));
        for file in files.iter().step_by(files.len() / SAMPLE + 1) {
            let text = text_of(folder, file);
            for widget in &ALL {
                if widget.marks.iter().any(|mark| text.contains(mark)) {
                    self.add(widget, &folder.name(file));
                }
            }
        }
    }
}

impl Widget {
    fn is_set_in(&self, file: &KeyFile) -> bool {
        match &file.parsed {
            Some(settings) => self.is_set_below("", settings),
            None => file.text.lines().any(|line| {
                let Some((key, value)) = line.split_once(['=', ':']) else { return false };
                self.is_set_to(key.trim(), value.trim_matches([' ', '"', '\'', ',']))
            }),
        }
    }

    /// Looks for the widget in the value of a key, at any depth.
    fn is_set_below(&self, key: &str, value: &Value) -> bool {
        match value {
            Value::String(text) => self.is_set_to(key, text),
            Value::Object(table) => table.iter().any(|(name, inner)| {
                let is_account = ACCOUNT_KEYS.contains(&name.to_lowercase().as_str());
                self.is_set_below(if is_account { key } else { name }, inner)
            }),
            _ => false,
        }
    }

    /// Says whether a key of the widget's name has a value, or a key has its name as the value.
    fn is_set_to(&self, key: &str, value: &str) -> bool {
        let is_blank = matches!(value, "" | "None" | "False" | "false" | "null");
        (key.to_lowercase().starts_with(self.word) && !is_blank)
            || value.trim_end_matches("_v2").eq_ignore_ascii_case(self.word)
    }
}

#[cfg(test)]
#[test]
fn every_selector_can_be_read() {
    for widget in ALL {
        assert!(widget.selector.parse::<crate::markup::Selector>().is_ok(), "{}", widget.name);
    }
}

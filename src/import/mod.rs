//! Foreign formats to native comment files. Each reader hands batches to an [`Intake`], which knows what the
//! site has already.

mod autop;
mod csv;
mod disqus;
mod folders;
mod github;
mod identity;
mod input;
mod intake;
mod isso;
mod meerkat;
mod moves;
mod wordpress;
mod xml;

use std::path::Path;

pub(crate) use csv::write_csv;
pub(crate) use folders::comments_in;
pub(crate) use github::{GITHUB_LOGIN, GITHUB_NODE_ID, github_key, github_keys, page_link_in};
use input::Input;
pub(crate) use intake::{Intake, Report};
pub(crate) use moves::Moves;

use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::model::url;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Source {
    /// A WordPress export (WXR)
    #[value(alias = "wxr")]
    Wordpress,
    /// A Disqus export
    Disqus,
    /// Isso's SQLite file
    Isso,
    /// Meerkat's folders
    Meerkat,
    /// Staticman's folders
    Staticman,
    /// Statamic's form submissions
    #[value(aliases = ["statamic-forms", "forms"])]
    Statamic,
    /// GitHub issues or discussions as JSON
    #[value(aliases = ["utterances", "giscus"])]
    Github,
    /// Netlify Forms, postil's CSV export or any spreadsheet
    #[value(alias = "netlify")]
    Csv,
    /// postil's JSON export, or any of its comment files
    #[value(alias = "postil")]
    Json,
}

impl Source {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether an id names one comment in the whole source, which is then known again even if its page has moved.
    fn has_global_ids(self) -> bool {
        matches!(self, Self::Wordpress | Self::Disqus | Self::Isso | Self::Github | Self::Statamic)
    }

    pub(crate) fn detect(path: &Path) -> Result<Self> {
        let found = if path.is_dir() { Self::of_folder(path)? } else { Self::of_file(path)? };
        found.ok_or_else(|| {
            Diagnostic::new(format!("cannot tell the format of {}", path.display())).with_hint(
                "name it with --format; `postil import --help` lists the formats. Unpack a ZIP or XLSX file first",
            )
        })
    }

    fn of_file(path: &Path) -> Result<Option<Self>> {
        let head = Input::new(path).head()?;
        let start = head.trim_start();
        let extension = path
            .extension()
            .and_then(|extension| extension.to_str())
            .unwrap_or_default()
            .to_ascii_lowercase();
        Ok(match start.chars().next() {
            _ if head.starts_with("SQLite format 3") => Some(Self::Isso),
            _ if head.starts_with("PK\u{3}\u{4}") => None,
            _ if matches!(extension.as_str(), "csv" | "tsv") && !start.starts_with('<') => {
                Some(Self::Csv)
            }
            Some('<') if head.contains("<disqus") && !head.contains("<rss") => Some(Self::Disqus),
            Some('<') => (head.contains("<rss") || head.contains("wordpress.org/export"))
                .then_some(Self::Wordpress),
            Some('[' | '{') if github::looks_like(&head) => Some(Self::Github),
            Some('[' | '{') => Some(Self::Json),
            _ if matches!(
                extension.as_str(),
                "json" | "jsonl" | "yml" | "yaml" | "toml" | "md"
            ) =>
            {
                Some(Self::Json)
            }
            _ => {
                (head.contains([',', ';', '\t', '|']) && !head.contains('\0')).then_some(Self::Csv)
            }
        })
    }

    fn of_folder(path: &Path) -> Result<Option<Self>> {
        let files =
            Folder::root(&folders::comments_in(path))?.list("", Listing::Visible, &mut Vec::new());
        let mut data_files =
            files.iter().filter(|file| crate::store::Layout::of(file).is_some()).peekable();
        let is_github = |file: &String| {
            file.ends_with(".json")
                && Self::of_file(&path.join(file)).is_ok_and(|found| found == Some(Self::Github))
        };
        Ok(match data_files.peek() {
            None => None,
            Some(_) if files.iter().any(|file| url::split_name(file).1 == meerkat::FILE) => {
                Some(Self::Meerkat)
            }
            Some(_) if files.iter().take(20).any(is_github) => Some(Self::Github),
            Some(_) => Some(if data_files.all(|file| folders::is_submission(file)) {
                Self::Statamic
            } else {
                Self::Staticman
            }),
        })
    }

    pub(crate) fn read(self, path: &Path, intake: &mut Intake<'_>) -> Result<()> {
        match self {
            Self::Wordpress => wordpress::read(path, intake),
            Self::Disqus => disqus::read(path, intake),
            Self::Isso => isso::read(path, intake),
            Self::Meerkat => meerkat::read(path, intake),
            Self::Staticman | Self::Statamic | Self::Json => folders::read(path, self, intake),
            Self::Github => github::read(path, intake),
            Self::Csv => csv::read(path, intake),
        }
    }
}

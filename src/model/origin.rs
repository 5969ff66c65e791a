//! Where a comment comes from, and what its source said and left unsaid.

use std::sync::Arc;

use super::Field;

/// A system that keeps comments, or a kind of file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
pub(crate) enum System {
    /// A WordPress export (WXR)
    #[value(alias = "wxr")]
    Wordpress,
    /// A Disqus export
    Disqus,
    /// Blogger's backup or Takeout feed
    Blogger,
    /// Isso's SQLite file
    Isso,
    /// Cusdis's SQLite file, or its tables as JSON
    Cusdis,
    /// Valine's comments, or LeanCloud's backup of them
    #[value(alias = "leancloud")]
    Valine,
    /// Waline's export or SQLite file
    Waline,
    /// Twikoo's export
    Twikoo,
    /// Artalk's .artrans file
    Artalk,
    /// Remark42's backup
    Remark42,
    /// An export of Commento or Comentario
    #[value(alias = "comentario")]
    Commento,
    /// The mentions of webmention.io
    #[value(alias = "webmention.io")]
    Webmention,
    /// Meerkat's folders
    Meerkat,
    /// Staticman's folders, or any others of comment files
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
    /// postil's JSON export, or any one file of comments
    #[default]
    #[value(alias = "postil")]
    Json,
}

impl System {
    /// Its name in reports and in stored keys.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Wordpress => "wordpress",
            Self::Disqus => "disqus",
            Self::Blogger => "blogger",
            Self::Isso => "isso",
            Self::Cusdis => "cusdis",
            Self::Valine => "valine",
            Self::Waline => "waline",
            Self::Twikoo => "twikoo",
            Self::Artalk => "artalk",
            Self::Remark42 => "remark42",
            Self::Commento => "commento",
            Self::Webmention => "webmention",
            Self::Meerkat => "meerkat",
            Self::Staticman => "staticman",
            Self::Statamic => "statamic",
            Self::Github => "github",
            Self::Csv => "csv",
            Self::Json => "json",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        <Self as clap::ValueEnum>::value_variants()
            .iter()
            .copied()
            .find(|system| system.name() == name)
    }

    /// Whether each site names the keys as it likes, so that their meaning has to be worked out.
    pub(crate) fn has_free_keys(self) -> bool {
        matches!(self, Self::Staticman | Self::Statamic | Self::Csv | Self::Json)
    }

    /// Whether an id names one comment in the whole source, wherever its page has moved.
    pub(crate) fn has_global_ids(self) -> bool {
        !matches!(self, Self::Meerkat | Self::Staticman | Self::Csv | Self::Json)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// Its file, as messages name it.
    pub file: Option<Arc<str>>,
    /// Its place in a file that holds many, from 0.
    pub item: Option<u32>,
    pub system: System,
    /// Whether postil wrote it. Every key then means what the manual says, and nothing is guessed.
    pub is_native: bool,
    /// Whether it lies in an export or a database, which postil reads but never changes.
    pub is_read_only: bool,
    /// Whether its text lies in a file of its own, beside the one with its keys.
    pub has_text_beside: bool,
    pub id_source: IdSource,
    pub thread_source: ThreadSource,
    /// The fields for which its source has a key, even a blank one.
    pub keyed: FieldSet,
    /// A Staticman reply names the Nth top-level comment of its folder.
    pub replies_to_position: Option<u32>,
    /// Its date as if `timezone` were UTC, which no setting changes.
    pub written_date: Option<i64>,
    /// What is only known of few comments.
    pub rare: Option<Box<Rare>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rare {
    /// The keys whose meaning was told from their values.
    pub guessed: Vec<(String, Field)>,
    /// The thread that its file or folder gives, where a key of its own overruled that.
    pub filed_under: Option<String>,
    /// The id of the comment that it lies inside, where a key of its own names another parent.
    pub outer: Option<String>,
    /// What tells it from all others in its source, where that is not its id.
    pub source_id: Option<String>,
}

impl Origin {
    pub(crate) fn rare_mut(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    /// The field that a key was taken for by its values, if it was.
    pub(crate) fn guess_for(&self, key: &str) -> Option<Field> {
        self.guessed().iter().find(|(guessed, _)| guessed == key).map(|(_, field)| *field)
    }

    pub(crate) fn guessed(&self) -> &[(String, Field)] {
        self.rare.as_ref().map_or(&[], |rare| &rare.guessed)
    }
}

/// What gives a comment its id.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum IdSource {
    #[default]
    Key,
    FileName,
    /// Its place in a file of many, which shifts when one before it goes.
    Position,
}

/// What gives a comment its thread.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum ThreadSource {
    #[default]
    Key,
    Folder,
    /// The name of its own file, which lies in no thread's folder.
    LooseFile,
    /// The name of a file of many, or the key of its list.
    List,
}

/// Some of a comment's fields.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FieldSet(u32);

impl FieldSet {
    pub(crate) fn insert(&mut self, field: Field) {
        self.0 |= 1 << field as u32;
    }

    pub(crate) fn contains(self, field: Field) -> bool {
        self.0 & (1 << field as u32) != 0
    }
}

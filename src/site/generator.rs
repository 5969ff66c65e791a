//! Telling which other generator a folder belongs to.

use std::path::Path;

/// A static site generator whose output postil can be run over.
pub(crate) struct Generator {
    pub kind: GeneratorKind,
    pub name: &'static str,
    /// The command that builds its site.
    pub command: &'static str,
    /// The folder that it builds into, unless told otherwise.
    pub output: &'static str,
    signs: &'static [Sign],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GeneratorKind {
    Astro,
    Docusaurus,
    Eleventy,
    Hexo,
    Hugo,
    Jekyll,
    MdBook,
    MkDocs,
    Nikola,
    Pelican,
    Sphinx,
    Zola,
}

/// What shows that a folder is a generator's.
enum Sign {
    /// A file of this name, with any of the endings that settings have.
    Settings(&'static str),
    /// A file, and a word in it.
    Says(&'static str, &'static str),
}

pub(crate) const SETTINGS_ENDINGS: [&str; 10] =
    ["toml", "yml", "yaml", "json", "js", "mjs", "cjs", "ts", "mts", "py"];

/// Jekyll comes last: Hexo's settings have the same name, and many sites keep an old `_config.yml`.
const ALL: [Generator; 12] = [
    Generator {
        kind: GeneratorKind::Hugo,
        name: "Hugo",
        command: "hugo",
        output: "public",
        signs: &[
            Sign::Settings("hugo"),
            Sign::Settings("config/_default/hugo"),
            Sign::Settings("config/_default/config"),
            Sign::Says("config.toml", "baseurl"),
            Sign::Says("config.yaml", "baseurl"),
            Sign::Says("config.yml", "baseurl"),
            Sign::Says("config.json", "\"baseurl\""),
            Sign::Says("config.toml", "languagecode"),
            Sign::Says("config.yaml", "languagecode"),
        ],
    },
    Generator {
        kind: GeneratorKind::Zola,
        name: "Zola",
        command: "zola build",
        output: "public",
        signs: &[Sign::Says("config.toml", "base_url"), Sign::Settings("zola")],
    },
    Generator {
        kind: GeneratorKind::Hexo,
        name: "Hexo",
        command: "npx hexo generate",
        output: "public",
        signs: &[Sign::Says("package.json", "\"hexo\"")],
    },
    Generator {
        kind: GeneratorKind::Eleventy,
        name: "Eleventy",
        command: "npx @11ty/eleventy",
        output: "_site",
        signs: &[
            Sign::Settings(".eleventy"),
            Sign::Settings("eleventy.config"),
            Sign::Settings(".config/eleventy"),
            Sign::Says("package.json", "@11ty/eleventy"),
        ],
    },
    Generator {
        kind: GeneratorKind::MkDocs,
        name: "MkDocs",
        command: "mkdocs build",
        output: "site",
        signs: &[Sign::Settings("mkdocs")],
    },
    Generator {
        kind: GeneratorKind::Astro,
        name: "Astro",
        command: "npx astro build",
        output: "dist",
        signs: &[Sign::Settings("astro.config")],
    },
    Generator {
        kind: GeneratorKind::Docusaurus,
        name: "Docusaurus",
        command: "npx docusaurus build",
        output: "build",
        signs: &[Sign::Settings("docusaurus.config")],
    },
    Generator {
        kind: GeneratorKind::Pelican,
        name: "Pelican",
        command: "pelican",
        output: "output",
        signs: &[Sign::Settings("pelicanconf")],
    },
    Generator {
        kind: GeneratorKind::Nikola,
        name: "Nikola",
        command: "nikola build",
        output: "output",
        signs: &[Sign::Says("conf.py", "blog_title")],
    },
    Generator {
        kind: GeneratorKind::Sphinx,
        name: "Sphinx",
        command: "sphinx-build -M html . _build",
        output: "_build/html",
        signs: &[Sign::Says("conf.py", "html_theme")],
    },
    Generator {
        kind: GeneratorKind::MdBook,
        name: "mdBook",
        command: "mdbook build",
        output: "book",
        signs: &[Sign::Says("book.toml", "[book]"), Sign::Says("book.toml", "=")],
    },
    Generator {
        kind: GeneratorKind::Jekyll,
        name: "Jekyll",
        command: "bundle exec jekyll build",
        output: "_site",
        signs: &[Sign::Settings("_config"), Sign::Says("Gemfile", "jekyll")],
    },
];

impl Generator {
    /// Finds the generator whose settings lie in a folder.
    pub(crate) fn of(root: &Path) -> Option<&'static Self> {
        ALL.iter().find(|generator| generator.signs.iter().any(|sign| sign.is_in(root)))
    }

    /// Says how postil is run on such a site.
    pub(crate) fn advice(&self) -> String {
        let Self { name, command, output, .. } = self;
        format!(
            "this is a site of {name}'s; to keep it as it is and add comments and search, \
             run `{command}` and then `postil inject {output}`"
        )
    }
}

impl Sign {
    fn is_in(&self, root: &Path) -> bool {
        match self {
            Self::Settings(stem) => SETTINGS_ENDINGS
                .iter()
                .any(|ending| root.join(format!("{stem}.{ending}")).is_file()),
            Self::Says(file, word) => {
                let bytes = std::fs::read(root.join(file)).unwrap_or_default();
                String::from_utf8_lossy(&bytes).to_lowercase().contains(word)
            }
        }
    }
}

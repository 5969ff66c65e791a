//! What each generator calls the facts about a site.

use crate::site::GeneratorKind as Kind;

/// The keys under which a generator keeps each fact.
pub(super) struct Names {
    pub title: &'static [&'static str],
    pub language: &'static [&'static str],
    pub address: &'static [&'static str],
    /// A sub-path that is added to the address.
    pub sub_path: &'static [&'static str],
    pub timezone: &'static [&'static str],
    pub output: &'static [&'static str],
    pub input: &'static [&'static str],
    pub usual_input: &'static str,
}

impl Names {
    pub(super) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Hugo => HUGO,
            Kind::Zola => ZOLA,
            Kind::Jekyll => JEKYLL,
            Kind::Hexo => HEXO,
            Kind::Eleventy => ELEVENTY,
            Kind::MkDocs => MKDOCS,
            Kind::Astro => ASTRO,
            Kind::Docusaurus => DOCUSAURUS,
            Kind::Pelican => PELICAN,
            Kind::Nikola => NIKOLA,
            Kind::Sphinx => SPHINX,
            Kind::MdBook => MDBOOK,
        }
    }
}

const USUAL: Names = Names {
    title: &["title"],
    language: &[],
    address: &[],
    sub_path: &[],
    timezone: &[],
    output: &[],
    input: &[],
    usual_input: ".",
};

const HUGO: Names = Names {
    language: &["locale", "languageCode", "defaultContentLanguage"],
    address: &["baseURL"],
    timezone: &["timeZone"],
    output: &["publishDir"],
    input: &["contentDir"],
    usual_input: "content",
    ..USUAL
};

const ZOLA: Names = Names {
    language: &["default_language"],
    address: &["base_url"],
    output: &["output_dir"],
    usual_input: "content",
    ..USUAL
};

const JEKYLL: Names = Names {
    language: &["lang", "locale", "language"],
    address: &["url"],
    sub_path: &["baseurl"],
    timezone: &["timezone"],
    output: &["destination"],
    input: &["source"],
    ..USUAL
};

const HEXO: Names = Names {
    language: &["language"],
    address: &["url"],
    timezone: &["timezone"],
    output: &["public_dir"],
    input: &["source_dir"],
    usual_input: "source",
    ..USUAL
};

const ELEVENTY: Names = Names {
    title: &[],
    sub_path: &["pathPrefix"],
    output: &["dir.output"],
    input: &["dir.input"],
    ..USUAL
};

const MKDOCS: Names = Names {
    title: &["site_name"],
    language: &["theme.language", "theme.locale"],
    address: &["site_url"],
    output: &["site_dir"],
    input: &["docs_dir"],
    usual_input: "docs",
    ..USUAL
};

const ASTRO: Names = Names {
    language: &["defaultLocale"],
    address: &["site"],
    sub_path: &["base"],
    output: &["outDir"],
    input: &["srcDir"],
    usual_input: "src",
    ..USUAL
};

const DOCUSAURUS: Names =
    Names { language: &["defaultLocale"], address: &["url"], sub_path: &["baseUrl"], ..USUAL };

const PELICAN: Names = Names {
    title: &["SITENAME"],
    language: &["DEFAULT_LANG"],
    address: &["SITEURL"],
    timezone: &["TIMEZONE"],
    output: &["OUTPUT_PATH"],
    input: &["PATH"],
    usual_input: "content",
    ..USUAL
};

const NIKOLA: Names = Names {
    title: &["BLOG_TITLE"],
    language: &["DEFAULT_LANG"],
    address: &["SITE_URL"],
    timezone: &["TIMEZONE"],
    output: &["OUTPUT_FOLDER"],
    ..USUAL
};

const SPHINX: Names =
    Names { title: &["project"], language: &["language"], address: &["html_baseurl"], ..USUAL };

const MDBOOK: Names = Names {
    title: &["book.title"],
    language: &["book.language"],
    address: &["output.html.site-url"],
    output: &["build.build-dir"],
    input: &["book.src"],
    usual_input: "src",
    ..USUAL
};

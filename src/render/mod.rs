//! Tera, themes, and what templates see.
//!
//! [`Renderer::new`] compiles a [`Theme`]'s templates, with postil's `filters` and `functions`.
//! [`Renderer::page`] then makes one file: it chooses the template, and gives it the `context` of
//! that file. Each variable has a file here, with a struct that names its keys: `page`, `result`,
//! `comment`, `pager`, `navigation` and `form`. `feeds` makes the files that are no pages, and
//! `language` gives templates and scripts their words.

mod comment;
mod comment_text;
mod context;
mod errors;
mod feeds;
mod filters;
mod form;
mod functions;
mod language;
mod navigation;
mod outline;
mod page;
mod pager;
mod result;
mod theme;
mod values;
mod variables;

use std::sync::Arc;

pub(crate) use feeds::Sitemap;
pub(crate) use form::thanks_file;
use functions::Indexes;
pub(crate) use language::STRINGS_SCRIPT;
pub(crate) use outline::outline;
pub(crate) use pager::Place;
use tera::{Context, Tera, Value};
pub(crate) use theme::{Asset, Theme};
use variables::Variables;

use crate::blocks::Responses;
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::formats::{SettingError, SettingsFile};
use crate::model::{CommentIndex, Page, PageIndex};
use crate::plan::{Kind, Plan, View};
use crate::site::Site;

const DOCS_TEMPLATE: &str = "documentation-search/_default.html";

/// Makes the files of a plan from a theme's templates.
pub(crate) struct Renderer {
    tera: Tera,
    theme: Arc<Theme>,
    variables: Arc<Variables>,
    calls_search: bool,
    pub indexes: Indexes,
}

impl Renderer {
    pub(crate) fn new(plan: Plan, theme: Arc<Theme>) -> Result<Self> {
        let mut renderer = Self { theme, ..Self::without_templates(plan) };
        let Self { tera, theme, variables, calls_search, indexes } = &mut renderer;
        // A comment is escaped whatever the name of the template that shows it.
        tera.autoescape_on([""]);
        filters::register(tera, &variables.plan.site.config);
        functions::register(tera, variables);
        *tera.global_context() = variables.global_context();

        // Tera refuses a call of a function that it does not have. So templates that compile
        // without `search` cannot call it, and their pages need not wait for the indexes.
        let texts = theme.templates.iter().map(|(name, template)| (name, &template.text));
        if tera.add_raw_templates(texts.clone()).is_err() {
            functions::register_search(tera, variables, indexes);
            tera.add_raw_templates(texts).map_err(|error| errors::explain(theme, &error))?;
            *calls_search = true;
        }
        Ok(renderer)
    }

    /// Makes a renderer that only gives values, so that no fault in a template gets in the way.
    pub(crate) fn without_templates(plan: Plan) -> Self {
        Self {
            tera: Tera::default(),
            theme: Arc::default(),
            variables: Arc::new(Variables::new(plan)),
            calls_search: false,
            indexes: Indexes::default(),
        }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.variables.plan
    }

    pub(crate) fn site(&self) -> &Site {
        &self.plan().site
    }

    pub(crate) fn config(&self) -> &Config {
        self.plan().config()
    }

    pub(crate) fn theme(&self) -> &Arc<Theme> {
        &self.theme
    }

    /// Whether a template calls `search(...)`, for which the indexes must be made first.
    pub(crate) fn calls_search(&self) -> bool {
        self.calls_search
    }

    /// What rendering has found to warn of so far, in the same order on every run.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        self.variables.warnings()
    }

    /// A page's text as HTML.
    pub(crate) fn content(&self, page: PageIndex) -> Value {
        self.variables.content(page)
    }

    /// A comment's text as HTML.
    pub(crate) fn comment_html(&self, comment: CommentIndex) -> Value {
        self.variables.comment_html(comment)
    }

    /// The variables of one numbered file of a page.
    pub(crate) fn page_context(&self, view: &View, numbers: &[usize]) -> Context {
        self.variables.page_context(view, numbers)
    }

    /// A block's result as templates see it. Without a `place` it has the items of all pages.
    pub(crate) fn result(&self, responses: &Responses, place: Option<Place<'_>>) -> Value {
        self.variables.result(responses, place).into()
    }

    /// The file that says where a page's comments lie among its numbered files.
    pub(crate) fn anchors(&self, view: &View) -> Vec<u8> {
        self.variables.anchors(view)
    }

    /// Renders a template. `view` is the page that its functions are called on, and gives it
    /// its language.
    pub(crate) fn render(
        &self,
        template: &str,
        context: &Context,
        view: Option<&View>,
    ) -> Result<Vec<u8>> {
        let config = self.config();
        let tag = view.map_or(config.language.as_str(), |view| config.language_of(&view.page));
        let rendered = language::in_language(config.languages.find(tag), || {
            functions::on_page(view, || self.tera.render(template, context))
        });
        let error = match rendered {
            Ok(text) => return Ok(text.into_bytes()),
            Err(error) => error,
        };

        let fault = errors::explain(&self.theme, &error).in_file(self.theme.file_of(template));
        Err(match view {
            Some(view) => {
                fault.reworded(|cause| format!("{cause} (while rendering {})", view.page.url))
            }
            None => fault,
        })
    }

    /// Makes one numbered file of a page.
    pub(crate) fn page(&self, view: &View, numbers: &[usize]) -> Result<Vec<u8>> {
        let chosen = self.chosen_template(&view.page)?;
        let template = chosen.as_deref().unwrap_or_else(|| self.usual_template(view));
        self.render(template, &self.page_context(view, numbers), Some(view))
    }

    /// The template that a page's front matter names, with or without `.html`.
    fn chosen_template(&self, page: &Page) -> Result<Option<String>> {
        let Some(name) = page.setting("template") else { return Ok(None) };
        for candidate in [name.clone(), format!("{name}.html")] {
            if self.tera.contains_template(&candidate) {
                return Ok(Some(candidate));
            }
        }
        let fault = SettingError::new(format!("unknown template `{name}`"))
            .with_hint(suggest(&name, self.theme.templates.keys()));
        Err(SettingsFile { file: &page.file, text: &page.source }.locate(fault.under("template")))
    }

    fn usual_template(&self, view: &View) -> &'static str {
        let theme = &self.theme;
        match view.kind {
            Kind::Page => "page.html",
            // A site that has restyled only its pages expects that of the home page that it
            // wrote, too.
            Kind::Home
                if view.index.is_some()
                    && theme.is_own("page.html")
                    && !theme.is_own("index.html") =>
            {
                "page.html"
            }
            Kind::Home => "index.html",
            Kind::List => "list.html",
            Kind::Tags => "tags.html",
            Kind::Search => "search.html",
            Kind::NotFound => "404.html",
        }
    }

    /// Renders a page as the `docs:` provider reads it. `None` where that is simply its content.
    pub(crate) fn for_docs(&self, index: PageIndex) -> Result<Option<String>> {
        let page = &self.site().threads.pages[index];
        let folder =
            format!("documentation-search/{}", page.collection.as_deref().unwrap_or_default());
        let of_blueprint =
            page.setting("blueprint").map(|blueprint| format!("{folder}/{blueprint}.html"));
        let mut names = of_blueprint
            .into_iter()
            .chain([format!("{folder}/_default.html"), DOCS_TEMPLATE.to_owned()]);
        let Some(name) = names.find(|name| self.theme.is_own(name)) else { return Ok(None) };

        let mut context = Context::new();
        context.insert_value("page", self.variables.page_with_content(index));
        let html = self.render(&name, &context, self.plan().view_of(index))?;
        Ok(Some(String::from_utf8_lossy(&html).into_owned()))
    }
}

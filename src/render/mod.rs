//! Tera, themes, and what templates see.

mod comment;
mod context;
mod feeds;
mod filters;
mod form;
mod functions;
mod outline;
mod pager;
mod result;
mod theme;
mod values;
mod variables;

use std::sync::{Arc, OnceLock};

use comment::Detail;
pub(crate) use feeds::Sitemap;
use indexmap::IndexMap;
pub(crate) use result::Place;
use tera::{Context, ErrorKind, Tera, Value};
pub(crate) use theme::{Asset, Theme};
use variables::Variables;

use crate::blocks::Responses;
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::formats::{SettingError, SettingsFile};
use crate::markup::SafeHtml;
use crate::model::{Comment, PageIndex};
use crate::plan::{Kind, Plan, View};
use crate::search::Index;
use crate::site::Site;

/// The local indexes by name, once they are made, for the `search` function.
pub(crate) type Indexes = Arc<OnceLock<IndexMap<String, Index>>>;

const DOCS_TEMPLATE: &str = "documentation-search/_default.html";

pub(crate) struct Renderer {
    tera: Tera,
    theme: Arc<Theme>,
    variables: Arc<Variables>,
    pub indexes: Indexes,
}

impl Renderer {
    pub(crate) fn new(plan: Plan, theme: Arc<Theme>) -> Result<Self> {
        let variables = Arc::new(Variables::new(plan, theme.detail()));
        let indexes = Indexes::default();
        let mut tera = Tera::default();
        // A comment is escaped whatever the name of the template that shows it.
        tera.autoescape_on([""]);
        filters::register(&mut tera, &variables.plan.site.config);
        functions::register(&mut tera, &variables, &indexes);
        *tera.global_context() = variables.global_context();
        let added = tera.add_raw_templates(
            theme.templates.iter().map(|(name, template)| (name, &template.text)),
        );
        added.map_err(|error| explain(&theme, &error))?;
        Ok(Self { tera, theme, variables, indexes })
    }

    /// Makes a renderer that only gives values, so that no fault in a template gets in the way.
    pub(crate) fn without_templates(plan: Plan) -> Self {
        Self {
            tera: Tera::default(),
            theme: Arc::default(),
            variables: Arc::new(Variables::new(plan, Detail::Whole)),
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
        self.theme.searches()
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
    pub(crate) fn safe_html(&self, comment: &Comment) -> SafeHtml {
        self.variables.safe_html(comment)
    }

    /// The variables of one numbered file of a page.
    pub(crate) fn page_context(&self, view: &View, numbers: &[usize]) -> Context {
        self.variables.page_context(view, numbers)
    }

    /// A block's result as templates see it. Without a `place` it has the items of all pages.
    pub(crate) fn result(&self, responses: &Arc<Responses>, place: Option<Place<'_>>) -> Value {
        self.variables.result(responses, place, false).into()
    }

    /// The file that says where a page's comments lie among its numbered files.
    pub(crate) fn anchors(&self, view: &View) -> Vec<u8> {
        self.variables.anchors(view)
    }

    /// `view` is the page that `responses(...)` calls its own.
    pub(crate) fn render(
        &self,
        template: &str,
        context: &Context,
        view: Option<&View>,
    ) -> Result<Vec<u8>> {
        let mut output = Vec::with_capacity(16_384);
        let rendered = functions::on_page(view.and_then(|view| view.index), || {
            self.tera.render_to(template, context, &mut output)
        });
        rendered.map(|()| output).map_err(|error| {
            let fault = explain(&self.theme, &error).in_file(self.theme.file_of(template));
            view.map_or(fault.clone(), |view| {
                fault.reworded(|cause| format!("{cause} (while rendering {})", view.page.url))
            })
        })
    }

    /// One numbered file of a page.
    pub(crate) fn page(&self, view: &View, numbers: &[usize]) -> Result<Vec<u8>> {
        let page = &view.page;
        let template = match page.setting("template") {
            Some(name) => [name.clone(), format!("{name}.html")]
                .into_iter()
                .find(|name| self.tera.contains_template(name))
                .ok_or_else(|| {
                    let fault = SettingError::new(format!("unknown template `{name}`"))
                        .with_hint(suggest(&name, self.theme.templates.keys()));
                    SettingsFile { file: &page.file, text: &page.source }
                        .locate(fault.under("template"))
                })?,
            None => self.usual_template(view).to_owned(),
        };
        self.render(&template, &self.variables.page_context(view, numbers), Some(view))
    }

    fn usual_template(&self, view: &View) -> &'static str {
        let is_own = |name: &str| self.theme.is_own(name);
        match view.kind {
            Kind::Page => "page.html",
            // A site that has restyled only its pages expects that of the home page that it wrote, too.
            Kind::Home if view.index.is_some() && is_own("page.html") && !is_own("index.html") => {
                "page.html"
            }
            Kind::Home => "index.html",
            Kind::List => "list.html",
            Kind::Tags => "tags.html",
            Kind::Search => "search.html",
            Kind::NotFound => "404.html",
        }
    }

    /// A page as the `docs:` provider reads it; `None` where that is simply its content.
    pub(crate) fn for_docs(&self, index: PageIndex) -> Result<Option<String>> {
        let page = &self.variables.plan.site.threads.pages[index];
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
        let html = self.render(&name, &context, self.variables.plan.view_of(index))?;
        Ok(Some(String::from_utf8_lossy(&html).into_owned()))
    }
}

fn explain(theme: &Theme, error: &tera::Error) -> Diagnostic {
    let placed = |message: &str, name: &str, line: usize, column: usize| {
        let text = theme.templates.get(name).map_or("", |template| &template.text);
        let fault =
            Diagnostic::new(message).at_position(text, line, column).in_file(theme.file_of(name));
        match text
            .lines()
            .nth(line.saturating_sub(1))
            .is_some_and(|line| line.contains("% macro ") || line.contains("%- macro "))
        {
            true => fault.with_hint(
                "Tera 2 has components in place of macros: {% component name(argument) %}",
            ),
            false => fault,
        }
    };
    match error.kind() {
        ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => placed(
            report.message(),
            report.filename(),
            report.span().start_line,
            report.span().start_col,
        ),
        ErrorKind::MissingParent { current, parent } => {
            let line = theme.templates.get(current).and_then(|template| {
                template.text.lines().position(|line| line.contains("extends"))
            });
            placed(&format!("unknown template `{parent}`"), current, line.unwrap_or(0) + 1, 0)
                .with_hint(suggest(parent, theme.templates.keys()))
        }
        // Faults found once all templates are read come as text, laid out as ours are.
        _ => {
            let report = error.to_string();
            let message = report.lines().next().unwrap_or_default().trim_start_matches("error: ");
            let place = report.lines().find_map(|line| {
                let mut parts = line.trim_start().strip_prefix("--> ")?.rsplitn(3, ':');
                let (column, line) =
                    (parts.next()?.parse::<usize>().ok()?, parts.next()?.parse().ok()?);
                Some(placed(message, parts.next()?, line, column.saturating_sub(1)))
            });
            place.unwrap_or_else(|| Diagnostic::new(report.trim()))
        }
    }
}

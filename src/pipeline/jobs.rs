//! Every file of the output by its path, and the check that no two claim one path.

use foldhash::HashSet;
use indexmap::IndexMap;
use indexmap::map::Entry;

use super::manifest;
use crate::diagnostic::{Diagnostic, Result};
use crate::inject::Documents;
use crate::model::url;
use crate::plan::{Plan, View, ViewIndex};
use crate::render::{Asset, Renderer, STRINGS_SCRIPT, Sitemap, Theme, thanks_file};

/// A page with more numbered files than this is refused.
const MAX_FILES_A_PAGE: usize = 100_000;
const SEARCH_SCRIPT: &str = "search/search.js";

pub(super) type Jobs = IndexMap<String, Job, foldhash::fast::RandomState>;

/// How one file of the output is made.
pub(super) enum Job {
    /// A page, with each of its instances at one of the `numbers`.
    Page {
        view: ViewIndex,
        numbers: Vec<usize>,
    },
    /// The list of where a page's comments lie among its numbered files.
    Anchors(ViewIndex),
    Redirect(ViewIndex),
    Copy(Asset),
    PageFeed,
    CommentFeed,
    Sitemap(Sitemap),
    SearchScript,
    /// The words that the theme's scripts show.
    Strings,
    /// The page that a form leads to.
    Thanks,
}

/// Lists the files of the output, apart from those of the search indexes.
pub(super) fn list(
    renderer: &Renderer,
    documents: Option<&Documents>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Jobs> {
    let plan = renderer.plan();
    let jobs = Jobs::with_capacity_and_hasher(plan.views.len() * 5 / 4, Default::default());
    let mut list = JobList { jobs, plan };

    match documents {
        Some(documents) => {
            list.copy(documents.others());
            list.add_pages()?;
            list.add_search_script(documents.has(SEARCH_SCRIPT), warnings);
            list.add_assets_for_slots(renderer);
        }
        None => {
            let assets = attachments(plan).chain(renderer.theme().assets.clone());
            list.copy(assets.filter(|(path, asset)| can_be_copied(path, asset, warnings)));
            list.add_pages()?;
            list.add_search_script(false, warnings);
            list.add_redirects(warnings);
            list.add_feeds(renderer.theme());
        }
    }

    list.offer(STRINGS_SCRIPT, Job::Strings);
    if let Some(path) = thanks_file(plan.config()) {
        list.offer(&path, Job::Thanks);
    }

    list.refuse_files_as_folders()?;
    list.refuse_clashes_with_indexes()?;
    Ok(list.jobs)
}

/// The files of the content folder that are published, each with its path in the output.
fn attachments(plan: &Plan) -> impl Iterator<Item = (String, Asset)> {
    plan.site.attachments.iter().filter_map(|file| {
        let address = plan.attachment_url(file)?;
        let asset = Asset::File(plan.config().content.clone(), file.clone());
        Some((address[1..].to_owned(), asset))
    })
}

/// Warns of a file whose name the output cannot have, such as that of a folder's icon on macOS.
fn can_be_copied(path: &str, asset: &Asset, warnings: &mut Vec<Diagnostic>) -> bool {
    let Asset::File(folder, file) = asset else { return true };
    if manifest::may_list(path) {
        return true;
    }
    let warning = Diagnostic::warning("this file is left out: the output cannot have its name");
    let hint =
        "remove it, or give it a name without control characters, `\\` or a leading `.postil-`";
    warnings.push(warning.in_file(folder.name(file)).with_hint(hint));
    false
}

struct JobList<'a> {
    jobs: Jobs,
    plan: &'a Plan,
}

impl JobList<'_> {
    /// Adds files that are copied as they are. A later one replaces an earlier one.
    fn copy(&mut self, assets: impl IntoIterator<Item = (String, Asset)>) {
        for (path, asset) in assets {
            self.jobs.insert(path, Job::Copy(asset));
        }
    }

    /// Adds a file, and fails if its path is taken.
    fn claim(&mut self, path: String, job: Job) -> Result<()> {
        match self.jobs.entry(path) {
            Entry::Vacant(free) => {
                free.insert(job);
                Ok(())
            }
            Entry::Occupied(taken) => {
                let first = describe(self.plan, taken.get());
                let second = describe(self.plan, &job);
                let address = taken.key().strip_suffix("index.html").unwrap_or(taken.key());
                Err(Diagnostic::new(format!("{first} and {second} have the same URL, /{address}"))
                    .with_hint("give one of them another `slug` or `url`"))
            }
        }
    }

    /// Adds one of postil's own files, unless the site has a file of that name.
    fn offer(&mut self, path: &str, job: Job) {
        self.jobs.entry(path.to_owned()).or_insert(job);
    }

    fn add_pages(&mut self) -> Result<()> {
        let mut clashes = Vec::new();
        for view in &self.plan.views {
            refuse_too_many_files(view)?;
            for numbers in view.instances.combinations() {
                let path = url::file_of(&view.instances.url(&view.page.url, &numbers));
                // A static file takes the place of a page that postil would add.
                if view.index.is_none() && matches!(self.jobs.get(&path), Some(Job::Copy(_))) {
                    continue;
                }
                if !manifest::may_list(&path) {
                    let message = format!("`{path}` cannot be a file of the output");
                    let fault = Diagnostic::new(message).in_file(&view.page.file);
                    return Err(fault.with_hint("give the page another `slug` or `url`"));
                }
                if let Err(clash) = self.claim(path, Job::Page { view: view.id, numbers }) {
                    clashes.push(clash);
                }
            }
            if let Some(path) = view.anchors_file() {
                self.offer(&path, Job::Anchors(view.id));
            }
        }
        Diagnostic::all(clashes)
    }

    fn add_search_script(&mut self, is_taken: bool, warnings: &mut Vec<Diagnostic>) {
        if self.plan.config().search.indexes.is_empty() {
            return;
        }
        if is_taken {
            let message =
                format!("the site has its own {SEARCH_SCRIPT}, so postil's search box cannot work");
            let hint = "rename that file, or set `[search] enabled = false`";
            warnings.push(Diagnostic::warning(message).with_hint(hint));
        }
        self.offer(SEARCH_SCRIPT, Job::SearchScript);
    }

    /// Adds the styles and scripts that filled slots need in another generator's site.
    fn add_assets_for_slots(&mut self, renderer: &Renderer) {
        for (path, asset) in &renderer.theme().assets {
            if path.starts_with("postil/") && path != "postil/site.css" {
                self.offer(path, Job::Copy(asset.clone()));
            }
        }
    }

    fn add_redirects(&mut self, warnings: &mut Vec<Diagnostic>) {
        for view in &self.plan.views {
            let mut answered = HashSet::default();
            // An alias with a query only ties a thread to the page: no file can answer it.
            for alias in view.page.aliases.iter().filter(|alias| !alias.contains('?')) {
                if let Err(fault) = self.add_redirect(alias, view.id, &mut answered) {
                    let fault = fault.with_hint("no redirect is written");
                    warnings.push(fault.in_file(&view.page.file).into_warning());
                }
            }
        }
    }

    fn add_redirect(
        &mut self,
        alias: &str,
        view: ViewIndex,
        answered: &mut HashSet<String>,
    ) -> Result<()> {
        let address = url::normalise(url::split_suffix(alias).0);
        let Some(address) = address.filter(|to| manifest::may_list(&url::file_of(to))) else {
            let message = format!("the alias `{alias}` is not an address inside the site");
            return Err(Diagnostic::new(message));
        };
        if address == self.plan.view(view).page.url || !answered.insert(address.clone()) {
            return Ok(());
        }
        self.claim(url::file_of(&address), Job::Redirect(view))
    }

    fn add_feeds(&mut self, theme: &Theme) {
        self.offer("atom.xml", Job::PageFeed);
        self.offer("comments.xml", Job::CommentFeed);
        // A sitemap's addresses must be absolute. A site's own template may know the host.
        if self.plan.config().base.origin.is_empty() && !theme.is_own("sitemap.xml") {
            return;
        }
        for sitemap in Sitemap::all(self.plan) {
            self.offer(&sitemap.path(), Job::Sitemap(sitemap));
        }
    }

    /// Fails if a file lies where a search index has its folder or its first file.
    fn refuse_clashes_with_indexes(&self) -> Result<()> {
        for index in &self.plan.config().search.indexes {
            let folder = format!("search/{}", index.name);
            let first_file = format!("{folder}/index.json");
            if let Some(job) = self.jobs.get(&folder).or(self.jobs.get(&first_file)) {
                let file = describe(self.plan, job);
                let message = format!("{file} is in the way of the search index `{}`", index.name);
                return Err(Diagnostic::new(message).with_hint("remove it, or rename the index"));
            }
        }
        Ok(())
    }

    fn refuse_files_as_folders(&self) -> Result<()> {
        for (path, job) in &self.jobs {
            for (end, _) in path.match_indices('/') {
                let folder = &path[..end];
                let Some(other) = self.jobs.get(folder) else { continue };
                let inner = describe(self.plan, job);
                let outer = describe(self.plan, other);
                return Err(Diagnostic::new(format!(
                    "{inner} needs the folder /{folder}/, but {outer} is a file of that name"
                )));
            }
        }
        Ok(())
    }
}

fn refuse_too_many_files(view: &View) -> Result<()> {
    if view.instances.list.iter().map(|instance| instance.pages).sum::<usize>() <= MAX_FILES_A_PAGE
    {
        return Ok(());
    }
    let page = &view.page;
    let message = format!("{} would have more than {MAX_FILES_A_PAGE} numbered pages", page.url);
    Err(Diagnostic::new(message).in_file(&page.file).with_hint("raise `paginate`"))
}

/// Names the source of a file, for a message.
fn describe(plan: &Plan, job: &Job) -> String {
    match job {
        Job::Page { view, numbers } if numbers.iter().any(|&number| number > 1) => {
            format!("a numbered page of {}", plan.view(*view).page.file)
        }
        Job::Page { view, .. } | Job::Anchors(view) => plan.view(*view).page.file.clone(),
        Job::Redirect(view) => format!("an alias of {}", plan.view(*view).page.file),
        Job::Copy(Asset::File(folder, file)) => folder.name(file),
        _ => "a file that postil adds".to_owned(),
    }
}

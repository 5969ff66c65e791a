//! Every file of the output by its path, and the check that no two claim one path.

use indexmap::IndexMap;
use indexmap::map::Entry;

use crate::blocks::Instances;
use crate::diagnostic::{Diagnostic, Result};
use crate::inject::Documents;
use crate::model::url;
use crate::plan::View;
use crate::render::{ANCHORS_FILE, Asset, Renderer, SITEMAP_SIZE};

/// A page with more numbered files than this is refused.
const MAX_FILES_A_PAGE: usize = 100_000;

pub(super) type Jobs = IndexMap<String, Job, foldhash::fast::RandomState>;

pub(super) enum Job {
    /// A view and its page numbers.
    Page(usize, Vec<usize>),
    Anchors(usize),
    Redirect(usize),
    Copy(Asset),
    PageFeed,
    CommentFeed,
    Sitemap {
        part: Option<usize>,
        parts: usize,
    },
    SearchScript,
}

struct Planner<'a> {
    jobs: Jobs,
    views: &'a [View],
}

impl Planner<'_> {
    fn describe(views: &[View], job: &Job) -> String {
        match job {
            Job::Page(view, numbers) if numbers.iter().any(|&number| number > 1) => {
                format!("a numbered page of {}", views[*view].page.file)
            }
            Job::Page(view, _) | Job::Anchors(view) => views[*view].page.file.clone(),
            Job::Redirect(view) => format!("an alias of {}", views[*view].page.file),
            Job::Copy(Asset::File(folder, file)) => folder.name(file),
            _ => "a file that postil adds".to_owned(),
        }
    }

    /// Fails if the path is taken.
    fn claim(&mut self, path: String, job: Job) -> Result<()> {
        match self.jobs.entry(path) {
            Entry::Vacant(free) => {
                free.insert(job);
                Ok(())
            }
            Entry::Occupied(taken) => {
                let [first, second] =
                    [taken.get(), &job].map(|job| Self::describe(self.views, job));
                let address = taken.key().strip_suffix("index.html").unwrap_or(taken.key());
                Err(Diagnostic::new(format!("{first} and {second} have the same URL, /{address}"))
                    .with_hint("give one of them another `slug` or `url`"))
            }
        }
    }

    fn refuse_files_as_folders(&self) -> Result<()> {
        for (path, job) in &self.jobs {
            let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
            if let Some((file, other)) = folders.find_map(|folder| self.jobs.get_key_value(folder))
            {
                let [inner, outer] = [job, other].map(|job| Self::describe(self.views, job));
                return Err(Diagnostic::new(format!(
                    "{inner} needs the folder /{file}/, but {outer} is a file of that name"
                )));
            }
        }
        Ok(())
    }

    /// For what postil adds unless the site has a file of that name.
    fn offer(&mut self, path: &str, job: Job) {
        self.jobs.entry(path.to_owned()).or_insert(job);
    }
}

pub(super) fn plan(
    renderer: &Renderer,
    documents: Option<&Documents>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Jobs> {
    let (scene, views) = (&renderer.scene, &renderer.scene.plan.views);
    let site = &scene.plan.site;
    let mut planner = Planner {
        jobs: Jobs::with_capacity_and_hasher(views.len() * 5 / 4, Default::default()),
        views,
    };
    let copies: Vec<(String, Asset)> = match documents {
        Some(documents) => documents.others().collect(),
        None => {
            let attachment = |file: &String| {
                Some((
                    scene.attachment_url(file)?[1..].to_owned(),
                    Asset::File(site.config.content.clone(), file.clone()),
                ))
            };
            site.attachments
                .iter()
                .filter_map(attachment)
                .chain(renderer.theme.assets.clone())
                .collect()
        }
    };
    planner.jobs.extend(copies.into_iter().map(|(path, asset)| (path, Job::Copy(asset))));

    let mut faults = Vec::new();
    for (at, view) in views.iter().enumerate() {
        if view.instances.list.iter().map(|(_, pages)| pages).sum::<usize>() > MAX_FILES_A_PAGE {
            let message =
                format!("{} would have more than {MAX_FILES_A_PAGE} numbered pages", view.page.url);
            return Err(Diagnostic::new(message)
                .in_file(&view.page.file)
                .with_hint("raise `paginate`"));
        }
        for numbers in view.instances.combinations() {
            let path = url::file_of(&view.instances.url(&view.page.url, &numbers));
            // A static file takes the place of a page that postil would add.
            if view.index.is_some() || !matches!(planner.jobs.get(&path), Some(Job::Copy(_))) {
                faults.extend(planner.claim(path, Job::Page(at, numbers)).err());
            }
        }
        if scene.has_anchors(view) {
            planner.offer(
                &(Instances::folder(&view.page.url)[1..].to_owned() + ANCHORS_FILE),
                Job::Anchors(at),
            );
        }
    }
    Diagnostic::all(faults)?;

    if !site.config.search.indexes.is_empty() {
        if documents.is_some_and(|documents| documents.has("search/search.js")) {
            let clash = Diagnostic::warning(
                "the site has its own search/search.js, so postil's search box cannot work",
            );
            warnings.push(clash.with_hint("rename that file, or set `[search] enabled = false`"));
        }
        planner.offer("search/search.js", Job::SearchScript);
    }
    if documents.is_some() {
        let needed = renderer
            .theme
            .assets
            .iter()
            .filter(|(path, _)| path.starts_with("postil/") && *path != "postil/site.css");
        needed.for_each(|(path, asset)| planner.offer(path, Job::Copy(asset.clone())));
    } else {
        redirects(&mut planner, warnings);
        planner.offer("atom.xml", Job::PageFeed);
        planner.offer("comments.xml", Job::CommentFeed);
        let parts = renderer.in_sitemap().count().div_ceil(SITEMAP_SIZE);
        planner.offer("sitemap.xml", Job::Sitemap { part: (parts < 2).then_some(0), parts });
        (0..parts).filter(|_| parts > 1).for_each(|part| {
            planner.offer(
                &format!("sitemap-{}.xml", part + 1),
                Job::Sitemap { part: Some(part), parts },
            )
        });
    }
    planner.refuse_files_as_folders().map(|()| planner.jobs)
}

fn redirects(planner: &mut Planner<'_>, warnings: &mut Vec<Diagnostic>) {
    for (at, view) in planner.views.iter().enumerate() {
        let mut own = foldhash::HashSet::from_iter([view.page.url.clone()]);
        // An alias with a query only ties a thread to the page: no file can answer it.
        for alias in view.page.aliases.iter().filter(|alias| !alias.contains('?')) {
            let claimed = match url::normalise(url::split_suffix(alias).0) {
                Some(address) if !own.insert(address.clone()) => Ok(()),
                Some(address) => planner.claim(url::file_of(&address), Job::Redirect(at)),
                None => Err(Diagnostic::new(format!(
                    "the alias `{alias}` is not an address inside the site"
                ))),
            };
            warnings.extend(claimed.err().map(|fault| {
                fault.with_hint("no redirect is written").in_file(&view.page.file).into_warning()
            }));
        }
    }
}

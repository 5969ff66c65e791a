//! Where the links in a page's text lead, and where the files beside a page are published.

use super::Plan;
use crate::blocks::Instances;
use crate::model::{Page, PageIndex, url};
use crate::site::is_page_file;

impl Plan {
    /// Makes a link of a page's text work from every numbered file and under a sub-path.
    ///
    /// `None` leaves the link as it is.
    pub(crate) fn resolve_link(&self, page: &Page, link: &str) -> Option<String> {
        let base = &self.config().base;
        if !url::is_relative(link) {
            let is_from_root = link.starts_with('/') && !link.starts_with("//");
            return (is_from_root && !base.path.is_empty()).then(|| [&base.path, link].concat());
        }

        let (path, suffix) = url::split_suffix(link);
        let beside = url::join(url::split_name(&page.path).0, &url::decode(path));
        let target = match self.url_of_file(&beside[1..]) {
            Some(address) => base.link(&address),
            None => {
                let folder = url::encode(url::split_name(&page.url).0);
                [base.path.as_str(), &url::join(&folder, path)].concat()
            }
        };
        Some(target + suffix)
    }

    /// The address of a file of the content folder, be it a page or not.
    fn url_of_file(&self, file: &str) -> Option<String> {
        if is_page_file(file) {
            return self.page_in_file(file).map(|page| page.url.clone());
        }
        self.site.attachments.binary_search_by(|known| known.as_str().cmp(file)).ok()?;
        self.attachment_url(file)
    }

    fn page_in_file(&self, file: &str) -> Option<&Page> {
        let pages = &self.threads().pages;
        let position = pages.binary_search_by(|page| page.path.as_str().cmp(file)).ok()?;
        Some(&pages[PageIndex::at(position)])
    }

    /// The address of a file that goes with the page of its folder. `None` if it is a draft's.
    pub(crate) fn attachment_url(&self, file: &str) -> Option<String> {
        if self.is_of_draft(file) {
            return None;
        }
        // Beside an `index.md` it moves with the page, wherever that page's address lies.
        for (folder, rest) in folders_above(file) {
            if let Some(page) = self.page_in_file(&format!("{folder}index.md"))
                && self.site.is_built(page)
            {
                return Some(Instances::folder(&page.url) + rest);
            }
        }
        Some(format!("/{file}"))
    }

    /// Whether the nearest folder above a file that has a page of its own is a draft's.
    ///
    /// The file is published all the same if a built page in that folder names it.
    fn is_of_draft(&self, file: &str) -> bool {
        if self.site.with_drafts {
            return false;
        }
        if file.starts_with("_drafts/") {
            return true;
        }
        let owned = folders_above(file)
            .find_map(|(folder, _)| Some((folder, self.page_of_folder(folder)?)));
        let Some((folder, owner)) = owned else { return false };

        let name = url::split_name(file).1;
        let encoded = url::encode(name);
        let names_it = |page: &Page| page.source.contains(name) || page.source.contains(&*encoded);
        owner.is_draft && !self.pages_from(folder).any(|page| !page.is_draft && names_it(page))
    }

    /// A folder's `index` or `_index` page, or else the page of its name that lies beside it.
    fn page_of_folder(&self, folder: &str) -> Option<&Page> {
        let stems = [
            format!("{folder}index"),
            format!("{folder}_index"),
            folder.trim_end_matches('/').to_owned(),
        ];
        stems.iter().find_map(|stem| {
            self.pages_from(&format!("{stem}."))
                .find(|page| url::split_extension(&page.path).0 == stem)
        })
    }

    /// The pages whose paths begin with `start`.
    fn pages_from<'a, 's>(
        &'a self,
        start: &'s str,
    ) -> impl Iterator<Item = &'a Page> + use<'a, 's> {
        let pages = &self.threads().pages;
        let first = pages.partition_point(|page| page.path.as_str() < start);
        pages
            .iter()
            .skip(first)
            .map(|page| &**page)
            .take_while(move |page| page.path.starts_with(start))
    }
}

/// Splits a path after each of its folders, the innermost first.
fn folders_above(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.rmatch_indices('/').map(|(slash, _)| file.split_at(slash + 1))
}

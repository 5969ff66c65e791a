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

    /// The address of a file that goes with the page of its folder. `None` if that is a draft.
    pub(crate) fn attachment_url(&self, file: &str) -> Option<String> {
        for (slash, _) in file.rmatch_indices('/') {
            let (folder, rest) = file.split_at(slash + 1);
            if let Some(page) = self.page_in_file(&format!("{folder}index.md")) {
                return self.site.is_built(page).then(|| Instances::folder(&page.url) + rest);
            }
        }
        let is_draft = file.starts_with("_drafts/") && !self.site.with_drafts;
        (!is_draft).then(|| format!("/{file}"))
    }
}

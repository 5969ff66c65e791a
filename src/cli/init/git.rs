//! What git's own files say about the repository that a site lies in.

use std::path::Path;

use crate::files::Folder;

/// A working copy whose remote `origin` is on GitHub.
pub(super) struct Checkout {
    /// `owner/name`.
    pub repository: String,
    pub branch: String,
    /// The site's folder below the top of the working copy; empty if it is the top.
    pub site: String,
}

impl Checkout {
    pub(super) fn around(site: &Folder) -> Option<Self> {
        let top = site.path.ancestors().find(|folder| folder.join(".git").exists())?;
        let head = read(top, ".git/HEAD");
        Some(Self {
            repository: github_repository(&read(top, ".git/config"))?.to_owned(),
            branch: head.trim().strip_prefix("ref: refs/heads/").unwrap_or("main").to_owned(),
            site: Folder::root(top).ok()?.relative(&site.path)?,
        })
    }

    /// Gives the address at which GitHub Pages serves the repository, unless it has a domain.
    pub(super) fn pages_address(&self) -> String {
        let (owner, name) = self.repository.split_once('/').unwrap_or_default();
        let host = format!("{}.github.io", owner.to_lowercase());
        if name.eq_ignore_ascii_case(&host) {
            format!("https://{host}/")
        } else {
            format!("https://{host}/{name}/")
        }
    }

    /// Gives the way from the site's folder up to the top, such as `../`.
    pub(super) fn way_up(&self) -> String {
        "../".repeat(self.site.split_terminator('/').count())
    }
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

/// Finds `owner/name` in git's settings, if the remote `origin` is on GitHub.
fn github_repository(git_config: &str) -> Option<&str> {
    let (_, origin) = git_config.split_once("[remote \"origin\"]")?;
    let url = origin.lines().find(|line| line.trim_start().starts_with("url"))?;
    let (_, path) = url.trim_end().split_once("github.com")?;
    let repository = path.trim_matches([':', '/']).trim_end_matches(".git");
    let is_plain = repository.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
    if is_plain && repository.matches('/').count() == 1 { Some(repository) } else { None }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_repository_is_found_in_each_form_of_a_remote() {
        let cases = [
            ("https://github.com/example/blog.git", Some("example/blog")),
            ("https://name:secret@github.com/example/blog/", Some("example/blog")),
            ("git@github.com:example/example.github.io.git", Some("example/example.github.io")),
            ("https://git.example.com/example/blog.git", None),
            ("https://github.com/example", None),
        ];
        for (url, expected) in cases {
            let settings = format!("[core]\n\tbare = false\n[remote \"origin\"]\n\turl = {url}\n");
            assert_eq!(super::github_repository(&settings), expected);
        }
    }
}

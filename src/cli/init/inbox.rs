//! The inbox: the Worker's source, and a `wrangler.toml` with what is known of the site.

use std::path::Path;

use super::Part;
use crate::config::Config;
use crate::diagnostic::Result;
use crate::files::Folder;

const FOLDER: &str = "inbox";

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../starter/inbox/", $name)))),*]
    };
}

const MODULES: [(&str, &str); 12] = modules![
    "access.js",
    "address.js",
    "api.js",
    "guard.js",
    "html.js",
    "moderate.js",
    "post.js",
    "settings.js",
    "store.js",
    "views.js",
    "wake.js",
    "worker.js"
];

const STEPS: &str = "\
To deploy the inbox, with a free Cloudflare account and Node.js:
  1. Check SITE_URL and GITHUB_REPOSITORY in inbox/wrangler.toml.
  2. In the folder inbox, run: npx wrangler deploy
     It prints the inbox's address.
  3. Make up a long random token, and run: npx wrangler secret put POSTIL_INBOX_TOKEN
     Give the build the same token under the same name; on GitHub, as a secret of the repository.
  4. So that a comment starts a build, run: npx wrangler secret put GITHUB_TOKEN
     It needs only \"Actions: write\". On another host, put its DEPLOY_HOOK instead.
  5. In postil.toml, set `inbox = \"THE ADDRESS\"` in [comments.form], and push.
Moderate at THE ADDRESS/moderate, with the token as the password.";

pub(super) fn part(folder: &Path) -> Result<Part> {
    let config = Config::load(&Folder::root(folder)?, &mut Vec::new())?;

    let mut part = Part::default();
    part.add_file(&format!("{FOLDER}/wrangler.toml"), &settings(&config, folder));
    part.add_file(&format!("{FOLDER}/.gitignore"), ".wrangler\n.dev.vars\n");
    for (name, text) in MODULES {
        part.add_file(&format!("{FOLDER}/{name}"), text);
    }
    part.add_steps(STEPS);
    Ok(part)
}

fn settings(config: &Config, folder: &Path) -> String {
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap_or_default();
    let git_config = read(".git/config");
    let git_head = read(".git/HEAD");
    let branch = git_head.trim().strip_prefix("ref: refs/heads/").unwrap_or("main");

    let values = [
        ("@SITE_URL@", config.base.absolute("/")),
        ("@MODERATE@", config.comments.moderate.to_string()),
        ("@REPOSITORY@", github_repository(&git_config).unwrap_or_default().to_owned()),
        ("@BRANCH@", branch.to_owned()),
    ];
    let mut text = include_str!("../starter/inbox/wrangler.toml").to_owned();
    for (mark, value) in values {
        text = text.replace(&format!("\"{mark}\""), &toml::Value::from(value).to_string());
    }
    text
}

/// Finds `owner/name` in git's settings, if the remote `origin` is on GitHub.
fn github_repository(git_config: &str) -> Option<&str> {
    let (_, origin) = git_config.split_once("[remote \"origin\"]")?;
    let url = origin.lines().find(|line| line.trim_start().starts_with("url"))?;
    let (_, path) = url.trim_end().split_once("github.com")?;
    Some(path.trim_matches([':', '/']).trim_end_matches(".git"))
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
        ];
        for (url, expected) in cases {
            let settings = format!("[core]\n\tbare = false\n[remote \"origin\"]\n\turl = {url}\n");
            assert_eq!(super::github_repository(&settings), expected);
        }
    }
}

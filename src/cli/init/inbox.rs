//! The inbox: the Worker's source, and a `wrangler.toml` with what is known of the site.

use super::Part;
use super::git::Checkout;
use crate::config::Config;
use crate::diagnostic::Result;
use crate::files::Folder;

/// Where the inbox goes, unless a generator would publish that.
pub(super) const USUAL_FOLDER: &str = "inbox";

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
  1. Check SITE_URL and GITHUB_REPOSITORY in @FOLDER@/wrangler.toml.
  2. In the folder @FOLDER@, run: npx wrangler deploy
     It prints the inbox's address.
  3. Make up a long random token, and run: npx wrangler secret put POSTIL_INBOX_TOKEN
     Give the build the same token under the same name; on GitHub, as a secret of the repository.
  4. So that a comment starts a build, run: npx wrangler secret put GITHUB_TOKEN
     It needs only \"Actions: write\". On another host, put its DEPLOY_HOOK instead.
  5. In postil.toml, set `inbox = \"THE ADDRESS\"` in [comments.form], and push.
Moderate at THE ADDRESS/moderate, with the token as the password.";

pub(super) fn part(root: &Folder, folder: &str) -> Result<Part> {
    let config = Config::load(root, &mut Vec::new())?;

    let mut part = Part::default();
    part.add_file(&format!("{folder}/wrangler.toml"), &settings(&config));
    part.add_file(&format!("{folder}/.gitignore"), ".wrangler\n.dev.vars\n");
    for (name, text) in MODULES {
        part.add_file(&format!("{folder}/{name}"), text);
    }
    part.add_steps(&STEPS.replace("@FOLDER@", folder));
    Ok(part)
}

fn settings(config: &Config) -> String {
    let (repository, branch) = match Checkout::around(&config.root) {
        Some(checkout) => (checkout.repository, checkout.branch),
        None => (String::new(), "main".to_owned()),
    };

    let values = [
        ("@SITE_URL@", config.base.absolute("/")),
        ("@MODERATE@", config.comments.moderate.to_string()),
        ("@REPOSITORY@", repository),
        ("@BRANCH@", branch),
    ];
    let mut text = include_str!("../starter/inbox/wrangler.toml").to_owned();
    for (mark, value) in values {
        text = text.replace(&format!("\"{mark}\""), &toml::Value::from(value).to_string());
    }
    text
}

//! The workflows and the issue form.

use super::git::Checkout;
use super::host::Host;
use super::{Part, workflows};

const WORKFLOWS: [(&str, &str); 2] = [
    (".github/workflows/postil-deploy.yml", include_str!("../starter/deploy.yml")),
    (".github/workflows/postil-comment.yml", include_str!("../starter/take-comment.yml")),
];

const COMPANIONS: [(&str, &str); 2] = [
    (".github/download-postil.sh", include_str!("../../../packaging/download.sh")),
    (".github/ISSUE_TEMPLATE/comment.yml", include_str!("../starter/issue-form.yml")),
];

/// The steps that install postil, which each workflow has in place of [`INSTALL_MARK`].
const INSTALL: &str = include_str!("../starter/install.yml");
const INSTALL_MARK: &str = "      # @INSTALL@\n";

/// The address of the repository whose release this binary is. Only a release build knows it.
const RELEASED_FROM: Option<&str> = option_env!("POSTIL_RELEASED_FROM");

const SETTINGS: &str = "\
In the repository's settings on GitHub:
  1. Under Pages, set the source to \"GitHub Actions\".
  2. Let the workflows push: a protected default branch refuses their commits.";

const NAME_THE_REPOSITORY: &str =
    "  3. Under Secrets and variables, set the variable POSTIL_GIT to postil's git address.";

const ISSUES: &str = "\
To take comments as issues, the repository must be public, and postil.toml must have
`github = \"owner/name\"` in [comments.form].";

/// Gives the files for a site that postil builds, or that the generator of `host` does.
pub(super) fn part(host: Option<&Host>) -> Part {
    let install = install_steps(RELEASED_FROM);
    let recipe = host.map(Host::recipe);
    let checkout = host.and_then(Host::checkout);
    let site = checkout.map_or("", |checkout| &checkout.site);
    // GitHub looks for workflows only at the top of the repository.
    let top = checkout.map(Checkout::way_up).unwrap_or_default();

    let mut part = Part::default();
    for (name, text) in WORKFLOWS {
        let text = text.replace(INSTALL_MARK, &install);
        let text = match &recipe {
            Some(recipe) => workflows::for_host(&text, recipe, site),
            None => workflows::for_postil(&text),
        };
        part.add_file(&format!("{top}{name}"), &text);
    }
    for (name, text) in COMPANIONS {
        part.add_file(&format!("{top}{name}"), text);
    }

    part.add_steps(SETTINGS);
    if RELEASED_FROM.is_none() {
        part.add_steps(NAME_THE_REPOSITORY);
    }
    part.add_steps(ISSUES);
    for note in recipe.iter().flat_map(|recipe| &recipe.notes) {
        part.add_steps(&format!("note: {note}"));
    }
    part
}

/// Pins the steps to this version, and to `repository` unless the site's owner names another.
fn install_steps(repository: Option<&str>) -> String {
    let steps = INSTALL.replace("@VERSION@", env!("CARGO_PKG_VERSION"));
    match repository {
        Some(address) => steps.replace("@REPOSITORY@", address),
        None => steps.replace(" || '@REPOSITORY@'", ""),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_release_build_names_a_repository() {
        let cases = [
            (None, "${{ vars.POSTIL_GIT }}"),
            (Some("https://example.com/p"), "${{ vars.POSTIL_GIT || 'https://example.com/p' }}"),
        ];
        for (repository, expected) in cases {
            let steps = super::install_steps(repository);
            let values: Vec<&str> =
                steps.lines().filter_map(|line| line.trim().strip_prefix("POSTIL_GIT: ")).collect();
            assert_eq!(values, [expected, expected]);
        }
    }
}

//! The workflows and the issue form.

use super::Part;

const WORKFLOWS: [(&str, &str); 2] = [
    (".github/workflows/postil-deploy.yml", include_str!("../starter/deploy.yml")),
    (".github/workflows/postil-comment.yml", include_str!("../starter/take-comment.yml")),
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

pub(super) fn part() -> Part {
    let install = install_steps(RELEASED_FROM);

    let mut part = Part::default();
    for (name, text) in WORKFLOWS {
        part.add_file(name, &text.replace(INSTALL_MARK, &install));
    }
    part.add_file(".github/download-postil.sh", include_str!("../../../packaging/download.sh"));
    part.add_file(".github/ISSUE_TEMPLATE/comment.yml", include_str!("../starter/issue-form.yml"));

    part.add_steps(SETTINGS);
    if RELEASED_FROM.is_none() {
        part.add_steps(NAME_THE_REPOSITORY);
    }
    part.add_steps(ISSUES);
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

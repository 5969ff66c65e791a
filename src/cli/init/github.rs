//! The workflows and the issue form.

use super::Part;

const WORKFLOWS: [(&str, &str); 2] = [
    (".github/workflows/postil-deploy.yml", include_str!("../starter/deploy.yml")),
    (".github/workflows/postil-comment.yml", include_str!("../starter/take-comment.yml")),
];

/// The steps that install postil, which each workflow has in place of [`INSTALL_MARK`].
const INSTALL: &str = include_str!("../starter/install.yml");
const INSTALL_MARK: &str = "      # @INSTALL@\n";

const STEPS: &str = "\
In the repository's settings on GitHub:
  1. Under Pages, set the source to \"GitHub Actions\".
  2. Under Secrets and variables, set the variable POSTIL_GIT to the address of postil's repository.
  3. Let the workflows push: a protected default branch refuses their commits.
To take comments as issues, the repository must be public, and postil.toml must have
`github = \"owner/name\"` in [comments.form].";

pub(super) fn part() -> Part {
    let install = INSTALL.replace("@VERSION@", env!("CARGO_PKG_VERSION"));

    let mut part = Part::default();
    for (name, text) in WORKFLOWS {
        part.add_file(name, &text.replace(INSTALL_MARK, &install));
    }
    part.add_file(".github/ISSUE_TEMPLATE/comment.yml", include_str!("../starter/issue-form.yml"));
    part.add_steps(STEPS);
    part
}

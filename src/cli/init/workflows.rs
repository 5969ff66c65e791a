//! Filling in the parts of the workflows that depend on who builds the site.

use super::host::Recipe;

/// Themes are often submodules, and some generators take a page's date from its history.
const WHOLE_CHECKOUT: &str = "          submodules: recursive\n          fetch-depth: 0\n";

/// Completes a workflow for a site that postil builds.
pub(super) fn for_postil(workflow: &str) -> String {
    let mut text = workflow.to_owned();
    for mark in ["DEFAULTS", "CHECKOUT", "GENERATE", "GENERATE AGAIN"] {
        text = with_lines(&text, mark, "");
    }
    text.replace("@OVER@", "").replace("@BUILD@", "build").replace("@OUTPUT@", "public")
}

/// Completes a workflow for another generator's site, which lies in `folder` of the repository.
pub(super) fn for_host(workflow: &str, recipe: &Recipe, folder: &str) -> String {
    let mut generate = format!("{}{}", recipe.install, recipe.generate);
    if !workflow.contains("id: pages") {
        generate = without_address(&generate);
    }
    // The pull resets the working copy, and with it any built pages that git holds.
    let again = if recipe.may_track_output { &recipe.generate } else { "" };

    let mut text = with_lines(workflow, "CHECKOUT", WHOLE_CHECKOUT);
    text = with_lines(&text, "GENERATE", &generate);
    text = with_lines(&text, "GENERATE AGAIN", again);

    let mut artifact = recipe.output.clone();
    let mut defaults = String::new();
    if !folder.is_empty() {
        artifact = crate::model::url::join(folder, &artifact).split_off(1);
        defaults = format!("    defaults:\n      run:\n        working-directory: \"{folder}\"\n");
        text = text.replace("bash .github/", "bash \"$GITHUB_WORKSPACE\"/.github/");
    }
    with_lines(&text, "DEFAULTS", &defaults)
        .replace("@OVER@", &format!(" --over {}", recipe.output_word))
        .replace("@BUILD@", &format!("inject {}", recipe.output_word))
        .replace("@OUTPUT@", &artifact)
}

/// Puts `lines` in place of the line `# @MARK@`.
fn with_lines(text: &str, mark: &str, lines: &str) -> String {
    let mark = format!("# @{mark}@");
    text.split_inclusive('\n').map(|line| if line.trim() == mark { lines } else { line }).collect()
}

/// Blanks the address that GitHub Pages gives, so that the generator takes its own.
fn without_address(steps: &str) -> String {
    steps
        .replace("${{ steps.pages.outputs.base_url }}", "\"\"")
        .replace("${{ steps.pages.outputs.base_path }}", "\"\"")
}

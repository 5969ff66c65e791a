//! The source is laid out as `docs/architecture.md` says.

use regex::Regex;

use crate::support::*;

/// These are for tests alone, or only name the others.
const UNLISTED: [&str; 4] = ["fuzzing", "vectors", "lib", "main"];

/// The modules of the page's table, from the top.
fn listed_modules() -> Vec<String> {
    let page = std::fs::read_to_string(in_checkout("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| Module"))
        .take_while(|line| line.starts_with('|'));
    let first_cells = rows.filter_map(|row| row.split('|').nth(1));
    first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(String::from).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let listed = listed_modules();
    let rank = |module: &str| listed.iter().position(|name| name == module);
    let path = Regex::new("crate::([a-z_]+)::").unwrap();

    for (file, bytes) in files_in(&in_checkout("src")) {
        let module = file.split(['/', '.']).next().unwrap();
        if UNLISTED.contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("`{module}` is not in the table"));
        for used in path.captures_iter(&String::from_utf8_lossy(&bytes)) {
            assert!(rank(&used[1]).is_none_or(|other| other <= own), "{file} uses `{}`", &used[1]);
        }
    }
}

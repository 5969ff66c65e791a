//! Making one warning of many that have one cause.

use indexmap::IndexMap;

use super::Diagnostic;

/// Up to so many warnings of one cause are each printed in full.
const FEW: usize = 3;

/// Puts the warnings of each cause together, in the order in which the causes first occur.
pub(crate) fn grouped(warnings: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut by_cause: IndexMap<String, Vec<Diagnostic>> = IndexMap::new();
    for warning in warnings.into_iter().flat_map(Diagnostic::ungrouped) {
        by_cause.entry(cause_of(warning.message())).or_default().push(warning);
    }

    let mut groups = Vec::new();
    for mut alike in by_cause.into_values() {
        if alike.len() > FEW {
            let mut first = alike.remove(0);
            first.0.alike = alike;
            groups.push(first);
        } else {
            groups.extend(alike);
        }
    }
    groups
}

/// A message without what it says of its own case: quoted names, numbers, paths and plurals.
fn cause_of(message: &str) -> String {
    let unquoted = message.split('`').step_by(2);
    let words = unquoted.flat_map(str::split_whitespace);
    let general =
        words.filter(|word| !word.contains(|c: char| c.is_ascii_digit() || "/\"".contains(c)));
    general.map(|word| word.trim_end_matches('s')).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stray(number: usize) -> Diagnostic {
        let comments = crate::diagnostic::counted(number, "comment");
        Diagnostic::warning(format!("thread `t{number}` fits no page: {comments} not shown"))
            .in_file(format!("comments/t{number}.json"))
            .with_hint("give it a page")
    }

    #[test]
    fn many_of_one_cause_are_one_with_their_count() {
        let other = Diagnostic::warning("this file is not UTF-8");
        let groups = grouped((1..=9).map(stray).chain([other]));
        assert_eq!(groups.len(), 2);
        insta::assert_snapshot!(groups[0], @r"
        warning: thread `t1` fits no page: 1 comment not shown
          --> comments/t1.json
          hint: give it a page
          9 in all are of this kind (--explain lists them), such as:
            - comments/t2.json: thread `t2` fits no page: 2 comments not shown
            - comments/t3.json: thread `t3` fits no page: 3 comments not shown
            - comments/t4.json: thread `t4` fits no page: 4 comments not shown
            - comments/t5.json: thread `t5` fits no page: 5 comments not shown
        ");
        assert_eq!(grouped(groups.clone()), groups);
    }

    #[test]
    fn a_few_stay_apart() {
        assert_eq!(grouped((1..=3).map(stray)).len(), 3);
    }
}

//! The body of an issue that was made with the comment form: a `### Label` and a value for each
//! field. GitHub escapes nothing, so the reader's own text may hold such headings too.

use foldhash::HashMap;

use crate::files::Folder;

/// Each field, and the labels that an issue form or a dispatch may have for it.
const LABELS: [(&str, &[&str]); 6] = [
    ("thread", &["thread", "page", "post", "slug"]),
    ("parent", &["parent", "reply to", "in reply to", "replying to"]),
    ("name", &["name", "your name"]),
    ("email", &["email"]),
    ("url", &["url", "website"]),
    ("content", &["comment", "content", "message", "your comment"]),
];

/// The fields above the text in the form that `postil init --github` writes. It has none below.
const USUAL_FIELDS: [&str; 3] = ["thread", "parent", "name"];
const FORM_FILE: &str = ".github/ISSUE_TEMPLATE/comment.yml";
/// What GitHub writes for a field that was left empty.
const NO_VALUE: &str = "_No response_";

type Fields = HashMap<&'static str, String>;

/// A heading and the text below it.
struct Section<'a> {
    label: &'a str,
    text: &'a str,
    /// Where its heading starts in the body.
    start: usize,
    /// Where its text starts.
    text_start: usize,
}

/// Gives the field that a label stands for.
pub(super) fn field_of(label: &str) -> Option<&'static str> {
    let label = label.trim().to_ascii_lowercase();
    LABELS.iter().find(|(_, labels)| labels.contains(&label.as_str())).map(|(field, _)| *field)
}

/// Reads the fields of an issue, unless it is an ordinary one or was made with another form.
pub(super) fn fields(body: &str, root: &Folder) -> Option<Fields> {
    let form = root.read_text(FORM_FILE, &mut Vec::new()).unwrap_or_default();
    read(body, &form)
}

/// Reads a body. `form` is the text of the site's issue form, which tells what labels it added.
fn read(body: &str, form: &str) -> Option<Fields> {
    let sections = sections(body);
    if !body[..sections.first()?.start].trim().is_empty() {
        return None;
    }
    let content = sections.iter().position(|section| field_of(section.label) == Some("content"))?;

    let mut fields = Fields::default();
    for section in &sections[..content] {
        match field_of(section.label) {
            Some(field) => drop(fields.entry(field).or_insert_with(|| section.text.to_owned())),
            None if section.is_in(form) => {}
            None => return None,
        }
    }

    // A site's own form may have fields of one line below the text.
    let is_usual_form = USUAL_FIELDS.iter().all(|field| fields.contains_key(field));
    let mut end = body.len();
    for section in sections[content + 1..].iter().rev() {
        let Some(field) = field_of(section.label) else { break };
        let may_be_a_field = !is_usual_form || section.is_in(form);
        if !may_be_a_field || fields.contains_key(field) || !section.can_be(field) {
            break;
        }
        fields.insert(field, section.text.to_owned());
        end = section.start;
    }
    fields.insert("content", body[sections[content].text_start..end].trim().to_owned());

    if !fields.contains_key("thread") {
        return None;
    }
    fields.retain(|_, text| text != NO_VALUE);
    Some(fields)
}

fn sections(body: &str) -> Vec<Section<'_>> {
    let mut sections: Vec<Section<'_>> = Vec::new();
    let mut start = 0;
    for line in body.split_inclusive('\n') {
        let end = start + line.len();
        if let Some(label) = line.strip_prefix("### ") {
            sections.push(Section { label: label.trim(), text: "", start, text_start: end });
        } else if let Some(section) = sections.last_mut() {
            section.text = body[section.text_start..end].trim();
        }
        start = end;
    }
    sections
}

impl Section<'_> {
    /// Says whether an issue form has a field with this label.
    fn is_in(&self, form: &str) -> bool {
        let mut labels = form.lines().filter_map(|line| line.trim().strip_prefix("label:"));
        labels.any(|label| label.trim().trim_matches(['"', '\'']) == self.label)
    }

    /// Says whether the text could be the value of a field of one line.
    fn can_be(&self, field: &str) -> bool {
        match field {
            "content" => false,
            "url" | "email" => self.text == NO_VALUE || !self.text.contains(char::is_whitespace),
            _ => !self.text.contains('\n'),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::read;

    const USUAL: &str = "### Thread\n\njam\n\n### Parent\n\n_No response_\n\n### Name\n\nA\n\n";
    const SHORT: &str = "### Page\r\n\r\njam\r\n\r\n";

    #[test]
    fn a_heading_in_the_text_stays_there_unless_the_form_has_such_a_field() {
        let site = "Hi\n\n### Website\n\nhttps://a.example";
        let prose = "Hi\n\n### Website\n\nhttps://a.example\n\nThey sell jars.";
        let again = "Hi\n\n### Thread\n\nother";
        let cases = [
            (USUAL, site, "", site, None),
            (USUAL, site, "  label: Website", "Hi", Some("https://a.example")),
            (USUAL, prose, "  label: Website", prose, None),
            (SHORT, site, "", "Hi", Some("https://a.example")),
            (SHORT, prose, "", prose, None),
            (SHORT, again, "", again, None),
        ];
        for (head, text, form, content, url) in cases {
            let fields = read(&format!("{head}### Comment\n\n{text}"), form).unwrap();
            assert_eq!(fields["thread"], "jam");
            assert_eq!(fields["content"], content);
            assert_eq!(fields.get("url").map(String::as_str), url);
        }
    }

    #[test]
    fn other_issues_have_no_fields() {
        for body in [
            "",
            "A bug.",
            "### Comment\n\nNo thread",
            "Could the form look so?\n\n### Thread\n\njam\n\n### Comment\n\nHi",
            "### Page\n\njam\n\n### What is wrong?\n\nA slip\n\n### Comment\n\nNone",
        ] {
            assert!(read(body, "").is_none(), "{body}");
        }
    }
}

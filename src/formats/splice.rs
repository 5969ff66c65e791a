//! Changing one value in a text, and no other byte.
//!
//! Each way to make a change is tried in turn, and counts only if the text then reads as it should.

use std::ops::Range;

use super::spans::{Child, Node, Step, Style};
use super::{Syntax, Typing};
use crate::model::Value;

/// Sets the value at `path`, or with `None` removes it. `None` if that cannot be done in place.
pub(crate) fn change(
    text: &str,
    syntax: Syntax,
    typing: Typing,
    path: &[Step],
    new: Option<&Value>,
) -> Option<String> {
    let (last, above) = path.split_last()?;
    let root = Node::of(text, syntax)?;
    let splicer = Splicer { text, syntax, holder: root.descend(above)? };
    let mut ways = match (splicer.holder.position(last), new, last) {
        (Some(position), Some(new), _) => splicer.replacements(position, new),
        (Some(position), None, _) => splicer.removals(position),
        (None, Some(new), Step::Key(key)) => splicer.insertions(key, new),
        (None, ..) => return Some(text.to_owned()),
    };
    if new.is_none() && splicer.holder.children.len() == 1 && matches!(last, Step::Item(_)) {
        ways.insert(0, splicer.emptying(&root, above));
    }

    let expected = changed(syntax.parse(text, typing).ok()?, path, new)?;
    let texts = ways.into_iter().map(|way| way.applied_to(text));
    texts
        .into_iter()
        .find(|text| syntax.parse(text, typing).is_ok_and(|read| reads_as(&read, &expected)))
}

/// The whole value as it is to be.
fn changed(mut whole: Value, path: &[Step], new: Option<&Value>) -> Option<Value> {
    let (last, above) = path.split_last()?;
    let mut holder = &mut whole;
    for step in above {
        holder = match step {
            Step::Key(key) => holder.get_mut(key)?,
            Step::Item(position) => holder.get_mut(position)?,
        };
    }
    match (last, new) {
        (Step::Key(key), Some(new)) if holder.is_object() || holder.is_null() => {
            holder[key] = new.clone();
        }
        (Step::Key(key), None) => {
            holder.as_object_mut()?.shift_remove(key);
        }
        (Step::Item(position), None) => {
            holder.as_array_mut().filter(|items| *position < items.len())?.remove(*position);
        }
        _ => return None,
    }
    Some(whole)
}

/// Whether two values are equal. A key with an empty list is as good as none, which is all that
/// TOML can make of a nested list of tables that loses its last.
fn reads_as(read: &Value, expected: &Value) -> bool {
    match (read, expected) {
        (Value::Object(read), Value::Object(expected)) => {
            read.keys().all(|key| expected.contains_key(key))
                && expected.iter().all(|(key, value)| match read.get(key) {
                    Some(found) => reads_as(found, value),
                    None => value.as_array().is_some_and(Vec::is_empty),
                })
        }
        (Value::Array(read), Value::Array(expected)) => {
            read.len() == expected.len() && read.iter().zip(expected).all(|(a, b)| reads_as(a, b))
        }
        (Value::Null, Value::Object(table)) => table.is_empty(),
        _ => read == expected,
    }
}

/// Some bytes of a text, and what takes their place.
struct Splice {
    old: Range<usize>,
    new: String,
}

impl Splice {
    fn insert(at: usize, new: String) -> Self {
        Self { old: at..at, new }
    }

    fn remove(old: Range<usize>) -> Self {
        Self { old, new: String::new() }
    }

    fn applied_to(&self, text: &str) -> String {
        let before = text.get(..self.old.start).unwrap_or_default();
        let after = text.get(self.old.end..).unwrap_or_default();
        [before, &self.new, after].concat()
    }
}

/// Finds the ways to change a child of one list or table.
struct Splicer<'a> {
    text: &'a str,
    syntax: Syntax,
    holder: &'a Node,
}

impl Splicer<'_> {
    fn replacements(&self, position: usize, new: &Value) -> Vec<Splice> {
        let child = &self.holder.children[position];
        let spelling = self.syntax.spelt(new);
        vec![
            Splice { old: child.value.span.clone(), new: spelling.clone() },
            // In YAML a tag, or the sign of a block of text, may stand before the value.
            Splice { old: child.key.end..child.span().end, new: format!(": {spelling}") },
        ]
    }

    /// A new key goes after the last scalar, so that it does not trail a list of replies.
    fn insertions(&self, key: &str, new: &Value) -> Vec<Splice> {
        let children = &self.holder.children;
        let last_scalar = children.iter().rfind(|child| child.value.style == Style::Scalar);
        let entry = self.entry(key, new, last_scalar);
        let mut ways = Vec::new();
        match (self.holder.style, last_scalar.or(children.last())) {
            (Style::Flow, Some(last)) => {
                ways.push(Splice::insert(last.span().end, format!(",{}{entry}", self.gap(last))));
            }
            (Style::Flow, None) => ways.push(Splice::insert(self.holder.span.start + 1, entry)),
            (_, Some(last)) => {
                let line_start = self.line_break().to_owned() + self.indent(last).as_str();
                ways.push(Splice::insert(
                    self.line_end(last.span().end),
                    format!("{line_start}{entry}"),
                ));
                ways.push(Splice::insert(children[0].key.start, entry + line_start.as_str()));
            }
            (_, None) => ways.push(Splice::insert(self.text.len(), entry + self.line_break())),
        }
        ways
    }

    fn removals(&self, position: usize) -> Vec<Splice> {
        let children = &self.holder.children;
        let own = children[position].span();
        let up_to_next = children.get(position + 1).map(|next| own.start..next.key.start);
        let mut ways = Vec::new();

        let starts_line = self.text[self.line_start(own.start)..own.start].trim().is_empty();
        if starts_line {
            ways.push(self.line_start(own.start)..self.next_line(own.end));
        }
        if self.holder.style == Style::Flow {
            // Whole lines go only if nothing but a comma follows, or another item would go too.
            let rest_of_line = self.text[own.end..self.line_end(own.end)].trim();
            if rest_of_line != "," {
                ways.clear();
            }
            ways.extend(up_to_next);
            ways.extend(children[..position].last().map(|previous| previous.span().end..own.end));
            ways.push(self.holder.span.start + 1..self.holder.span.end - 1);
        } else {
            ways.extend(up_to_next);
            // A table of TOML's has its key inside brackets.
            ways.push(self.line_start(own.start)..self.next_line(own.end));
        }
        ways.into_iter().map(Splice::remove).collect()
    }

    /// Writes `[]` for a list that loses its last item, which on lines of its own leaves nothing.
    fn emptying(&self, root: &Node, path: &[Step]) -> Splice {
        let old = self.holder.span.clone();
        let (Some((Step::Key(key), above)), Style::Block) = (path.split_last(), self.holder.style)
        else {
            return Splice { old, new: "[]".to_owned() };
        };
        if self.syntax == Syntax::Toml {
            return Splice { old, new: self.entry(key, &Value::Array(Vec::new()), None) };
        }
        let own = root.descend(above).and_then(|table| table.child(&Step::Key(key.clone())));
        Splice { old: own.map_or(old.start, |own| own.key.end)..old.end, new: ": []".to_owned() }
    }

    /// Spells a key and its value, with the spacing that JSON's `neighbour` has.
    fn entry(&self, key: &str, value: &Value, neighbour: Option<&Child>) -> String {
        let is_bare = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let (key, between) = match (self.syntax, neighbour) {
            (Syntax::Toml, _) if is_bare => (key.to_owned(), " = "),
            (Syntax::Toml, _) => (self.syntax.spelt(&key.into()), " = "),
            (Syntax::Json, Some(other)) => {
                (self.syntax.spelt(&key.into()), &self.text[other.key.end..other.value.span.start])
            }
            _ => (self.syntax.spelt(&key.into()), ": "),
        };
        format!("{key}{between}{}", self.syntax.spelt(value))
    }

    /// The white space before a child in brackets.
    fn gap(&self, child: &Child) -> &str {
        let before = &self.text[..child.key.start];
        &before[before.trim_end().len()..]
    }

    /// The white space that brings a new line to the column of a child.
    fn indent(&self, child: &Child) -> String {
        let before = self.text[self.line_start(child.key.start)..child.key.start].chars();
        before.map(|c| if c == '\t' { c } else { ' ' }).collect()
    }

    fn line_break(&self) -> &'static str {
        let first_line = self.text.split('\n').next().unwrap_or_default();
        if first_line.ends_with('\r') { "\r\n" } else { "\n" }
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        self.text[at..].find(['\r', '\n']).map_or(self.text.len(), |length| at + length)
    }

    fn next_line(&self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |length| at + length + 1)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn path(steps: &str) -> Vec<Step> {
        let step = |step: &str| step.parse().map_or_else(|_| Step::Key(step.into()), Step::Item);
        steps.split('.').map(step).collect()
    }

    #[test]
    fn only_the_value_changes() {
        use Syntax::{Json, Toml, Yaml};
        let cases = [
            (Yaml, "a: old  # note\r\nb: 1\r\n", "a", "a: new  # note\r\nb: 1\r\n"),
            (Yaml, "a: >-\n  old\n  text\n\nb: 1\n", "a", "a: new\n\nb: 1\n"),
            (Yaml, "a:\nb: 1", "a", "a: new\nb: 1"),
            (
                Yaml,
                "- b: 1 # note\n  c: []\n- b: 2",
                "0.a",
                "- b: 1 # note\n  a: new\n  c: []\n- b: 2",
            ),
            (Yaml, "b: |+\n  text\n\n", "a", "a: new\nb: |+\n  text\n\n"),
            (Yaml, "- {b: 1, c: 2}", "0.a", "- {b: 1, c: 2, a: new}"),
            (Yaml, "b: \"x\ny\"\n", "a", "b: \"x\ny\"\na: new\n"),
            (Yaml, "", "a", "a: new\n"),
            (Json, "{\n\t\"b\" : 1.10\n}", "a", "{\n\t\"b\" : 1.10,\n\t\"a\" : \"new\"\n}"),
            (
                Toml,
                "[[c]]\nb = 1 # note\n[c.d]\n",
                "c.0.a",
                "[[c]]\nb = 1 # note\na = \"new\"\n[c.d]\n",
            ),
            (Toml, "c = { b = 1 }", "c.a", "c = { b = 1, a = \"new\" }"),
        ];
        for (syntax, text, steps, expected) in cases {
            let found = change(text, syntax, Typing::DATA, &path(steps), Some(&json!("new")));
            assert_eq!(found.as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn a_removal_takes_its_own_lines_or_commas() {
        use Syntax::{Json, Toml, Yaml};
        let cases = [
            (Yaml, "c:\n- a: 1\n# note\n- a: 2\nd: 1\n", "c.0", "c:\n# note\n- a: 2\nd: 1\n"),
            (Yaml, "c:\n- a: 1\nd: 1\n", "c.0", "c: []\nd: 1\n"),
            (Yaml, "- a: 1\n  b: 2\n", "0.a", "- b: 2\n"),
            (Json, "[\n  {},\n  1\n]", "0", "[\n  1\n]"),
            (Json, "[{}, 1]", "1", "[{}]"),
            (Json, r#"{"t": 1, "c": [ {} ]}"#, "c.0", r#"{"t": 1, "c": []}"#),
            (Toml, "[[c]]\na = 1\n[c.d]\nb = 1\n# note\n[[c]]\n", "c.0", "# note\n[[c]]\n"),
            (Toml, "t = 1\n[[c]]\na = 1\n", "c.0", "t = 1\nc = []\n"),
        ];
        for (syntax, text, steps, expected) in cases {
            let found = change(text, syntax, Typing::DATA, &path(steps), None);
            assert_eq!(found.as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn a_value_that_others_share_is_not_changed() {
        let text = "- &first {a: 1}\n- *first\n";
        assert_eq!(change(text, Syntax::Yaml, Typing::DATA, &path("0.a"), Some(&json!(2))), None);
    }
}

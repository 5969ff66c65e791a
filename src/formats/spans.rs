//! Where each key and value of a text stands, for pointing at one and for changing one.

use std::ops::Range;

use super::Syntax;
use crate::model::Value;

/// One step on the way to a value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Key(String),
    Item(usize),
}

impl Step {
    /// Finds the value at the end of a path.
    pub(crate) fn follow<'v>(whole: &'v Value, path: &[Self]) -> Option<&'v Value> {
        let mut value = whole;
        for step in path {
            value = match step {
                Self::Key(key) => value.get(key)?,
                Self::Item(position) => value.get(position)?,
            };
        }
        Some(value)
    }
}

/// A value, by the bytes that spell it.
#[derive(Debug, Default)]
pub(crate) struct Node {
    pub span: Range<usize>,
    pub style: Style,
    /// The entries of a table or the items of a list, in the order of the text.
    pub children: Vec<Child>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Style {
    #[default]
    Scalar,
    /// Between brackets, and parted by commas.
    Flow,
    /// Each child on lines of its own.
    Block,
}

#[derive(Debug)]
pub(crate) struct Child {
    pub step: Step,
    /// Its key. A list's item has the place where it starts, which in YAML is its dash.
    pub key: Range<usize>,
    pub value: Node,
}

impl Node {
    /// Finds the values of a text. `None` if it cannot be parsed.
    pub(crate) fn of(text: &str, syntax: Syntax) -> Option<Self> {
        match syntax {
            Syntax::Json => super::json::spans(text),
            Syntax::Toml => super::toml::spans(text),
            Syntax::Yaml => super::yaml::spans(text),
        }
    }

    pub(super) fn scalar(span: Range<usize>) -> Self {
        Self { span, ..Self::default() }
    }

    /// The position of a child. Of a key that is given twice the later one counts.
    pub(crate) fn position(&self, step: &Step) -> Option<usize> {
        self.children.iter().rposition(|child| child.step == *step)
    }

    pub(crate) fn child(&self, step: &Step) -> Option<&Child> {
        self.children.get(self.position(step)?)
    }

    pub(crate) fn descend(&self, path: &[Step]) -> Option<&Self> {
        let mut node = self;
        for step in path {
            node = &node.child(step)?.value;
        }
        Some(node)
    }
}

impl Child {
    /// From its key to the end of its value.
    pub(crate) fn span(&self) -> Range<usize> {
        self.key.start..self.value.span.end.max(self.key.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_found_in_every_syntax_and_style() {
        let cases = [
            (Syntax::Json, r#"{"é": 1, "a": [{}, {"b" : "x\"y" , "c": 2}]}"#, r#""x\"y""#),
            (Syntax::Yaml, "é: 1\na:\n- {}\n- b: 'x''y'  # note\n  c: 2\n", "'x''y'"),
            (Syntax::Yaml, "a: [0, {b: plain words, c: 2}]", "plain words"),
            (Syntax::Yaml, "a:\n  - 0\n  - b: \"x\ny\"\n    c: 2\n", "\"x\ny\""),
            (Syntax::Toml, "[[a]]\n[[a]]\nb = 'x' # note\n", "'x'"),
            (Syntax::Toml, "a = [{}, { b = 1.50 }]", "1.50"),
        ];
        let path = [Step::Key("a".into()), Step::Item(1), Step::Key("b".into())];
        for (syntax, text, expected) in cases {
            let root = Node::of(text, syntax).unwrap();
            assert_eq!(&text[root.descend(&path).unwrap().span.clone()], expected, "{text}");
        }
    }
}

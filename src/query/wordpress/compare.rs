//! The `compare` of a clause: SQL's operators.

use crate::formats::SettingError;
use crate::model::{Value, value};
use crate::query::Property;
use crate::query::cast::Cast;
use crate::query::datum::Datum;
use crate::query::predicate::{Check, Comparison, Predicate};

/// An operator, or `NOT` with it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Compare {
    pub operator: Operator,
    pub is_negated: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equal,
    Ordered(Comparison),
    In,
    Between,
    Like,
    Regexp,
    Exists,
}

/// The operators for values of any type.
pub(super) const OF_VALUES: [(&str, Compare); 10] = [
    ("=", Compare::EQUAL),
    ("!=", Compare::not(Operator::Equal)),
    (">", Compare::of(Operator::Ordered(Comparison::Greater))),
    (">=", Compare::of(Operator::Ordered(Comparison::AtLeast))),
    ("<", Compare::of(Operator::Ordered(Comparison::Less))),
    ("<=", Compare::of(Operator::Ordered(Comparison::AtMost))),
    ("IN", Compare::of(Operator::In)),
    ("NOT IN", Compare::not(Operator::In)),
    ("BETWEEN", Compare::of(Operator::Between)),
    ("NOT BETWEEN", Compare::not(Operator::Between)),
];

/// Those that only `meta_query` has.
pub(super) const OF_META: [(&str, Compare); 7] = [
    ("LIKE", Compare::of(Operator::Like)),
    ("NOT LIKE", Compare::not(Operator::Like)),
    ("REGEXP", Compare::of(Operator::Regexp)),
    ("NOT REGEXP", Compare::not(Operator::Regexp)),
    ("RLIKE", Compare::of(Operator::Regexp)),
    ("EXISTS", Compare::of(Operator::Exists)),
    ("NOT EXISTS", Compare::NOT_EXISTS),
];

impl Compare {
    pub(super) const EQUAL: Self = Self::of(Operator::Equal);
    pub(super) const NOT_EXISTS: Self = Self::not(Operator::Exists);

    const fn of(operator: Operator) -> Self {
        Self { operator, is_negated: false }
    }

    const fn not(operator: Operator) -> Self {
        Self { operator, is_negated: true }
    }

    pub(super) fn takes_several(self) -> bool {
        matches!(self.operator, Operator::In | Operator::Between)
    }

    /// Compares a property with `value`, each of whose items is made a datum by `read`.
    pub(super) fn predicate(
        self,
        property: &Property,
        cast: &Cast,
        value: &Value,
        read: impl Fn(&Value) -> Option<Datum<'static>>,
    ) -> Result<Predicate, SettingError> {
        let mut operands = Vec::new();
        for item in self.items(value) {
            let fault = || SettingError::new(format!("{item} is not of the clause's type"));
            operands.push(read(&item).ok_or_else(fault)?);
        }

        let test = |comparison, operand: &Datum<'static>| {
            let check = Check::Compare(comparison, operand.clone());
            Predicate::Test(property.clone(), cast.clone(), check)
        };
        let positive = match (self.operator, &operands[..]) {
            (Operator::Between, [low, high]) => {
                Predicate::All(vec![test(Comparison::AtLeast, low), test(Comparison::AtMost, high)])
            }
            (Operator::Between, _) => {
                let not = if self.is_negated { "NOT " } else { "" };
                return Err(SettingError::new(format!("{not}BETWEEN takes two values")));
            }
            (Operator::Ordered(comparison), [one]) => test(comparison, one),
            (Operator::Ordered(comparison), _) => {
                return Err(SettingError::new(format!("{} takes one value", comparison.sign())));
            }
            _ => Predicate::one_of(property.clone(), cast.clone(), operands),
        };
        Ok(self.signed(property, positive))
    }

    /// Applies its `NOT`, if it has one. As in SQL, a missing value fails that too.
    pub(super) fn signed(self, property: &Property, positive: Predicate) -> Predicate {
        if !self.is_negated {
            return positive;
        }
        Predicate::All(vec![Predicate::is_set(property.name()), positive.negated()])
    }

    /// The values of a clause: a list, or text that commas or spaces part where it takes several.
    fn items(self, value: &Value) -> Vec<Value> {
        match value.as_str() {
            Some(text) if self.takes_several() => {
                let separator = if text.contains(',') { ',' } else { ' ' };
                let items = text.split(separator).map(str::trim);
                items.filter(|item| !item.is_empty()).map(Value::from).collect()
            }
            _ => value::items(value).to_vec(),
        }
    }
}

//! From the values that settings give to predicates that compare with them.

use super::cast::Cast;
use super::datum::Datum;
use super::predicate::{Check, Comparison, Predicate};
use super::{Compiler, Property};
use crate::formats::SettingError;
use crate::model::{Value, value};
use crate::sorting::SharedSort;

impl Compiler<'_> {
    /// The cast under which dates compare.
    pub(super) fn instant(&self) -> Cast {
        Cast::instant(self.context.clock.zone)
    }

    fn date(&self, value: &Value) -> Result<Datum<'static>, SettingError> {
        let Some(text) = value::text(value) else {
            return Err(SettingError::new(format!("expected a date, not {value}")));
        };
        self.context.clock.parse(&text).map(Datum::Date).map_err(|cause| {
            SettingError::new(cause)
                .with_hint("write a timestamp, 2024-03-01, March 1st 2024 or 3 days ago")
        })
    }

    /// Casts `values`. A date is compared as a date, whatever `cast` the dialect would use.
    fn operands(
        &self,
        property: &Property,
        cast: Cast,
        values: &[Value],
    ) -> Result<(Cast, Vec<Datum<'static>>), SettingError> {
        if property.is_date() && !values.iter().all(Value::is_null) {
            let dates = values.iter().map(|value| self.date(value)).collect::<Result<_, _>>()?;
            return Ok((self.instant(), dates));
        }
        let operands = values.iter().filter_map(|value| cast.operand(value)).collect();
        Ok((cast, operands))
    }

    /// Tests whether a property equals any of `values`.
    pub(super) fn one_of(
        &self,
        property: Property,
        cast: Cast,
        values: &[Value],
    ) -> Result<Predicate, SettingError> {
        let (cast, mut operands) = self.operands(&property, cast, values)?;
        // A built page's status is WordPress's word, and Statamic's means the same.
        let is_status = matches!(property.name(), "status" | "page.status");
        if is_status && values.iter().any(|value| value == "published") {
            operands.push(Datum::Text("publish".into()));
        }
        Ok(Predicate::one_of(property, cast, operands))
    }

    /// Tests whether a property is less or more than `value`.
    pub(super) fn compare(
        &self,
        property: Property,
        cast: Cast,
        comparison: Comparison,
        value: &Value,
    ) -> Result<Predicate, SettingError> {
        let (cast, mut operands) = self.operands(&property, cast, std::slice::from_ref(value))?;
        let operand = operands.pop().unwrap_or(Datum::Null);
        Ok(Predicate::Test(property, cast, Check::Compare(comparison, operand)))
    }

    /// Tests a property as a date. Nothing is before or after a date that a page does not have.
    pub(super) fn compare_date(
        &self,
        property: Property,
        comparison: Comparison,
        value: &Value,
    ) -> Result<Predicate, SettingError> {
        if value.is_null() {
            return Ok(Predicate::NEVER);
        }
        let check = Check::Compare(comparison, self.date(value)?);
        Ok(Predicate::Test(property, self.instant(), check))
    }

    /// Tests whether a comment belongs to one of the threads or pages with these `names`.
    pub(super) fn in_threads(&mut self, names: Vec<String>) -> Predicate {
        let threads = self.context.threads;
        let mut discussions = Vec::new();
        for name in &names {
            match threads.find(name) {
                Some(discussion) => discussions.push(discussion),
                None if threads.pages.is_empty() => {}
                None => self.warn(self.unknown_thread(name)),
            }
        }
        discussions.order_by(Ord::cmp);
        discussions.dedup();
        Predicate::InThreads { names, discussions }
    }
}

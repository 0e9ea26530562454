//! `ORDER BY`. Each key is worked out once, and under a `LIMIT` only the top rows are kept.

use std::borrow::Cow;
use std::cmp::Ordering;

use oxsdatatypes::{DateTime, Decimal, Double, TimezoneOffset};
use spareval::ExpressionTerm;

use super::{Out, Run};
use crate::sparql::Flow;
use crate::sparql::expression::{Expr, Value};
use crate::sparql::plan::Step;
use crate::sparql::rows::{Row, Slot};
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id};

/// SPARQL's order, made total: where it leaves literals unordered, numbers come first and the rest go by their text.
/// So dates sort together whether they are plain, W3CDTF or `xsd:date`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key<'t> {
    Unbound,
    Blank(Id),
    Iri(Cow<'t, str>),
    /// Its bits, in the order of the values, and then its exact value.
    Number(i64, Option<Decimal>),
    /// A date that its text would misplace, by its year.
    BeforeYearZero(i64, Cow<'t, str>),
    /// Then the datatype and the language.
    Text(Cow<'t, str>, &'t str, &'t str),
    AfterYear9999(i64, Cow<'t, str>),
}

/// A row's keys and its values.
type Kept<'t> = (Box<[Key<'t>]>, Box<[Id]>);

fn number(value: f64, exact: Option<Decimal>) -> Key<'static> {
    let bits = (value + 0.0).to_bits() as i64;
    Key::Number(if bits < 0 { bits ^ i64::MAX } else { bits }, exact.or_else(|| Double::from(value).try_into().ok()))
}

fn date<'t>(year: i64, text: Cow<'t, str>, datatype: &'t str) -> Key<'t> {
    match year {
        ..0 => Key::BeforeYearZero(year, text),
        0..10_000 => Key::Text(text, datatype, ""),
        _ => Key::AfterYear9999(year, text),
    }
}

impl<'t> Run<'_, 't> {
    #[inline]
    pub(super) fn key(&self, value: Option<Value<'t>>) -> Key<'t> {
        let Some(value) = value else { return Key::Unbound };
        match (self.kind(&value), value) {
            (Kind::Blank, value) => Key::Blank(self.id(&value)),
            (Kind::Iri, value) => Key::Iri(self.text(value)),
            (Kind::Language(language), value) => Key::Text(self.text(value), "", language),
            (Kind::Plain, value) => Key::Text(self.text(value), "", ""),
            (Kind::Typed(datatype), value) => Key::Text(self.text(value), datatype, ""),
            (kind, value) => match self.integer(&value) {
                Some(integer) => number(integer as f64, Some(integer.into())),
                None => self.key_by_value(kind.datatype().unwrap_or(""), value),
            },
        }
    }

    fn key_by_value(&self, datatype: &'t str, value: Value<'t>) -> Key<'t> {
        let in_utc = |time: DateTime| time.adjust(Some(TimezoneOffset::UTC)).unwrap_or(time);
        match self.term(&value).into() {
            ExpressionTerm::IntegerLiteral(value) => number(i64::from(value) as f64, Some(value.into())),
            ExpressionTerm::DecimalLiteral(value) => number(Double::from(value).into(), Some(value)),
            ExpressionTerm::FloatLiteral(value) => number(value.into(), None),
            ExpressionTerm::DoubleLiteral(value) => number(value.into(), None),
            ExpressionTerm::DayTimeDurationLiteral(value) => number(Double::from(value.as_seconds()).into(), None),
            ExpressionTerm::BooleanLiteral(value) => Key::Text(value.to_string().into(), datatype, ""),
            ExpressionTerm::DateTimeLiteral(time) => {
                date(in_utc(time).year(), in_utc(time).to_string().trim_end_matches('Z').to_owned().into(), datatype)
            }
            ExpressionTerm::DateLiteral(day) => date(day.year(), self.text(value), datatype),
            ExpressionTerm::GYearMonthLiteral(month) => date(month.year(), self.text(value), datatype),
            ExpressionTerm::GYearLiteral(year) => date(year.year(), self.text(value), datatype),
            _ => Key::Text(self.text(value), datatype, ""),
        }
    }

    pub(super) fn order(
        &self,
        steps: &[Step<'t>],
        keys: &[(Expr<'t>, bool)],
        slots: &[Slot],
        keep: Option<usize>,
        row: &mut Row,
        out: Out<'_>,
    ) -> Flow {
        let compare_one = |a: &Key<'_>, b: &Key<'_>, descends: bool| if descends { b.cmp(a) } else { a.cmp(b) };
        let compare = |a: &[Key<'_>], b: &[Key<'_>]| {
            let mut orders = a.iter().zip(b).zip(keys).map(|((a, b), (_, descends))| compare_one(a, b, *descends));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        // The last column of a row is its number, which keeps equal rows in their order.
        let compare_rows = |a: &Kept<'t>, b: &Kept<'t>| compare(&a.0, &b.0).then(a.1.last().cmp(&b.1.last()));
        let (keep, lease, mut count) = (keep.unwrap_or(usize::MAX).max(1), self.lease(), 0);
        let mut rows: Vec<Kept<'t>> = Vec::new();
        // Once `keep` rows are known, a row that does not come before the last of them is of no use.
        let mut last_kept: Option<Box<[Key<'t>]>> = None;
        // The value of the first key's only variable in the last row that this key alone turned away.
        let (only_slot, mut turned_away) = (keys.first().and_then(|(key, _)| key.only_slot()), id::NONE);
        let mut own = Vec::new();
        self.steps(steps, row, &mut |row| {
            if only_slot.is_some_and(|slot| row.ids[slot] == turned_away && turned_away != id::NONE) {
                return Ok(());
            }
            own.clear();
            let mut is_before = last_kept.is_none();
            for (position, (key, descends)) in keys.iter().enumerate() {
                let key = self.key(self.evaluate(key, row));
                match last_kept
                    .as_ref()
                    .filter(|_| !is_before)
                    .map(|last| compare_one(&key, &last[position], *descends))
                {
                    Some(Ordering::Greater) => {
                        turned_away = only_slot.filter(|_| position == 0).map_or(turned_away, |slot| row.ids[slot]);
                        return Ok(());
                    }
                    order => is_before |= order == Some(Ordering::Less),
                }
                own.push(key);
            }
            if is_before {
                let made = |key: &Key<'_>| {
                    if let Key::Text(Cow::Owned(text), ..) | Key::Iri(Cow::Owned(text)) = key {
                        text.len() / 16
                    } else {
                        0
                    }
                };
                lease.hold(slots.len() + keys.len() * 5 + 4 + own.iter().map(made).sum::<usize>());
                count += 1;
                rows.push((own.drain(..).collect(), slots.iter().map(|slot| row.ids[*slot]).chain([count]).collect()));
            }
            if rows.len() >= keep.saturating_mul(2).max(16) {
                last_kept = Some(rows.select_nth_unstable_by(keep - 1, compare_rows).1.0.clone());
                rows.truncate(keep);
                lease.halve();
            }
            Ok(())
        })?;
        rows.sort_unstable_by(compare_rows);
        rows.into_iter().take(keep).try_for_each(|(_, ids)| {
            self.tick()?;
            row.with(slots.iter().copied().zip(ids), &mut *out)
        })
    }
}

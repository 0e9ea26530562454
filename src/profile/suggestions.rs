//! A starting table of cleaning rules: those that would change something, each with what it would do.
//!
//! Each value is taken through the rules in their order, since one lays bare work for the next: a list has to be split
//! before its "unknown" can be dropped.

use rustc_hash::FxHashSet;

use super::check::Item;
use super::commonest::excerpt;
use super::mendable::MENDABLE;
use crate::model::Result;
use crate::scheme::quoted;

/// How many values, and the first of them.
#[derive(Clone, Debug, Default)]
struct Tally {
    values: u64,
    example: String,
}

impl Tally {
    fn add(&mut self, text: &str) {
        if self.values == 0 {
            self.example = quoted(&excerpt(text));
        }
        self.values += 1;
    }

    fn words(&self) -> String {
        match self.values {
            1 => format!("1 value, {}", self.example),
            values => format!("{values} values, such as {}", self.example),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Suggestions {
    /// For each mendable fault, the values that its rule would mend, and those that it would spoil.
    tallies: Vec<[Tally; 2]>,
    repeats: Tally,
}

impl Suggestions {
    pub(super) fn new() -> Self {
        Self { tallies: vec![Default::default(); MENDABLE.len()], repeats: Tally::default() }
    }

    pub(super) fn record<'i, 'a: 'i, V: 'i>(&mut self, items: impl Iterator<Item = &'i Item<'a, V>>) {
        let mut seen = FxHashSet::default();
        for item in items {
            let Some(text) = item.plain_text() else { continue };
            let mut texts = vec![text.to_owned()];
            for &position in item.term.mendable() {
                let (mendable, [mended, spoilt]) = (&MENDABLE[position], &mut self.tallies[position]);
                for text in std::mem::take(&mut texts) {
                    if let Some(result) = mendable.mended(&text) {
                        mended.add(&text);
                        texts.extend(result);
                        continue;
                    }
                    if mendable.would_spoil(&text) {
                        spoilt.add(&text);
                    }
                    texts.push(text);
                }
            }
            for text in texts {
                if let Some((.., text)) = seen.replace((item.term.key, item.language(), item.scheme, text)) {
                    self.repeats.add(&text);
                }
            }
        }
    }

    fn rows(&self) -> impl Iterator<Item = [String; 5]> {
        let needed = MENDABLE.iter().zip(&self.tallies).filter(|(_, [mended, _])| mended.values > 0);
        let rows = needed.map(|(mendable, [mended, spoilt])| {
            let mut note = format!("{}: {}.", mendable.row.message.trim_start_matches("has "), mended.words());
            if spoilt.values > 0 {
                note += &format!(" CHECK: the mark may mean something else in {}.", spoilt.words());
            }
            [&mendable.row.rule, &mendable.property, mendable.matches(), &mendable.row.value, &note].map(String::from)
        });
        let note = format!("the same value twice, once the rows above have run: {}.", self.repeats.words());
        rows.chain((self.repeats.values > 0).then(|| ["tidy", "", "", "repeats", &note].map(String::from)))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows().count()
    }

    pub(crate) fn to_csv(&self) -> Result<String> {
        let mut table = csv::Writer::from_writer(Vec::new());
        for row in [["rule", "property", "match", "value", "note"].map(String::from)].into_iter().chain(self.rows()) {
            table.write_record(row).map_err(std::io::Error::from)?;
        }
        let bytes = table.into_inner().map_err(csv::IntoInnerError::into_error)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

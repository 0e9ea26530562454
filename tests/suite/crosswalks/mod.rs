//! MODS, MARC, DataCite and the web, into Dublin Core; and DSpace's CSV out of it.

mod corpus;
mod dspace;
mod marc;
mod tables;
mod web;
mod xml;

use dcstore::{ConvertOptions, Error, Format, Input, Level, Log, ReadOptions, convert};
use serde_json::Value;

/// What an input gave.
struct Reading {
    /// Each value as `property: text@language {scheme}`, after a line `= name` for a record with a name of its own.
    values: Vec<String>,
    /// Each diagnostic, as its level, code and text.
    said: Vec<(Level, &'static str, String)>,
    ntriples: String,
}

fn run(input: &[u8], to: Format, log: &Log, set: &dyn Fn(&mut ReadOptions)) -> Result<String, Error> {
    let (mut options, mut output) = (ConvertOptions::default(), Vec::new());
    options.write.format = to;
    set(&mut options.read);
    convert(&[Input::bytes("in", input)], &mut output, &options, log)?;
    Ok(String::from_utf8(output).unwrap())
}

#[track_caller]
fn read(input: impl AsRef<[u8]>) -> Reading {
    read_with(input, |_| {})
}

#[track_caller]
fn refused(input: impl AsRef<[u8]>, set: impl Fn(&mut ReadOptions)) -> String {
    run(input.as_ref(), Format::NTriples, &Log::new(), &set).unwrap_err().to_string()
}

#[track_caller]
fn read_with(input: impl AsRef<[u8]>, set: impl Fn(&mut ReadOptions)) -> Reading {
    let (log, mut values) = (Log::new(), Vec::new());
    let ntriples = run(input.as_ref(), Format::NTriples, &log, &set).unwrap();
    for line in run(input.as_ref(), Format::Json, &Log::new(), &set).unwrap().lines() {
        for (key, held) in serde_json::from_str::<Value>(line).unwrap().as_object().unwrap() {
            values.extend(held.as_str().filter(|name| !name.starts_with("urn:uuid:")).map(|name| format!("= {name}")));
            for value in held.as_array().into_iter().flatten() {
                let part = |name: &str, mark: fn(&str) -> String| value[name].as_str().map(mark).unwrap_or_default();
                let marks = part("lang", |tag| format!("@{tag}")) + &part("scheme", |token| format!(" {{{token}}}"));
                values.push(format!("{key}: {}{marks}", value["value"].as_str().unwrap()));
            }
        }
    }
    let said = log.groups().into_iter().map(|(first, _)| (first.level, first.code, first.to_string())).collect();
    Reading { values, said, ntriples }
}

fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).collect()
}

impl Reading {
    /// Checks all values and their order, one a line.
    #[track_caller]
    fn gives(self, values: &str) -> Self {
        assert_eq!(self.values, lines(values), "{:#?}", self.said);
        self
    }

    #[track_caller]
    fn has(self, values: &str) -> Self {
        for value in lines(values) {
            assert!(self.values.iter().any(|own| own == value), "{value} is not in {:#?}", self.values);
        }
        self
    }

    /// Checks for some text in the N-Triples, which keep what flat values cannot.
    #[track_caller]
    fn states(self, text: &str) -> Self {
        assert!(self.ntriples.contains(text), "{text} is not in\n{}", self.ntriples);
        self
    }

    /// Checks the code of each kind of warning, in order.
    #[track_caller]
    fn warns(self, codes: &[&str]) -> Self {
        let warnings = self.said.iter().filter(|(level, ..)| *level > Level::Note);
        assert_eq!(warnings.map(|(_, code, _)| *code).collect::<Vec<_>>(), codes, "{:#?}", self.said);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.said.iter().any(|(.., text)| text.contains(words)), "{words:?} is not in {:#?}", self.said);
        self
    }
}

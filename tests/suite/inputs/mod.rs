//! The way in for all input: files, archives, encodings, the recognition of formats, and the rules for records.

mod archives;
mod compression;
mod detection;
mod encodings;
mod folders;
mod options;
mod parallel;
mod records;
mod streams;

use dcstore::{ConvertOptions, Diagnostic, Error, Format, Input, Level, Log, ReadOptions, convert};

pub const TITLE: &str = "<http://purl.org/dc/elements/1.1/title>";

/// What came of reading one file.
pub struct Outcome {
    /// As N-Quads.
    pub result: Result<String, Error>,
    pub said: Vec<Diagnostic>,
}

pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Outcome {
    read_with(name, bytes, |_| {})
}

pub fn read_with(name: &str, bytes: impl Into<Vec<u8>>, set: impl FnOnce(&mut ReadOptions)) -> Outcome {
    let mut options = ConvertOptions::default();
    options.write.format = Format::NQuads;
    set(&mut options.read);
    let (log, mut output) = (Log::new(), Vec::new());
    let result = convert(&[Input::bytes(name, bytes)], &mut output, &options, &log);
    let said = log.groups().into_iter().map(|(first, _)| first).collect();
    Outcome { result: result.map(|()| String::from_utf8(output).unwrap()), said }
}

impl Outcome {
    /// The output, where there must be no warning.
    #[track_caller]
    pub fn clean(self) -> String {
        assert!(self.said.iter().all(|said| said.level == Level::Note), "{:#?}", self.said);
        self.result.unwrap()
    }

    /// The output, where there must be a warning that holds `words`.
    #[track_caller]
    pub fn warned(self, words: &str) -> String {
        let is_it = |said: &Diagnostic| said.level == Level::Warning && said.to_string().contains(words);
        assert!(self.said.iter().any(is_it), "{words:?} is not in {:#?} ({:?})", self.said, self.result);
        self.result.unwrap()
    }

    #[track_caller]
    pub fn refused(self, words: &str) -> Error {
        let error = self.result.expect_err(words);
        assert!(error.to_string().contains(words), "{words:?} is not in: {error}");
        error
    }
}

/// One N-Triples line that gives a title.
pub fn titled(title: &str) -> String {
    format!("<http://example.org/1> {TITLE} \"{title}\" .\n")
}

/// The titles in N-Triples or N-Quads, in order.
pub fn titles(output: &str) -> Vec<&str> {
    output.lines().filter(|line| line.contains(TITLE)).filter_map(|line| line.split('"').nth(1)).collect()
}

/// A record in simple Dublin Core XML, where `rest` follows the title.
pub fn xml_record(title: &str, rest: &str) -> String {
    format!(
        "<record xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:dcterms='http://purl.org/dc/terms/' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'><dc:title>{title}</dc:title>{rest}</record>"
    )
}

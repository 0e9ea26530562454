//! Feeds one of the parsers, through the public API. The first line of an input names which; see `fuzz/run`.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use dcstore::scheme::{AgentDetail, BoundingBox, Cite, Date, Dcsv, Interval, Period, Point, Syntax};
use dcstore::{ConvertOptions, ErrorKind, Format, Input, LoadOptions, Log, QueryOptions, Store, View, convert};

static STORE: LazyLock<Store> = LazyLock::new(|| {
    let (store, record) = (Store::temporary().unwrap(), "dc.title,dc.date.issued\nMiddlemarch,1871\n");
    store.load(&[Input::bytes("a.csv", record)], &LoadOptions::default(), &Log::new()).unwrap();
    store
});

libfuzzer_sys::fuzz_target!(
    // Only a panic that escapes the library is a finding: the default hook would abort on those that it contains.
    init: drop(std::panic::take_hook()),
    |data: &[u8]| {
        let Some(end) = data.iter().position(|byte| *byte == b'\n') else { return };
        let (parser, input) = (String::from_utf8_lossy(&data[..end]), &data[end + 1..]);
        match (&*parser, str::from_utf8(input)) {
            ("scheme", Ok(text)) => schemes(text),
            ("sparql", Ok(text)) => sparql(text),
            ("detect", _) => records(None, input),
            (name, _) => name.parse().into_iter().for_each(|format| records(Some(format), input)),
        }
    }
);

/// Whatever is read must be written as N-Quads that can be read again.
fn records(format: Option<Format>, input: &[u8]) {
    let mut options = ConvertOptions::default();
    (options.read.format, options.write.format) = (format, Format::NQuads);
    if input.len().is_multiple_of(4) {
        (options.read.normalize, options.view) = (true, View::Simple.into());
    }
    let mut quads = Vec::new();
    if convert(&[Input::bytes("input", input)], &mut quads, &options, &Log::new()).is_ok() && !quads.is_empty() {
        let mut options = ConvertOptions::default();
        (options.read.format, options.write.format) = (Some(Format::NQuads), Format::NQuads);
        if let Err(error) = convert(&[Input::bytes("output", quads)], std::io::sink(), &options, &Log::new()) {
            assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        }
    }
}

/// Whatever is parsed must be written in a form that can be parsed again.
fn schemes(text: &str) {
    macro_rules! written_and_read {
        ($($scheme:ty),+) => {$(
            if let Ok(written) = text.parse::<$scheme>().map(|value| value.to_string()).map_err(drop) {
                written.parse::<$scheme>().unwrap();
            }
        )+};
    }
    written_and_read!(Dcsv, Period, Point, BoundingBox, Cite, AgentDetail, Date, Interval);
    drop((Period::from_xml(text), Point::from_xml(text), BoundingBox::from_xml(text)));
    for syntax in Syntax::ALL {
        drop((syntax.validate(text), syntax.canonical(text)));
    }
}

fn sparql(text: &str) {
    let mut options = QueryOptions::default();
    options.timeout = Some(Duration::from_millis(50));
    drop(STORE.query(text, &options, &Log::new()));
}

//! Reading on several threads gives what reading on one does.

use std::sync::{Arc, Mutex};

use dcstore::{ConvertOptions, Format, Input, Log, convert};

use super::{titles, xml_record};
use crate::command::Scratch;

const RECORDS: usize = 900;

/// An OAI-PMH list of a megabyte, in which record `n` stands on line `2 * n + 2`. `extra` goes into each record.
fn list(extra: impl Fn(usize) -> &'static str) -> String {
    let record = |n| {
        let rest = format!("<dc:description>{}</dc:description>{}", "tide ".repeat(200), extra(n));
        let metadata = xml_record(&format!("T{n}"), &rest).replace("<record", "<dc").replace("</record", "</dc");
        format!(
            "<record><header><identifier>oai:t:{n}</identifier></header><metadata>{metadata}</metadata></record>\r\n\n"
        )
    };
    let records: String = (0..RECORDS).map(record).collect();
    format!(
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/' xml:lang='en'><request verb='ListRecords'/><ListRecords>\n\
         {records}<resumptionToken>next</resumptionToken></ListRecords></OAI-PMH>"
    )
}

/// The output or the error, and every diagnostic.
fn outcome(bytes: Vec<u8>) -> (Result<String, String>, Vec<String>) {
    let said = Arc::new(Mutex::new(Vec::new()));
    let heard = said.clone();
    let log = Log::with_listener(move |diagnostic| heard.lock().unwrap().push(diagnostic.to_string()));
    let (mut options, mut output) = (ConvertOptions::default(), Vec::new());
    options.write.format = Format::NQuads;
    let result = convert(&[Input::bytes("a.xml", bytes)], &mut output, &options, &log);
    let said = said.lock().unwrap().clone();
    (result.map(|()| String::from_utf8(output).unwrap()).map_err(|error| error.to_string()), said)
}

/// A file with a document type declaration is never cut into pieces.
#[track_caller]
fn as_in_sequence(bytes: impl Into<Vec<u8>>) -> (Result<String, String>, Vec<String>) {
    let bytes = bytes.into();
    let whole = outcome([b"<!DOCTYPE OAI-PMH>", bytes.as_slice()].concat());
    let pieces = outcome(bytes);
    assert!(pieces == whole, "{:?}\n{:?}", (pieces.0.as_ref().err(), &pieces.1), (whole.0.as_ref().err(), &whole.1));
    pieces
}

#[test]
fn pieces_of_a_list_give_the_same_records_warnings_and_lines() {
    let (output, said) = as_in_sequence(list(|n| match n % 300 {
        7 => "<dc:subject xml:lang='en_GB'>Mud</dc:subject>",
        8 => "<dc:creator qualifier='nickname'>Bo</dc:creator>",
        _ => "",
    }));
    let output = output.unwrap();
    assert_eq!(titles(&output), (0..RECORDS).map(|n| format!("T{n}")).collect::<Vec<_>>());
    assert_eq!(output.matches("subPropertyOf").count(), 1);
    let repairs = said.iter().filter(|said| said.contains("en_GB")).map(|said| said.split(':').nth(1).unwrap());
    assert_eq!(repairs.collect::<Vec<_>>(), ["16", "616", "1216"]);
}

#[test]
fn a_repair_of_the_text_itself_has_its_own_line() {
    let (_, said) = as_in_sequence(list(|n| if n % 10 == 0 { "\u{1}" } else { "" }));
    assert!(said[50].starts_with("a.xml:1002: the control character"), "{}", said[50]);
}

#[test]
fn a_cut_in_the_wrong_place_changes_nothing() {
    let text =
        list(|n| if n > 300 { "<!-- </record><record> -->" } else { "" }).replace("</record>\r\n\n", "</record><?x?>");
    assert_eq!(titles(&as_in_sequence(text.replacen("<?x?>", "", 300)).0.unwrap()).len(), RECORDS);
}

#[test]
fn an_error_in_a_piece_has_its_own_line() {
    let error = as_in_sequence(list(|n| if n == 500 { "<dc:date>" } else { "" })).0.unwrap_err();
    assert!(error.starts_with("a.xml:1002: ") && error.ends_with("starts on line 1002"), "{error}");
    let text = list(|_| "");
    assert!(as_in_sequence(&text[..text.len() - 3000]).0.unwrap_err().contains("truncated"));
}

#[test]
fn many_files_come_in_order_and_a_bad_one_is_named() {
    let scratch = Scratch::new();
    let padding = format!("<!--{}-->", " ".repeat(9000));
    for n in 0..150 {
        let rest = if n % 50 == 20 { "<dc:subject xml:lang='en_GB'>Mud</dc:subject>" } else { "" };
        scratch.file(&format!("in/{n:03}.xml"), xml_record(&n.to_string(), rest) + &padding);
    }
    scratch.file("in/070.xml", xml_record("70", "\n<dc:date>")).file("in/030.md", "Notes");
    let ran = scratch.run(&["convert", "in", "--to", "ntriples"]).exits(2).says("in/070.xml:2: ");
    assert!(!ran.stderr.contains("times)"), "{}", ran.stderr);
    let ran = scratch.run(&["convert", "in", "--to", "ntriples", "--keep-going"]).exits(1);
    let ran = ran.says("in/020.xml:1: the language").says("(2 times)").says("in/070.xml:2: ").says("in/030.md: passed");
    assert_eq!(titles(&ran.stdout), (0..150).filter(|n| *n != 70).map(|n| n.to_string()).collect::<Vec<_>>());
}

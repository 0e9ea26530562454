//! One decoding layer serves every reader.

use dcstore::ErrorKind;
use encoding_rs::{Encoding, ISO_8859_2, KOI8_R, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::{read, read_with, titled, titles, xml_record};

const FRENCH: &str = "L’église au printemps, près du marché";
const RUSSIAN: &str = "Приливы и отливы в Белом море: таблицы для капитанов";
const JAPANESE: &str = "東京湾の潮汐表と港の歴史について";
const POLISH: &str = "Zażółć gęślą jaźń: średniowieczne księgi miasta Łodzi";

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let (bytes, _, is_lossy) = encoding.encode(text);
    assert!(!is_lossy);
    bytes.into_owned()
}

/// More ASCII than any buffer holds, in 3,000 lines.
fn padding() -> String {
    format!("#{}\n", "x".repeat(200)).repeat(3000)
}

#[test]
fn unicode_is_read_in_every_width_with_or_without_a_mark() {
    let title = "Zoë 潮 𝄞";
    for (name, text) in [("a", titled(title)), ("b", xml_record(title, "")), ("c", format!("dc.title\n{title}\n"))] {
        for text in [format!("\u{feff}{text}"), text] {
            let forms: [Vec<u8>; 5] = [
                text.clone().into_bytes(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            forms.into_iter().for_each(|bytes| assert_eq!(titles(&read(name, bytes).clean()), [title]));
        }
    }
}

#[test]
fn an_undeclared_code_page_is_guessed_and_the_guess_reported() {
    for (title, encoding) in
        [(FRENCH, WINDOWS_1252), (RUSSIAN, WINDOWS_1251), (JAPANESE, SHIFT_JIS), (POLISH, ISO_8859_2)]
    {
        let words = format!("a.nt:1: the text is not UTF-8, so it was read as {}", encoding.name());
        assert_eq!(titles(&read("a.nt", encode(&titled(title), encoding)).warned(&words)), [title]);
    }
}

#[test]
fn a_declared_code_page_needs_no_warning() {
    let xml = format!("<?xml version='1.0' encoding='KOI8-R'?>{}", xml_record(RUSSIAN, ""));
    assert_eq!(titles(&read("a.xml", encode(&xml, KOI8_R)).clean()), [RUSSIAN]);
    for meta in ["charset=iso-8859-2", "http-equiv='Content-Type' content='text/html; charset=ISO-8859-2'"] {
        let page = format!(
            "<html><!-- <meta charset=koi8-r> --><meta name='DC.Format' content='text/html; charset=koi8-r'>\
             <meta {meta}><meta name='DC.Title' content='{POLISH}'>"
        );
        assert_eq!(titles(&read("a.html", encode(&page, ISO_8859_2)).clean()), [POLISH]);
    }
}

#[test]
fn a_wrong_declaration_is_overruled_with_a_warning() {
    for (label, title, real) in [
        ("ISO-8859-1", FRENCH, encoding_rs::UTF_8),
        ("UTF-16", FRENCH, encoding_rs::UTF_8),
        ("UTF-8", FRENCH, WINDOWS_1252),
        ("ISO-8859-1", RUSSIAN, WINDOWS_1251),
        ("US-ASCII", RUSSIAN, WINDOWS_1251),
    ] {
        let xml = format!("<?xml version='1.0' encoding='{label}'?>{}", xml_record(title, ""));
        let words = format!("not {label}, as it claims, so it was read as {}", real.name());
        assert_eq!(titles(&read("a.xml", encode(&xml, real)).warned(&words)), [title]);
    }
}

#[test]
fn the_encoding_option_overrides_a_guess_and_a_declaration() {
    let xml = format!("<?xml version='1.0' encoding='windows-1251'?>{}", xml_record("Да", ""));
    let outcome = read_with("a.xml", encode(&xml, KOI8_R), |options| options.encoding = Some("koi8_r".into()));
    assert_eq!(titles(&outcome.clean()), ["Да"]);
    let unknown = read_with("a.nt", titled("a"), |options| options.encoding = Some("ebcdic".into()));
    assert_eq!(unknown.refused("\"ebcdic\" is not an encoding").kind(), ErrorKind::Usage);
}

#[test]
fn the_guess_waits_for_the_first_byte_outside_ascii() {
    let text = titled("first") + &padding() + &titled(RUSSIAN);
    assert_eq!(titles(&read("a.nt", encode(&text, WINDOWS_1251)).warned("a.nt:3002: ")), ["first", RUSSIAN]);
}

#[test]
fn stray_bytes_late_in_utf8_are_mended_and_located() {
    let start = (titled("Zoë") + &padding()).into_bytes();
    let pasted = [start.clone(), encode(&titled("café"), WINDOWS_1252), titled("Zoé").into()].concat();
    assert_eq!(titles(&read("a.nt", pasted).warned("a.nt:3002: 0xE9 is not UTF-8")), ["Zoë", "café", "Zoé"]);
    let joined = [start, encode(&titled(RUSSIAN), WINDOWS_1251)].concat();
    read("a.nt", joined).refused("a.nt:3002: the text changes here from UTF-8");
}

#[test]
fn a_short_file_of_mixed_encodings_keeps_both_values() {
    let mixed = [titled("Zoë").into(), encode(&titled("café crème"), WINDOWS_1252)].concat();
    assert_eq!(titles(&read("a.nt", mixed).warned("a.nt:2: 0xE9")), ["Zoë", "café crème"]);
}

#[test]
fn characters_survive_the_ends_of_buffers() {
    let title = "é潮𝄞".repeat(20_000);
    let text = titled(&title);
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16] {
        assert!(titles(&read("a.nt", bytes).clean()) == [&title]);
    }
}

#[test]
fn a_file_that_ends_inside_a_character_is_an_error() {
    let text = titled("Zoë Zoé") + "# é";
    read("a.nt", &text.as_bytes()[..text.len() - 1]).refused("a.nt:2: the file ends in the middle of a UTF-8");
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    read("a.nt", &utf16[..utf16.len() - 1]).refused("a.nt:2: the text is not valid UTF-16LE");
}

/// The texts that do not come back from a table in one of the encodings.
fn misread(texts: &[&str], encodings: &[&'static Encoding]) -> Vec<String> {
    let cases = texts.iter().flat_map(|text| encodings.iter().map(move |encoding| (text, encoding)));
    let wrong = cases.filter_map(|(text, encoding)| {
        let output = read("a.tsv", encode(&format!("Title\tDate\n{text}\t1999\n"), encoding)).warned("is a guess");
        (titles(&output) != [*text]).then(|| format!("{text} in {}: {:?}", encoding.name(), titles(&output)))
    });
    wrong.collect()
}

#[test]
fn a_few_western_letters_or_signs_are_read_as_western() {
    let both = [
        "© 1999 Harbour Trust, sold for £5",
        "Café",
        "Müller, Jürgen",
        "Köln und Düsseldorf",
        "García Márquez",
        "Muñoz",
        "São Paulo",
        "Søren Ærø",
        "Città di Forlì",
        "“The keeper’s log” – a draft",
        "Études françaises",
        "Straße",
        "Åland och Malmö",
        "45° north",
        "Canción de España",
        FRENCH,
    ];
    assert_eq!(misread(&both, &[WINDOWS_1252, encoding_rs::MACINTOSH]), [""; 0]);
    let windows =
        ["©", "8½ x 3¼ in.", "€20", "12 m²", "tides—and dunes", "1914–1918", "Þórður í Reykjavík", "Miloš", "don’t"];
    assert_eq!(misread(&windows, &[WINDOWS_1252]), [""; 0]);
}

#[test]
fn text_that_speaks_for_another_code_page_gets_it() {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, WINDOWS_874, WINDOWS_1250, WINDOWS_1253, WINDOWS_1254, WINDOWS_1255, WINDOWS_1256,
    };
    let cases = [
        (POLISH, WINDOWS_1250),
        ("Antonín Dvořák: Příběhy českých měst", WINDOWS_1250),
        ("İstanbul Boğazı kıyısında balıkçılar", WINDOWS_1254),
        ("Война и мир", WINDOWS_1251),
        (RUSSIAN, KOI8_R),
        ("Η ιστορία του λιμανιού της Αθήνας", WINDOWS_1253),
        ("תולדות הנמל של העיר חיפה", WINDOWS_1255),
        ("تاريخ الميناء في المدينة القديمة", WINDOWS_1256),
        ("ประวัติของท่าเรือในเมืองเก่า", WINDOWS_874),
        ("上海港口的历史与潮汐表，第一卷", GBK),
        ("基隆港的歷史與潮汐表", BIG5),
        ("부산항의 역사와 조석표", EUC_KR),
    ];
    assert_eq!(cases.iter().flat_map(|(text, encoding)| misread(&[text], &[encoding])).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_warning_shows_what_the_guess_gave() {
    read("a.csv", encode("Title,Rights\nCafé,© Trust\n", WINDOWS_1252)).warned("a guess: it has \"Café\", \"©\"");
}

//! MARC 21: its syntaxes and encodings, and the meaning of its fields.

use super::{Reading, read, read_with, refused};

const LEADER: &str = "=LDR  00000nam a2200000 a 4500\n";

fn fields(text: &str) -> Reading {
    read(format!("=LDR  00000n   a2200000 a 4500\n{}", super::lines(text).join("\n")))
}

/// A record in ISO 2709, with `|` for the subfield delimiter. `coding` is position 9 of the leader.
fn binary(coding: char, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (tag, field) in fields {
        directory += &format!("{tag}{:04}{:05}", field.len() + 1, data.len());
        data.extend(field.iter().map(|byte| if *byte == b'|' { 0x1F } else { *byte }).chain([0x1E]));
    }
    let base = 25 + directory.len();
    let head = format!("{:05}nam {coding}22{base:05} a 4500{directory}\x1E", base + data.len() + 1);
    [head.as_bytes(), &data, b"\x1D"].concat()
}

fn titled(coding: char, title: &[u8]) -> Vec<u8> {
    binary(coding, &[("245", &[b"00|a", title].concat())])
}

#[test]
fn the_four_syntaxes_give_the_same_record() {
    let xml = |attributes: &str| {
        format!(
            r#"<collection {attributes}><record><leader>00000nam a2200000 a 4500</leader>
            <controlfield tag="001">b1</controlfield><datafield tag="245" ind1="1" ind2="0">
            <subfield code="a">Marées :</subfield><subfield code="b">a guide.</subfield></datafield></record></collection>"#
        )
    };
    let first = read(format!("{LEADER}=001  b1\n=245  10$aMar{{acute}}ees :$ba guide.\n"));
    let first = first.gives("title: Marées : a guide\ntype: Text {DCMIType}\nidentifier: b1").warns(&[]);
    for other in [
        format!("\u{feff}{LEADER}=001  b1\n=245  10$aMar{{eacute}}es :\n$ba guide.\n\n")
            .replace('\n', "\r\n")
            .into_bytes(),
        xml(r#"xmlns="http://www.loc.gov/MARC21/slim""#).into(),
        xml(r#"xmlns="info:lc/xmlns/marcxchange-v1""#).into(),
        xml("").into(),
        binary('a', &[("001", b"b1"), ("245", "10|aMare\u{301}es :|ba guide.".as_bytes())]),
        binary(' ', &[("001", b"b1"), ("245", b"10|aMar\xE2ees :|ba guide.")]),
    ] {
        assert_eq!(read(other).warns(&[]).ntriples, first.ntriples);
    }
}

/// But for the references and the marks of an article, the expected text is what `yaz-iconv -f marc8` gives, composed.
#[test]
fn marc_8_has_escapes_stacked_diacritics_and_references() {
    for (bytes, text) in [
        (&b"\xA1\xE2od\xE2z"[..], "Łódź"),
        (b"Vi\xF2\xE3et", "Việt"),
        (b"\x1B(NwOJNA I MIR\x1B(B 2", "Война и мир 2"),
        (b"\x1B)N\xED\xC9\xD2 2", "Мир 2"),
        (b"\x1B$1!0#!0d\x1B(B 2", "七人 2"),
        (b"H\x1Bb2\x1BsO", "H₂O"),
        (b"&#x0E44;&#x0E17;&#x0E22; &#x; R&D;x", "ไทย &#x; R&D;x"),
        (b"\x88The \x89end", "The end"),
    ] {
        read(titled(' ', bytes)).has(&format!("title: {text}")).warns(&[]);
    }
    read(titled(' ', b"a\x1B$1!")).has("title: a\u{fffd}").warns(&["encoding-mixed"]);
}

#[test]
fn a_leader_that_lies_about_the_encoding_is_corrected() {
    for (coding, bytes, found) in
        [(' ', "Café".as_bytes(), "UTF-8"), ('a', b"Caf\xE2e", "MARC-8"), (' ', b"Caf\xE9", "windows-1252")]
    {
        read(titled(coding, bytes))
            .has("title: Café")
            .warns(&["encoding-misdeclared"])
            .says(&format!("read as {found}"));
    }
    read_with(titled(' ', b"\xCC\xE8\xF0"), |options| options.encoding = Some("windows-1251".into())).has("title: Мир");
}

#[test]
fn wrong_lengths_are_repaired_and_padding_is_passed_over() {
    let sound = String::from_utf8(binary('a', &[("100", b"1 |aE"), ("245", b"10|aTides")])).unwrap();
    let with_stray = String::from_utf8(binary('a', &[("100", b"1 |aE\x1E"), ("245", b"10|aTides")])).unwrap();
    for damaged in [
        sound.replace("aE", "aÉ"),
        with_stray.replace("aE", "aÉ"),
        format!("     {}", &sound[5..]),
        sound.replace('\x1D', ""),
    ] {
        read(damaged).has("title: Tides").warns(&["marc-lengths-repaired"]);
    }
    read([titled('a', b"A1"), b"\r\n".into(), titled('a', b"B1"), b"\n\x1A".into()].concat())
        .has("title: A1\ntitle: B1")
        .warns(&[]);
}

#[test]
fn a_broken_record_is_named_with_its_place() {
    let sound = titled('a', b"Tides");
    let cut = [&sound[..], &sound[..40]].concat();
    assert_eq!(refused(&cut, |_| {}), format!("in:2: MARC record 2, at byte {}, is cut short", sound.len()));
    let damaged = [&sound[..], &sound[..30], &sound[31..], &titled('a', b"Last")].concat();
    read_with(damaged, |options| options.keep_going = true).has("title: Tides\ntitle: Last").warns(&["record-skipped"]);
    assert!(refused(format!("{LEADER}\nstray"), |_| {}).starts_with("in:3: \"stray\" is not a MARC field"));
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let binary =
        binary(' ', &[("008", b"990101s1999"), ("245", b"10|a\x1B$1!0#\x1B(B\xE2e&#x41;"), ("880", b"10|6245")]);
    let text = format!("{LEADER}=008  é\\\n=245  é0$a{{acute}}é{{U+41}}$é\n=880  10$6é45");
    for (format, sound) in [(dcstore::Format::Marc, binary), (dcstore::Format::Mrk, text.into_bytes())] {
        for at in 0..sound.len() {
            for changed in [sound[..at].to_vec(), [&sound[..at], "é".as_bytes(), &sound[at + 1..]].concat()] {
                let set = |options: &mut dcstore::ReadOptions| options.format = Some(format);
                if let Err(error) = super::run(&changed, dcstore::Format::NTriples, &dcstore::Log::new(), &set) {
                    assert_eq!(error.kind(), dcstore::ErrorKind::Syntax, "{error}");
                }
            }
        }
    }
}

#[test]
fn other_kinds_of_record_are_named_and_left_out() {
    for (record, kind) in [
        ("=LDR  00000nx  a22000001n 4500\n=001  h1\n=852  0\\$bStacks", "record h1 is a holdings record"),
        ("=LDR  00000nz  a2200000n  4500\n=100  1\\$aDarwin, Charles", "an authority record"),
        ("=LDR  00000nam0 2200000   450 \n=100  \\\\$a19990101d1993----km-y1rumb\n=200  1\\$aTides", "UNIMARC"),
    ] {
        read(format!("{record}\n\n{LEADER}=245  00$aKept"))
            .gives("title: Kept\ntype: Text {DCMIType}")
            .warns(&["marc-not-bibliographic"])
            .says(kind);
    }
}

#[test]
fn isbd_punctuation_goes_and_that_of_the_text_stays() {
    for (subfields, title) in [
        ("$aTides /$cby A. Writer.", "Tides"),
        ("$aTides$h[map] :$ba guide.$nPart 2,$pNeaps.", "Tides : a guide. Part 2, Neaps"),
        ("$aTides$ba guide$n2", "Tides : a guide. 2"),
        ("$aTides =$bMarées /", "Tides = Marées"),
        ("$aWhy tides? /", "Why tides?"),
        ("$aMade in the U.S.A. /", "Made in the U.S.A."),
        ("$aTides, waves, etc.", "Tides, waves, etc."),
        ("$aAnd then... /", "And then..."),
        ("$aC++ /", "C++"),
        ("$a[Tides /$canonymous].", "Tides"),
        ("$a<<Die>> Gezeiten", "Die Gezeiten"),
    ] {
        fields(&format!("=245  10{subfields}")).has(&format!("title: {title}"));
    }
}

#[test]
fn names_get_their_relators_and_authorities() {
    fields(
        r"=100  1\$aDarwin, Charles,$d1809-1882,$eauthor.$4aut$0(DLC)n  78095637
        =700  1\$aHuxley, T. H.$q(Thomas Henry),$eed.,$etranslator.
        =700  1\$aGould, John$4http://id.loc.gov/vocabulary/relators/ill
        =710  2\$aRoyal Society.$bLibrary,$eformer owner.
        =700  1\$aLyell, Charles.
        =700  12$aWallace, A. R.$tOn varieties.",
    )
    .gives(
        "marcrel:aut: Darwin, Charles, 1809-1882
        marcrel:edt: Huxley, T. H. (Thomas Henry)
        marcrel:trl: Huxley, T. H. (Thomas Henry)
        marcrel:ill: Gould, John
        marcrel:fmo: Royal Society. Library
        contributor: Lyell, Charles
        hasPart: Wallace, A. R. On varieties",
    )
    .states("/relators/aut> <http://id.loc.gov/authorities/names/n78095637>")
    .warns(&[]);
}

#[test]
fn subjects_get_their_schemes_and_only_a_whole_heading_is_named_by_its_authority() {
    fields(
        r"=082  04$a576.82
        =650  \0$aTides$zEngland$xHistory.$0http://id.loc.gov/authorities/subjects/sh1
        =650  \7$aTides.$2fast$0(OCoLC)fst00012
        =650  \2$aNeoplasms.
        =651  \0$aKent (England)",
    )
    .gives(
        "subject: 576.82 {DDC}
        subject: Tides--England--History {LCSH}
        subject: Tides {fast}
        subject: Neoplasms {MESH}
        subject: Kent (England) {LCSH}
        spatial: Kent (England)",
    )
    .states("/subject> <http://id.worldcat.org/fast/12>")
    .states("#seeAlso> <http://id.loc.gov/authorities/subjects/sh1>");
}

#[test]
fn dates_come_from_264_260_and_008_each_once() {
    let fixed = |dates: &str| format!("=008  990101{dates}{}fre\\d", "\\".repeat(20));
    for (record, values) in [
        (
            format!("{}\n=264  \\1$c[1999]\n=264  \\4$c©1998", fixed("t19991998")),
            "dateCopyrighted: 1998 {W3CDTF}\nissued: 1999 {W3CDTF}",
        ),
        (format!("{}\n=260  \\\\$c[ca. 1850?]", fixed("s185u\\\\\\\\")), "issued: 185X {EDTF}\nissued: [ca. 1850?]"),
        (fixed("c19559999"), "issued: 1955/.. {EDTF}"),
        (fixed("nuuuuuuuu"), ""),
    ] {
        fields(&record).gives(&format!("{values}\nlanguage: fre {{ISO639-2}}")).warns(&[]);
    }
}

#[test]
fn the_original_script_gives_further_values() {
    fields("=245  10$6880-01$aVoĭna i mir /\n=880  10$6245-01/(N$aВойна и мир /\n=880  1\\$6700-00$aТолстой, Лев,$eauthor.")
        .gives("title: Voĭna i mir\ntitle: Война и мир\nmarcrel:aut: Толстой, Лев")
        .warns(&[]);
}

#[test]
fn what_no_row_takes_is_reported_by_its_tag() {
    fields("=020  \\\\$a9780306406157 (pbk.)$c£5\n=040  \\\\$aDLC\n=999  \\\\$alocal")
        .gives("identifier: 9780306406157 {ISBN}")
        .warns(&["crosswalk-unmapped", "crosswalk-unmapped"])
        .says("in:2: MARC 020$c has no row")
        .says("in:4: MARC 999 has no row")
        .says("MARC 040 has no place");
}

#[test]
fn a_place_of_publication_dumbs_down_to_no_element() {
    let record = format!("{LEADER}=260  \\\\$aParis :$bHetzel");
    let simple = super::run(record.as_bytes(), dcstore::Format::OaiDc, &dcstore::Log::new(), &|_| {}).unwrap();
    assert!(simple.contains(">Hetzel</dc:publisher>") && !simple.contains("Paris"), "{simple}");
    read(record).states("placeOfPublication> \"Paris\"");
}

#[test]
fn any_number_of_packed_language_codes_come_apart_but_a_name_stays_whole() {
    let codes = ["eng", "fre", "ger", "spa", "ita", "por", "rus", "dut", "swe"];
    let languages = codes.map(|code| format!("language: {code} {{ISO639-2}}\n")).concat() + "language: german";
    fields(&format!(r"=041  0\$a{}$agerman", codes.concat())).gives(&languages);
    read(format!(
        r#"<record xmlns="http://www.loc.gov/MARC21/slim"><datafield tag="041" ind1="0" ind2=" ">
        <subfield code="a">{}</subfield><subfield code="a">german</subfield></datafield></record>"#,
        codes.concat()
    ))
    .gives(&languages);
}

#[test]
fn repeated_and_packed_subfields_stay_apart_and_a_link_says_what_it_leads_to() {
    fields(
        r"=041  0\$aengfregerspa
        =050  00$aQB415$b.S3$aGC301
        =245  10$aTides$h[videorecording] =$bMarées.
        =700  1\$iContainer of (work):$aSample, Bo.$tWaves.
        =856  41$3Table of contents$uhttp://example.org/toc
        =856  42$qimage/jpeg$uhttp://example.org/cover",
    )
    .gives(
        "title: Tides = Marées
        subject: QB415 .S3 {LCC}
        subject: GC301 {LCC}
        medium: videorecording
        language: eng {ISO639-2}
        language: fre {ISO639-2}
        language: ger {ISO639-2}
        language: spa {ISO639-2}
        relation: http://example.org/toc {URI}
        relation: http://example.org/cover {URI}
        hasPart: Sample, Bo. Waves",
    );
}

#[test]
fn a_record_that_is_marked_as_deleted_is_named() {
    read("=LDR  00000dam a2200000 a 4500\n=001  b1\n=245  10$aTides\n")
        .has("title: Tides")
        .says("b1 is marked as deleted");
}

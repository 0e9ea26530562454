//! Reading CSV and TSV as people save them.

use super::{read, statements, subjects};

fn table(text: &str, flags: &[&str]) -> Vec<String> {
    statements(&read("a.csv", text, flags))
}

#[test]
fn dspace_headers_give_refinements_languages_and_several_values() {
    let text = "\u{feff}dc.title[en_US],dc.contributor.author[],dc.description.provenance\r\nMaps,\"Example, Ada|| Sample, Bo\",Sent\r\n";
    let wanted = [
        r#"dc:title "Maps"@en-us"#,
        r#"marcrel:aut "Example, Ada""#,
        r#"marcrel:aut "Sample, Bo""#,
        r#"dcterms:provenance "Sent""#,
    ];
    assert_eq!(table(text, &[]), wanted);
}

#[test]
fn repeated_columns_keep_their_order_and_leading_zeros_stay() {
    let found = table("dc.language,dc.language,dc.identifier\neng,fre,007\n", &[]);
    assert_eq!(found, [r#"dc:language "eng""#, r#"dc:language "fre""#, r#"dc:identifier "007""#]);
}

#[test]
fn every_way_of_saving_one_table_gives_the_same_record() {
    let ways = [
        "Title,Creator\nTides,\"Example, Ada\"",
        "Title;Creator\rTides;Example, Ada\r",
        "Title\tCreator\r\nTides\tExample, Ada\r\n",
        "Title|Creator\nTides|Example, Ada\n",
        "Title~Creator\nTides~Example, Ada\n",
        "sep=*\nTitle*Creator\nTides*Example, Ada\n",
        "Dublin Core:Title, Dublin Core:Creator\n\"Tides\" , \"Example, Ada\"\n",
        "Photographs, 1911;;\n;;\n; TITLE ;creator\n;;\n;Tides;Example, Ada;;\n\n",
        "```csv\nTitle,Creator\nTides,\"Example, Ada\"\n```\n",
        "Description\nTitle,Creator,Date\nTides,\"Example, Ada\"\nTitle,Creator,Date\n",
    ];
    for text in ways {
        assert_eq!(table(text, &["--strict"]), [r#"dc:title "Tides""#, r#"dc:creator "Example, Ada""#], "{text:?}");
    }
}

#[test]
fn under_a_lone_header_a_comma_is_text() {
    assert_eq!(
        table("Creator\nExample, Ada\n\"Sample, Bo\"\n", &[]),
        [r#"dc:creator "Example, Ada""#, r#"dc:creator "Sample, Bo""#]
    );
}

#[test]
fn values_that_look_like_headers_under_another_separator_do_not_choose_it() {
    let found = table("Title,Notes\nA,x\nB,see: Title: Date;Subject;Type\nC,y\nD,z\n", &[]);
    assert_eq!((found.len(), found[0].as_str()), (8, r#"dc:title "A""#));
    assert_eq!(table("Creator\nAda\nSample, Bo, editor\nCy\n", &[]).len(), 3);
    assert_eq!(table("Source: parish office\nTitle;Shelf\nA;B\nC\n", &[])[0], r#"dc:title "A""#);
}

#[test]
fn numbered_columns_are_repeated_ones_and_an_iri_is_a_header() {
    let found = table("Creator 1,Creator 2,http://example.org/shelf\nAda,Bo,B 12\n", &["--strict"]);
    assert_eq!(found, [r#"dc:creator "Ada""#, r#"dc:creator "Bo""#, r#"<http://example.org/shelf> "B 12""#]);
}

#[test]
fn a_line_break_in_a_cell_is_the_same_with_any_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "Title,Date\n\"One\n\"\"two\"\"\",1999\n".replace('\n', end);
        assert_eq!(table(&text, &[]), [r#"dc:title "One\n\"two\"""#, r#"dc:date "1999""#]);
    }
}

#[test]
fn unbalanced_quotes_are_an_error_at_their_line() {
    let start = "Title,Creator\n\"Two\nlines\",A\n";
    for rest in ["\"Open,B\nNext,C\n", "\"Open,B\n\"Next\",C\n", "\"He said \"no\", twice\",B\n"] {
        read("a.csv", format!("{start}{rest}"), &[]).exits(2).says("a.csv:4").says("quote");
    }
    let found = table("Title,Format\n\"Hi\" I said,12\" disc\n", &[]);
    assert_eq!(found, [r#"dc:title "\"Hi\" I said""#, r#"dc:format "12\" disc""#]);
}

#[test]
fn rows_that_span_many_buffers_are_whole() {
    let value = "é\"\n".repeat(80_000) + "end";
    let found = table(&format!("Title,Date\r\n\"{}\",1\r\nNext,2", value.replace('"', "\"\"")), &[]);
    assert!(found == [&format!("dc:title {value:?}"), r#"dc:date "1""#, r#"dc:title "Next""#, r#"dc:date "2""#]);
}

#[test]
fn cells_with_no_meaning_or_no_header_are_kept_with_a_warning() {
    let ran = read("a.csv", "Title,Shelf\nTides,B 12,extra\n", &[])
        .says("Shelf")
        .says("a.csv:2: column C has a value but no header");
    let found = statements(&ran);
    assert_eq!(found[1], r#"ds:field.shelf "B 12""#);
    assert!(found[2].starts_with("ds:field.") && found[2].ends_with("\"extra\""), "{found:?}");
}

#[test]
fn a_value_that_looks_like_a_header_is_not_one() {
    assert_eq!(read("a.csv", "name,job\nAda,Editor\nBo,Cook\n", &[]).says("--column").stdout, "");
    assert_eq!(table("Title,Job\nRights,Editor\n", &[]), [r#"dc:title "Rights""#, r#"ds:field.job "Editor""#]);
}

#[test]
fn a_second_header_is_pointed_out_and_a_unit_is_not_a_language() {
    read("a.csv", "Title,Creator\ndc.title,dc.creator\nTides,Ada\n", &[]).says("a.csv:2: the row under the header");
    let found = table("Title [FR],Extent [cm]\nMarées,12\n", &[]);
    assert_eq!(found[0], r#"dc:title "Marées"@fr"#);
    assert!(found[1].ends_with(r#" "12""#), "{found:?}");
}

#[test]
fn flags_map_columns_and_split_cells() {
    let text = "Titre;Auteur;Cote\nMarées;Ada / Bo;B 12\n";
    let flags = [
        "--column",
        "titre=dc.title[fr]",
        "--column",
        "Auteur=dc:creator",
        "--column",
        "Cote=none",
        "--split",
        "/",
        "--strict",
    ];
    assert_eq!(table(text, &flags), [r#"dc:title "Marées"@fr"#, r#"dc:creator "Ada""#, r#"dc:creator "Bo""#]);
    read("a.csv", text, &["--column", "Autor=dc:creator"])
        .exits(2)
        .says("\"Autor\" is mapped to a property, but is not a header")
        .says("Auteur");
    read("a.csv", text, &["--column", "Auteur=writer of it"]).exits(2).says("not a known property");
}

#[test]
fn an_id_names_the_record_only_if_it_is_an_iri_or_was_chosen() {
    let text = "id,Title,Web page\nhttp://example.org/1,One,http://example.org/a\n2,Two,http://example.org/b\n";
    let ran = read("a.csv", text, &[]);
    assert_eq!(subjects(&ran)[0], "http://example.org/1");
    assert!(subjects(&ran)[1].starts_with("urn:uuid:") && statements(&ran).contains(&r#"ds:field.id "2""#.into()));
    assert_eq!(
        subjects(&read("a.csv", text, &["--id-from", "web page"])),
        ["http://example.org/a", "http://example.org/b"]
    );
    let ran = read("a.csv", text, &["--id-from", "id", "--base", "http://example.org/"]);
    assert_eq!(subjects(&ran), ["http://example.org/1", "http://example.org/2"]);
}

#[test]
fn a_table_that_is_too_wide_is_refused() {
    read("a.csv", format!("Title,Date\nA{}\n", ",".repeat(16_384)), &[]).exits(2).says("a.csv:2").says("16384 columns");
}

#[test]
fn a_table_on_its_side_is_reported() {
    read("a.csv", "Title,Tides\nCreator,Ada\nDate,1999\n", &[]).exits(0).says("a.csv:1: the first column looks like");
    read("a.csv", "Title,Date\nCreator,1999\nSubject,2000\n", &["--strict"]).exits(0);
}

#[test]
fn a_row_of_totals_or_units_is_pointed_out() {
    for row in ["Total,412", "TOTAL: 2 items,", "Grand total,\"1,204 pages\""] {
        read("a.csv", format!("Title,Extent\nTides,12\n{row}\n"), &[]).says("a.csv:3: this looks like a row of totals");
    }
    for row in ["(text),(cm)", ",YYYY-MM-DD", "required,optional", "-,-", "–,cm"] {
        read("a.csv", format!("Title,Extent\n{row}\nTides,12\n"), &[]).says("a.csv:2: this looks like a row of units");
    }
    read("a.csv", "Title,Date\n[Untitled],[1920]\nTotal eclipse,1999\nSum,about 2009\n", &["--strict"]).exits(0);
}

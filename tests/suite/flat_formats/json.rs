//! Plain JSON records.

use serde_json::json;

use super::{read, statements, subjects, write};

#[test]
fn every_property_is_an_array_of_objects() {
    let table = "id,Title [en],dc.date.created{W3CDTF},Title,dcterms:title,dc.contributor.illustrator{URI},\
                 http://example.org/height{^^<http://example.org/cm>}\n\
                 urn:a,Tides,1999,Marées,Tides,urn:bo,12\n";
    let wanted = json!({
        "id": "urn:a",
        "title": [{"value": "Tides", "lang": "en"}, {"value": "Marées"}],
        "created": [{"value": "1999", "scheme": "W3CDTF"}],
        "dcterms:title": [{"value": "Tides"}],
        "marcrel:ill": [{"value": "urn:bo", "scheme": "URI"}],
        "http://example.org/height": [{"value": "12", "datatype": "http://example.org/cm"}],
    });
    assert_eq!(write(table, "json", &[]).exits(0).stdout, format!("{wanted}\n"));
}

#[test]
fn lines_arrays_envelopes_and_pretty_objects_give_the_same_records() {
    let [one, two] = [
        json!({"id": "urn:a", "title": "A \"}\" \\"}),
        json!({"id": "urn:b", "metadata": {"dc.title": [{"value": "B"}]}}),
    ];
    let ways = [
        format!("{one}\r\n{two}"),
        format!("{one:#}\n{two:#}\n"),
        format!("{:#}", json!([one, two])),
        json!({"items": [one, two]}).to_string(),
    ];
    for text in ways {
        let ran = read("a.json", &text, &["--strict"]);
        assert_eq!(statements(&ran), [r#"dc:title "A \"}\" \\""#, r#"dc:title "B""#], "{text}");
        assert_eq!(subjects(&ran), ["urn:a", "urn:b"]);
    }
}

#[test]
fn numbers_keep_their_digits_and_a_repeated_key_keeps_both_values() {
    let text = r#"{"subject": 510.10, "subject": [-1e3, null, {"value": null, "lang": "fr"}, 12345678901234567890123], "Title": {"en": "Tides", "fr": "Marées"}}"#;
    let wanted = [
        r#"dc:subject "510.10""#,
        r#"dc:subject "-1e3""#,
        r#"dc:subject "12345678901234567890123""#,
        r#"dc:title "Tides"@en"#,
        r#"dc:title "Marées"@fr"#,
    ];
    assert_eq!(statements(&read("a.json", text, &[])), wanted);
}

#[test]
fn what_has_no_place_in_a_record_is_named() {
    let text = "{\"title\": {\"value\": \"T\", \"authority\": \"x\"}, \"shelf\": {\"row\": \"B\"}}\n{\"other\": 1}\n";
    let ran = read("a.json", text, &[]).says("\"authority\"").says("kept as JSON text").says("a.json:2: passed over");
    assert_eq!(statements(&ran), [r#"dc:title "T""#, r#"ds:field.shelf "{\"row\":\"B\"}""#]);
}

#[test]
fn malformed_json_is_refused_at_its_line() {
    for rest in ["{\"title\": \"B\"", "{\"title\" \"B\"}", "{\"title\": \"B}\n{}", "[{\"title\": \"B\"},", "text"] {
        read("a.json", format!("{{\"title\": \"A\"}}\n{rest}"), &[]).exits(2).says("a.json:2");
    }
    read("a.json", format!("{{\"title\": {}", "[".repeat(100_000)), &[]).exits(2).says("128 levels");
}

#[test]
fn a_list_of_keys_and_values_is_one_record() {
    let entries = json!([
        {"key": "dc.title", "value": "Tides", "language": "en", "schema": "dc", "element": "title", "qualifier": null},
        {"key": "dc.date.issued", "value": "1999", "language": null},
    ]);
    let plain = json!({"dc.title": {"en": "Tides"}, "dc.date.issued": "1999"});
    let wanted = read("a.json", plain.to_string(), &["--strict"]).exits(0).stdout;
    assert_eq!(wanted.lines().count(), 2);
    for json in [entries.clone(), json!([{"metadata": entries}]), json!({"items": [entries]})] {
        assert_eq!(read("a.json", json.to_string(), &["--strict"]).exits(0).stdout, wanted, "{json}");
    }
}

#[test]
fn the_keys_of_an_envelope_are_not_dublin_core() {
    let item =
        json!({"type": "item", "created": "2024", "metadata": {"dc.title": [{"value": "Salt"}], "dc.type": "Map"}});
    let wanted = [r#"ds:field.type "item""#, r#"ds:field.created "2024""#, r#"dc:title "Salt""#, r#"dc:type "Map""#];
    for json in [item.clone(), json!({"type": "page", "_embedded": {"items": [item]}})] {
        assert_eq!(statements(&read("a.json", json.to_string(), &[]).says("outside the record's metadata")), wanted);
    }
    let plain = json!({"title": "Salt", "type": "Map", "metadata": {"creator": "Ada"}}).to_string();
    assert_eq!(statements(&read("a.json", plain, &["--strict"]))[1], r#"dc:type "Map""#);
}

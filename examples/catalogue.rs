//! Loads records, queries them, and writes their dumb-down: `cargo run --example catalogue [FILE...]`

use dcstore::{Answer, ExportOptions, Format, Input, LoadOptions, Log, QueryOptions, Store};

fn main() -> dcstore::Result<()> {
    let mut inputs: Vec<_> = std::env::args_os().skip(1).map(Input::path).collect();
    if inputs.is_empty() {
        inputs.push(Input::path(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/records")));
    }

    // `Store::open_or_create("catalogue.db")` would keep the records.
    let (store, log) = (Store::temporary()?, Log::new());
    let loaded = store.load(&inputs, &LoadOptions::default(), &log)?;
    println!("{} records", loaded.records);

    // `dc:date` also finds `dcterms:issued`, `dcterms:created` and every other refinement.
    let query = "SELECT ?record ?date { ?record dc:date ?date } ORDER BY ?date LIMIT 3";
    if let Answer::Solutions(solutions) = store.query(query, &QueryOptions::default(), &log)? {
        for row in solutions.rows {
            println!("{}", row.iter().flatten().map(ToString::to_string).collect::<Vec<_>>().join("  "));
        }
    }

    // This format holds only the 15 elements, so the export is a dumb-down.
    let mut options = ExportOptions::default();
    options.write.format = Format::OaiDc;
    options.pattern = Some("?record dcterms:audience ?anyone".into());
    store.export(std::io::stdout(), &options, &log)?;

    for (first, count) in log.groups() {
        eprintln!("{}: {first} ({count})", first.level);
    }
    Ok(())
}

//! What reasoning holds in memory counts against a query's limit, even where the query has no answer.

use dcstore::{ErrorKind, Log, QueryOptions, Store, View};

use crate::oracle::load;

#[test]
fn the_rows_that_the_simple_view_derives_count_against_the_memory_limit() {
    let store = Store::temporary().unwrap();
    let records: String = (0..4000).map(|n| format!(":r{n} dc:creator :agent; dc:title 'T' .\n")).collect();
    load(&store, "all", &format!("{records} :agent foaf:name 'Quill' ."), false);
    let mut options = QueryOptions::default();
    (options.view, options.memory_limit) = (View::Simple.into(), Some(100_000));
    let ask =
        |query, options: &QueryOptions| store.query(query, options, &Log::new()).map(drop).map_err(|it| it.kind());
    assert_eq!(ask("ASK { ?record dc:title 'Other' }", &options), Ok(()));
    assert_eq!(ask("ASK { ?record dc:creator 'Reed' }", &options), Err(ErrorKind::Limit));
    options.memory_limit = Some(10_000_000);
    assert_eq!(ask("ASK { ?record dc:creator 'Reed' }", &options), Ok(()));
}

//! Encoding schemes: their values in the library, on their way in, and in queries.

mod codes;
mod dates;
mod examples;
mod properties;
mod queries;
mod reading;
mod structured;

use dcstore::scheme::Syntax;

#[track_caller]
fn accepts(syntax: Syntax, values: &[&str]) {
    for value in values {
        syntax.validate(value).unwrap_or_else(|error| panic!("{error}"));
    }
}

/// Each value with words that its error must hold.
#[track_caller]
fn refuses(syntax: Syntax, cases: &[(&str, &str)]) {
    for (value, words) in cases {
        let error = syntax.validate(value).expect_err(value).to_string();
        assert!(error.contains(words), "{words:?} is not in: {error}");
    }
}

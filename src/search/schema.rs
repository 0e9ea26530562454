//! The fields of a document, and how their text is cut into words.
//!
//! The first fields are the elements, in their usual order. After them come the tags, and the columns.

use std::ops::Range;

use oxrdf::NamedNode;
use tantivy::schema::{FAST, Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer, TokenizerManager};

use super::Facet;
use super::words::each_word;
use crate::model::ns;
use crate::scheme::Interval;

/// In the index of one property, all the text is in this field.
pub(super) const PROPERTY_FIELD: usize = 0;

/// Terms that are matched whole: each heading of a facet, and each concept that lent the record its labels.
pub(super) const TAGS: &str = "tags";
pub(super) const ID: &str = "id";
/// The first and last [`days`] of each date, in one number.
pub(super) const DATES: &str = "dates";
/// The first day of the earliest date.
pub(super) const EARLIEST: &str = "earliest";
/// The folded start of the title.
pub(super) const FILING_TITLE: &str = "filing_title";

const TOKENIZER: &str = "words";

pub(super) struct Fields {
    pub schema: Schema,
    pub tags: Field,
    pub id: Field,
    pub dates: Field,
    pub earliest: Field,
    pub filing_title: Field,
    /// For each heading, its key, a zero and its label.
    pub facets: [Field; Facet::ALL.len()],
}

impl Fields {
    pub(super) fn new(elements: usize) -> Self {
        let mut builder = Schema::builder();
        let indexed = |indexing| TextOptions::default().set_indexing_options(indexing);
        let words = TextFieldIndexing::default()
            .set_tokenizer(TOKENIZER)
            .set_index_option(IndexRecordOption::WithFreqsAndPositions);
        for element in 0..elements {
            builder.add_text_field(&format!("element{element}"), indexed(words.clone()));
        }
        let whole = TextFieldIndexing::default().set_tokenizer("raw").set_fieldnorms(false);
        let tags = builder.add_text_field(TAGS, indexed(whole));
        let [id, dates, earliest] = [ID, DATES, EARLIEST].map(|name| builder.add_u64_field(name, FAST));
        let filing_title = builder.add_bytes_field(FILING_TITLE, FAST);
        let facets = Facet::ALL.map(|facet| builder.add_bytes_field(facet.name(), FAST));
        Self { schema: builder.build(), tags, id, dates, earliest, filing_title, facets }
    }
}

pub(super) fn text_field(element: usize) -> Field {
    Field::from_field_id(element as u32)
}

pub(super) fn element_name(element: &NamedNode) -> &str {
    element.as_str().trim_start_matches(ns::DC)
}

/// How much a word counts for in an element.
pub(super) fn weight(element: &str) -> f32 {
    match element {
        "title" => 8.0,
        "creator" | "subject" => 3.0,
        "contributor" => 2.0,
        _ => 1.0,
    }
}

/// Numbers in the order of the first and the last day of a time. An open end is the least or the greatest.
pub(super) fn days(time: &Interval) -> [u32; 2] {
    let number = |date: crate::scheme::Date| {
        let day = i64::from(date.month().unwrap_or(1)) * 32 + i64::from(date.day().unwrap_or(1));
        ((date.year().clamp(-4_000_000, 4_000_000) + 4_000_001) * 512 + day) as u32
    };
    let [first, last] = [time.first_instant(), time.last_instant()].map(|end| end.map(|end| number(end.to_date())));
    [first.unwrap_or(0), last.unwrap_or(u32::MAX)]
}

pub(super) fn tokenizers() -> TokenizerManager {
    let tokenizers = TokenizerManager::default();
    tokenizers.register(TOKENIZER, Words::default());
    tokenizers
}

/// [`each_word`], as tantivy takes it.
#[derive(Clone, Default)]
struct Words {
    text: String,
    words: Vec<Range<usize>>,
    token: Token,
}

impl Tokenizer for Words {
    type TokenStream<'a> = &'a mut Self;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> &'a mut Self {
        self.text.clear();
        self.words.clear();
        self.token.reset();
        each_word(text, |word| {
            self.words.push(self.text.len()..self.text.len() + word.len());
            self.text.push_str(word);
        });
        self
    }
}

impl TokenStream for &mut Words {
    fn advance(&mut self) -> bool {
        let Words { text, words, token } = self;
        token.position = token.position.wrapping_add(1);
        token.text.clear();
        words.get(token.position).map(|word| token.text.push_str(&text[word.clone()])).is_some()
    }

    fn token(&self) -> &Token {
        &self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.token
    }
}

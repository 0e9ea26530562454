//! JSON Lines: `{"id": IRI, NAME: [{"value": ..., "lang": ..., "scheme": ...}, ...], ...}`.
//!
//! Every property is an array and every value an object, whatever the record holds, so one `jq` path fits all records.

use std::io::{BufWriter, Write};

use rustc_hash::FxHashMap;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::flat::{Fitter, Mark, URI};
use super::{Context, Destination, Writer};
use crate::model::{Description, Flat, Result, ns};
use crate::syntax::table::{Heading, ID};
use crate::vocab::Vocabulary;

struct Lines<'a> {
    out: BufWriter<&'a mut (dyn Write + Send)>,
    fitter: Fitter<'a>,
    /// The index in `keys` of each property.
    indexes: FxHashMap<String, usize>,
    keys: Vec<Key>,
}

struct Key {
    name: String,
    /// Its place in the record being written.
    place: Option<usize>,
}

struct Record<'r> {
    id: Option<&'r str>,
    properties: &'r [(usize, Vec<Value<'r>>)],
    keys: &'r [Key],
}

struct Value<'r>(Flat<'r>, Mark);

pub(crate) fn open<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    let out = BufWriter::with_capacity(128 << 10, destination.stream()?);
    Ok(Box::new(Lines { out, fitter: Fitter::new(context), indexes: FxHashMap::default(), keys: Vec::new() }))
}

impl Writer for Lines<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        let mut properties: Vec<(usize, Vec<Value<'_>>)> = Vec::new();
        for statement in &record.statements {
            let Some(flat) = self.fitter.value(record, statement) else { continue };
            let index = self.index(statement.property.as_str());
            let place = *self.keys[index].place.get_or_insert_with(|| {
                properties.push((index, Vec::new()));
                properties.len() - 1
            });
            properties[place].1.push(Value(flat, self.fitter.mark(record, statement, &flat)));
        }
        properties.iter().for_each(|(index, _)| self.keys[*index].place = None);
        let line = Record { id: self.fitter.name(record), properties: &properties, keys: &self.keys };
        serde_json::to_writer(&mut self.out, &line).map_err(std::io::Error::from)?;
        Ok(self.out.write_all(b"\n")?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

impl Lines<'_> {
    fn index(&mut self, property: &str) -> usize {
        self.indexes.get(property).copied().unwrap_or_else(|| {
            self.indexes.insert(property.to_owned(), self.keys.len());
            self.keys.push(Key { name: key(property, self.fitter.context.vocabulary), place: None });
            self.keys.len() - 1
        })
    }
}

/// The shortest name that reads back as the property: `title`, `created`, `dcterms:title`, `marcrel:ill`, its IRI.
fn key(iri: &str, vocabulary: &Vocabulary) -> String {
    let local = iri.strip_prefix(ns::DC).or(iri.strip_prefix(ns::DCTERMS)).map(str::to_owned);
    let coined = vocabulary.dotted_name(iri).filter(|name| iri.starts_with(ns::DS) && name.starts_with("dc"));
    let prefixed = Some(ns::compact(iri)).filter(|name| !name.starts_with('<'));
    let reads_back = |key: &String| {
        Heading::known(key, vocabulary).is_some_and(|read| read.property.iri.as_str() == iri && read.language.is_none())
    };
    [local, coined, prefixed, Some(iri.to_owned())]
        .into_iter()
        .flatten()
        .find(reads_back)
        .unwrap_or_else(|| format!("<{iri}>"))
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(ID, &self.id)?;
        for (index, values) in self.properties {
            map.serialize_entry(&self.keys[*index].name, values)?;
        }
        map.end()
    }
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(flat, mark) = self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("value", flat.text)?;
        if let Some(language) = flat.language {
            map.serialize_entry("lang", language)?;
        }
        match mark {
            Mark::None => {}
            Mark::Iri => map.serialize_entry("scheme", URI)?,
            Mark::Scheme(token) => map.serialize_entry("scheme", &**token)?,
            Mark::Datatype(_) => map.serialize_entry("datatype", &flat.scheme.map(|datatype| datatype.as_str()))?,
        }
        map.end()
    }
}

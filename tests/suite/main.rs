//! The tests that use dcstore from outside, as a command or as a library. They share one binary, as each costs a link.

mod command;
mod flat_formats;
mod harvesting;
mod inputs;
mod manifest;
mod provider;
mod oracle;
mod querying;
mod rdf_readers;
mod schemes;
mod serving;
mod storing;
mod vocabulary;
mod writers;
mod xml_readers;

//! The tests that use dcstore from outside, as a command or as a library. They share one binary, as each costs a link.

mod command;
mod engines;
#[cfg(unix)]
mod faults;
mod flat_formats;
mod harvesting;
mod inputs;
mod layers;
#[cfg(unix)]
mod limits;
mod manifest;
mod oracle;
mod profiles;
mod provider;
mod querying;
mod rdf_readers;
mod releasing;
mod schemes;
mod serving;
mod storing;
mod vocabulary;
mod writers;
mod xml_readers;

//! The tests that use dcstore from outside, as a command or as a library. They share one binary, as each costs a link.

mod changing;
mod cleaning;
mod command;
mod crosswalks;
mod engines;
#[cfg(unix)]
mod faults;
mod finding;
mod flat_formats;
mod harvesting;
mod inputs;
mod layers;
mod library;
#[cfg(unix)]
mod limits;
mod manifest;
mod oracle;
mod profiles;
mod provider;
mod querying;
mod rdf_readers;
mod reasoning;
mod releasing;
mod schemes;
mod serving;
mod storing;
mod vocabulary;
mod writers;
mod xml_readers;

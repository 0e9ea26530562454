//! What RDF programs exchange with a store.

//! Changes to a store's vocabulary.

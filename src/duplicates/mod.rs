//! Records that are probably one resource, and spellings that are probably one value.

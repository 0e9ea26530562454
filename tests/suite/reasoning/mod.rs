//! The modules that reason over more than properties.

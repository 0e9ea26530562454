//! MODS, MARC, DataCite and the web, into Dublin Core.

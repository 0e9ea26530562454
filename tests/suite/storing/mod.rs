//! Loading, merging, dropping and exporting.

mod exports;
mod loads;
mod model;

//! SPARQL over the three views.

mod functions;

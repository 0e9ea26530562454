//! N-Triples and N-Quads.

use std::io::Write;

use oxrdf::BlankNode;

use super::{Context, Destination, Writer};
use crate::model::{Description, Result};

struct Lines<'a>(&'a mut (dyn Write + Send));

pub(crate) fn open_triples<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Lines(destination.stream()?)))
}

pub(crate) fn open_quads<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open_triples(destination, context)
}

impl Writer for Lines<'_> {
    fn description(&mut self, description: &Description) -> Result<()> {
        description.for_each_triple(&mut BlankNode::default, &mut |triple| Ok(writeln!(self.0, "{triple} .")?))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

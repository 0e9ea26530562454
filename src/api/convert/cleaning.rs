//! Reading through rules. Records are cleaned one by one as they come.

use crate::model::Result;
use crate::read::{Input, ReadOptions, Sink, read_inputs};
use crate::rules::{RuleSink, Rules, Runner};
use crate::view::Context;

/// Reads every file of `inputs` into `sink` as `rules` leave it, and logs what they did.
pub(crate) fn read_cleaned(
    inputs: &[Input],
    options: &ReadOptions,
    rules: Option<&Rules>,
    Context { vocabulary, log }: Context<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let Some(rules) = rules else { return read_inputs(inputs, options, vocabulary, log, sink).map(drop) };
    let mut runner = Runner::new(rules);
    read_inputs(inputs, options, vocabulary, log, &mut RuleSink::new(&mut runner, vocabulary, sink)?)?;
    runner.report(log);
    Ok(())
}

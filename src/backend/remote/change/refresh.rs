//! Keeps the stored views right when the vocabulary, a schema statement or a label changes.

use super::{Change, Work};
use crate::backend::remote::dependencies::Rules;
use crate::backend::remote::engine::Engine;
use crate::backend::remote::fetch::Fetch;
use crate::backend::remote::manifest::{
    CATALOGUE, Entry, GRAPHS, Manifest, OF, drop_graphs, fact, registered, seconds_of, token,
};
use crate::backend::remote::upload::{Batch, sending};
use crate::model::{Diagnostic, Log, Result, remedy};
use crate::reason::{View, ViewOptions};
use crate::store::Database;
use crate::vocab::Vocabulary;

/// A change rebuilds the views that it outdates if their sources have no more statements than this.
const UNASKED: u64 = 200_000;
/// One rebuild can bring schema statements to light that call for another.
const ROUNDS: usize = 4;
/// A staged graph that is this old, in seconds, has no writer any more.
const ABANDONED: u64 = 7 * 24 * 3600;

/// Finishes what failed changes left undone, and rebuilds every outdated view. Returns for how many sources.
pub(in crate::backend::remote) fn refresh(engine: &Engine, log: &Log) -> Result<u64> {
    for source in Manifest::existing(engine)?.entries.values().filter(|entry| !entry.is_settled()) {
        Change::alone(engine, log, |change| change.recover(&source.source))?;
        drop_graphs(engine, &source.graphs().filter(|graph| is_temporary(source, graph)).collect::<Vec<_>>())?;
    }
    let rebuilt = rebuild(engine, log, u64::MAX)?;
    let (graphs, manifest, now) = (registered(engine)?, Manifest::read(engine)?, seconds_of(&token()).unwrap_or(0));
    let is_used = |[graph, source]: &[String; 2]| {
        manifest.vocabularies.contains_key(graph)
            || manifest.entries.get(source).is_some_and(|it| it.graphs().any(|it| it == graph))
    };
    let is_old =
        |graph: &str| graph.strip_prefix(GRAPHS).and_then(seconds_of).is_some_and(|made| made + ABANDONED < now);
    let has_writer =
        |source: &String| graphs.iter().any(|[graph, of]| of == source && graph != source && !is_old(graph));
    let is_left = |row @ [graph, source]: &&[String; 2]| {
        !is_used(row) && (is_old(graph) || graph == source && !has_writer(source))
    };
    drop_graphs(engine, &graphs.iter().filter(is_left).map(|[graph, _]| graph).collect::<Vec<_>>())?;
    Ok(rebuilt)
}

fn is_temporary(entry: &Entry, graph: &String) -> bool {
    ![&entry.source, &entry.inferred, &entry.simple].contains(&graph)
}

pub(super) fn after_change(engine: &Engine, log: &Log) -> Result<()> {
    rebuild(engine, log, UNASKED).map(drop)
}

fn rebuild(engine: &Engine, log: &Log, most: u64) -> Result<u64> {
    let mut rebuilt = 0;
    for _ in 0..ROUNDS {
        let manifest = Manifest::read(engine)?;
        if !manifest.exists {
            break;
        }
        let reasoner = manifest.reasoner(&Vocabulary::with_settings(&manifest.settings)?, &ViewOptions::default())?;
        let rules = Rules::new(&reasoner);
        write_vocabulary(engine, &manifest, &rules)?;
        // An entry that is not settled has a writer at work, who will come here too.
        let is_outdated =
            |it: &&Entry| it.is_settled() && !View::ALL.iter().all(|view| rules.hold_for(it, *view, &manifest));
        let outdated: Vec<_> = manifest.entries.values().filter(is_outdated).collect();
        if outdated.iter().map(|entry| entry.statements).sum::<u64>() > most {
            for entry in outdated {
                log.report("views-outdated", "", || {
                    Diagnostic::note(format!("the views of the source {} are out of date", entry.name())).with_help(
                        remedy!("queries that need them are refused until ", command("refresh"), " has rebuilt them"),
                    )
                });
            }
            break;
        }
        if outdated.is_empty() {
            break;
        }
        for source in outdated.iter().map(|entry| &entry.source) {
            rebuilt += Change::alone(engine, log, |change| {
                let Some(entry) = change.manifest.entries.get(source).filter(|it| it.is_settled()) else {
                    return Ok(0);
                };
                let local = Database::temporary()?;
                Fetch::new(engine, &local).graphs(&[(&entry.stated, source)])?;
                change.stage(&local, [(source.clone(), Work::Rebuild)].into()).map(|()| 1)
            })?;
        }
    }
    Ok(rebuilt)
}

/// The vocabulary is part of the inferred view, so it has a graph too.
fn write_vocabulary(engine: &Engine, manifest: &Manifest, rules: &Rules<'_>) -> Result<()> {
    let (lines, digest) = rules.vocabulary_graph();
    if !manifest.vocabularies.values().any(|known| *known == digest) {
        let graph = format!("{GRAPHS}{}:vocabulary", token());
        engine.add(CATALOGUE, &format!("<{graph}> <{OF}> <{CATALOGUE}> .\n"))?;
        sending(engine, |queue| {
            let (mut batch, (tied, free)) =
                (Batch::to(&graph), lines.iter().partition::<Vec<_>, _>(|line| line.contains("_:")));
            for line in free {
                batch.line(format_args!("{line}"));
                batch.pause(queue, false)?;
            }
            tied.iter().for_each(|line| batch.line(format_args!("{line}")));
            batch.pause(queue, true)
        })?;
        engine.add(CATALOGUE, &fact(&graph, "digest", &digest))?;
    }
    let old = manifest.vocabularies.iter().filter(|(_, known)| **known != digest);
    drop_graphs(engine, &old.map(|(graph, _)| graph).collect::<Vec<_>>())
}

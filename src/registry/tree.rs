//! The hierarchy laid out as a tree, though it has diamonds and may have cycles.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::entry::label;
use super::{Entry, Kind, Registry, Uses};
use crate::model::{Error, ErrorKind, Result, remedy};

/// Which branches to draw.
#[derive(Clone, Copy, Default)]
pub(crate) struct TreeOptions {
    /// Also the terms of old namespaces that no record uses, and properties that have nothing to do with Dublin Core.
    pub all: bool,
    /// Only the properties or concepts that records use, and those above them.
    pub used: bool,
    /// Draw no more concepts once there are this many branches.
    pub most: Option<usize>,
}

/// One line of a tree. A branch is followed by those below it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Branch {
    pub iri: String,
    pub name: String,
    pub kind: Kind,
    pub label: Option<String>,
    /// 0 for a root.
    pub depth: usize,
    /// The IRI of the branch that it hangs from.
    pub parent: Option<String>,
    /// Whether it is the last of its parent's.
    pub is_last: bool,
    /// Whether the term has been drawn before, where the terms below it are.
    pub is_repeated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uses: Option<Uses>,
}

impl<'a> Registry<'a> {
    /// The terms below the one of this name, or else every property, the elements first.
    pub(crate) fn tree(&self, root: Option<&str>, options: TreeOptions) -> Result<Vec<Branch>> {
        if options.used && self.uses.is_none() {
            return Err(Error::new(ErrorKind::NotFound, "there is no store, so no property is in use")
                .with_help(remedy!("load some records first, or name the store with ", option("store"))));
        }
        let (mut branches, mut drawn) = (Vec::new(), FxHashSet::default());
        if let Some(name) = root {
            let Entry { iri, name, kind, label, uses, .. } = self.show(name)?.entry;
            match self.kinds.get_key_value(iri.as_str()).filter(|_| kind != Kind::Concept) {
                Some((root, kind)) => self.draw(root, *kind, options, &mut drawn, &mut branches),
                None => {
                    let (iri, depth, parent, is_last, is_repeated) = (iri.clone(), 0, None, true, false);
                    branches.push(Branch { iri, name, kind, label, depth, parent, is_last, is_repeated, uses });
                }
            }
            if matches!(kind, Kind::Concept | Kind::Scheme) {
                let versions = branches.len();
                self.draw_concepts(&iri, options, &mut branches);
                let has_concepts = branches.len() > versions;
                branches[..versions].iter_mut().filter(|it| it.depth == 1).for_each(|it| it.is_last &= !has_concepts);
            }
            return Ok(branches);
        }
        let properties = self.terms.iter().filter(|(iri, kind)| {
            let is_ours = || self.is_defined(iri) || self.reasoner.hierarchy().is_dublin_core(iri);
            kind.is_property() && self.is_shown(iri, *kind, options) && (options.all || is_ours())
        });
        // What is still undrawn after the true roots hangs from a foreign term, or lies on a cycle.
        let mut roots: Vec<_> = properties.collect();
        roots.sort_by_key(|(iri, kind)| (*kind != Kind::Element, self.links(*kind).parents(iri).next().is_some()));
        for &(root, kind) in roots {
            if !drawn.contains(root) {
                self.draw(root, kind, options, &mut drawn, &mut branches);
            }
        }
        Ok(branches)
    }

    fn draw(
        &self,
        root: &'a str,
        kind: Kind,
        options: TreeOptions,
        drawn: &mut FxHashSet<&'a str>,
        out: &mut Vec<Branch>,
    ) {
        let mut waiting = vec![(root, None::<&str>, 0, true)];
        while let Some((iri, parent, depth, is_last)) = waiting.pop() {
            let is_repeated = !drawn.insert(iri);
            out.push(Branch {
                iri: iri.to_owned(),
                name: self.vocabulary.compact(iri),
                kind,
                label: label(self.about(iri)),
                depth,
                parent: parent.map(str::to_owned),
                is_last,
                is_repeated,
                uses: self.uses(iri, kind),
            });
            let is_twin = |child| parent == Some(child) && self.reasoner.hierarchy().equivalents.reaches(child, iri);
            let children = self.children.get(iri).filter(|_| !is_repeated).into_iter().flatten().copied();
            let children = children.filter(|&child| self.is_shown(child, kind, options) && !is_twin(child));
            let children = children.filter(|child| !self.is_shortcut(child, iri, kind));
            waiting.extend(
                children.rev().enumerate().map(|(position, child)| (child, Some(iri), depth + 1, position == 0)),
            );
        }
    }

    fn is_shown(&self, iri: &str, kind: Kind, options: TreeOptions) -> bool {
        let is_used = self.uses(iri, kind).is_some_and(|uses| uses.with_refinements > 0);
        is_used || !options.used && (options.all || !self.is_former(iri) || self.has_current_child(iri))
    }

    fn has_current_child(&self, iri: &str) -> bool {
        self.children.get(iri).is_some_and(|children| children.iter().any(|child| !self.is_former(child)))
    }

    /// Whether a longer way leads from `child` to `parent` too, as from dcterms:created through dcterms:date to dc:date.
    fn is_shortcut(&self, child: &str, parent: &str, kind: Kind) -> bool {
        let links = self.links(kind);
        links
            .parents(child)
            .filter(|other| *other != parent)
            .any(|other| links.reaches(other, parent) && !links.reaches(parent, other) && !links.reaches(other, child))
    }
}

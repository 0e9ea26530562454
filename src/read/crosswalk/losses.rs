//! Reports, by path or tag, what no row took of a record.

use super::codes::List;
use super::table::Schema;
use super::tree::{Id, ROOT, Tree};
use crate::model::{Diagnostic, remedy};
use crate::read::Context;
use crate::read::repair::excerpt;

pub(super) struct Losses<'r> {
    pub tree: &'r Tree,
    pub schema: Schema,
    pub record: Option<&'r str>,
    pub context: &'r Context<'r>,
}

impl Losses<'_> {
    /// Reports each highest node below `parent` of which nothing was taken.
    pub(super) fn report_below(&self, parent: Id, taken: &[u64], path: &mut String) {
        let tree = self.tree;
        for id in tree.children(parent) {
            if tree.name(id).starts_with("@ind") {
                continue;
            }
            if tree.subtree(id).any(|below| taken[below] != 0) {
                self.report_below(id, taken, path);
                continue;
            }
            let is_formal = |id| tree.is_qualifier(id) && List::has("formal", tree.name(id));
            // An attribute is worth a warning when it points somewhere, and else only a note.
            let matters = |id: Id| match tree.name(id) {
                _ if tree.text(id).trim().is_empty() || is_formal(id) => false,
                name if name.starts_with('@') => tree.text(id).starts_with("http"),
                name => !matches!(name, "$2" | "$5"),
            };
            if tree.subtree(id).any(matters) {
                self.report(id, true, path);
            } else if tree.is_qualifier(id) && parent != ROOT && !is_formal(id) {
                self.report(id, false, path);
            }
        }
    }

    /// A warning where the table has no row for the node, and a note where it was left out on purpose.
    pub(super) fn report(&self, id: Id, is_unmapped: bool, path: &mut String) {
        let (label, line) = (self.schema.label(), self.tree.line(id));
        path.clear();
        path.extend([label, " "]);
        self.tree.write_path(id, path);
        if is_unmapped {
            self.context.report("crosswalk-unmapped", path, line, || {
                Diagnostic::warning(format!("{} has no row in the crosswalk, and was left out", excerpt(path)))
                    .in_record(self.record)
                    .with_help(remedy!("add one with ", option("crosswalk", "FILE")))
            });
        } else {
            self.context.report("crosswalk-left-out", path, line, || {
                Diagnostic::note(format!("{} has no place in Dublin Core, and was left out", excerpt(path)))
                    .in_record(self.record)
            });
        }
    }
}

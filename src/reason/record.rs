//! Which resources are records: those described in Dublin Core, unless they are of a class marked `ds:notARecord`.

use super::{Facts, Reasoner, Role};
use crate::model::{Description, Value};

impl Facts {
    /// Whether a statement with this property makes its subject a record, if its class allows that.
    pub(crate) fn makes_record(&self) -> bool {
        self.is_dublin_core || !self.elements.is_empty()
    }
}

impl Reasoner {
    /// The classes whose members are not records, with their subclasses. There are none by default.
    pub(crate) fn excluded_classes(&self) -> impl Iterator<Item = &str> {
        let hierarchy = self.hierarchy();
        hierarchy.not_records.iter().flat_map(|class| hierarchy.classes.downwards(class))
    }

    /// Whether a description says that its subject is of one of [`Self::excluded_classes`].
    pub(crate) fn is_excluded(&self, description: &Description) -> bool {
        let hierarchy = self.hierarchy();
        let is_excluded = |class: &str| {
            hierarchy.classes.upwards(class).iter().any(|above| hierarchy.not_records.iter().any(|it| **it == **above))
        };
        !hierarchy.not_records.is_empty()
            && description.statements.iter().any(|statement| {
                let class = match &statement.value {
                    Value::Iri(class) => Some(class.as_str()),
                    Value::Node(class) => class.iri(),
                    Value::Literal(_) => None,
                };
                class.is_some_and(|class| {
                    self.facts(statement.property.as_str()).role == Role::Type && is_excluded(class)
                })
            })
    }
}

//! The parents of properties that no module lists, but whose IRIs leave no doubt about what is meant.
//!
//! RDF keeps its predicates as they were written. So where a record format would read a name as a known term, the
//! predicate of that name refines the term instead.

use super::Vocabulary;
use super::spelling::local_name;

impl Vocabulary {
    /// What an unknown property refines: `dcterms:created` for `<https://purl.org/dc/terms/created>` and for
    /// `dc:created`, `ds:acquired` for `dcterms:acquired`, and `dc:contributor` for a new relator.
    pub(crate) fn implied_parents(&self, iri: &str) -> Vec<String> {
        if self.may_describe(iri) {
            return Vec::new();
        }
        if let Some(parent) = self.parent_of_code(iri) {
            return vec![parent.to_owned()];
        }
        let within = self.0.namespaces.iter().filter_map(|namespace| Some((namespace, local_name(iri, namespace)?)));
        let Some((namespace, local)) = within.min_by_key(|(_, local)| local.len()) else { return Vec::new() };
        let property = self.property_in(namespace, local);
        let meant = property.iri.as_str();
        if self.is_built_in(meant) {
            vec![meant.to_owned()]
        } else if let Some(parent) = self.parent_of_code(meant) {
            vec![parent.to_owned()]
        } else {
            property.coined_under.into_iter().map(|parent| parent.into_string()).collect()
        }
    }

    /// What a three-letter code refines, if it is unknown and its namespace is open to new ones.
    pub(super) fn parent_of_code(&self, iri: &str) -> Option<&str> {
        let is_code = |code: &str| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_lowercase());
        let open = self.0.open_codes.iter().find(|(namespace, _)| iri.strip_prefix(namespace).is_some_and(is_code));
        open.filter(|_| !self.may_describe(iri)).map(|(_, parent)| parent.as_str())
    }
}

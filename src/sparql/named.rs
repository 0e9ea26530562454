//! The queries of `queries/`. Each opens with comments: a summary, and a line `# ?name: meaning` for each parameter.

use oxrdf::{NamedNode, Term};

use super::{QueryOptions, VOCABULARY_IRI, parse_value};
use crate::model::{Error, ErrorKind, Result, remedy};

#[derive(Clone, Copy, Debug)]
pub(crate) struct NamedQuery {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! queries {
    ($($name:literal)*) => {
        &[$(NamedQuery { name: $name, text: include_str!(concat!("../../queries/", $name, ".rq")) }),*]
    };
}

impl NamedQuery {
    pub(crate) const ALL: &[Self] = queries! {
        "contributors-by-role" "creators-by-count" "dumb-down" "element-use" "likely-duplicates" "property-use"
        "record" "records-by-decade" "records-in-box" "records-in-period" "records-lacking" "refinements"
        "subjects-by-count" "title-search" "unmapped-properties" "values-of" "works-by-creator"
    };

    pub(crate) fn find(name: &str) -> Result<Self> {
        let name = name.trim_end_matches(".rq");
        Self::ALL.iter().find(|query| query.name == name).copied().ok_or_else(|| {
            let nearest = Self::ALL
                .iter()
                .min_by_key(|query| (!query.name.contains(name), strsim::levenshtein(query.name, name)));
            let nearest = nearest.map_or("", |query| query.name);
            Error::new(ErrorKind::NotFound, format!("there is no named query {name}")).with_help(remedy!(
                "the nearest is {nearest}; ",
                command("query --named"),
                " lists them all"
            ))
        })
    }

    fn comments(self) -> impl Iterator<Item = &'static str> {
        self.text.lines().map_while(|line| line.strip_prefix('#')).map(str::trim)
    }

    pub(crate) fn summary(self) -> &'static str {
        self.comments().next().unwrap_or("")
    }

    /// The variables that need a value, each with its meaning.
    pub(crate) fn parameters(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.comments()
            .filter_map(|line| line.strip_prefix('?')?.split_once(": "))
            .filter(|(name, _)| !name.contains(' '))
    }

    /// The named queries ask the vocabulary too, so it stays in the default graph when that is only some sources.
    pub(crate) fn keep_vocabulary(options: &mut QueryOptions) {
        options.default_graphs.iter_mut().for_each(|graphs| graphs.push(NamedNode::new_unchecked(VOCABULARY_IRI)));
    }

    /// Fails unless every parameter has a value.
    pub(crate) fn require(self, is_bound: impl Fn(&str) -> bool) -> Result<()> {
        match self.parameters().find(|(name, _)| !is_bound(name)) {
            Some((name, meaning)) => {
                Err(Error::usage(format!("the query {} needs a value for ?{name}: {meaning}", self.name))
                    .with_help(remedy!("pass ", option("bind", "{name}=VALUE"))))
            }
            None => Ok(()),
        }
    }

    /// Fails if a parameter whose example is an IRI is given a text, which would match nothing.
    pub(crate) fn check_values(self, bindings: &[(String, Term)]) -> Result<()> {
        for (name, meaning) in self.parameters() {
            let example = meaning.rsplit_once("such as ").and_then(|(_, example)| parse_value(example).ok());
            let is_text = bindings.iter().any(|(bound, value)| bound == name && value.is_literal());
            if is_text && example.is_some_and(|example| example.is_named_node()) {
                return Err(Error::usage(format!("the query {} needs an IRI for ?{name}: {meaning}", self.name))
                    .with_help("write prefix:name, or the IRI between < and >"));
            }
        }
        Ok(())
    }
}

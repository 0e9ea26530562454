//! From a scheme's token to its IRI, and back.

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;

use super::Vocabulary;
use super::graph::{About, DATATYPE, TOKEN, ds};
use super::property::is_dcmi;
use super::spelling::{bare, is_iri, key, slug, split};
use crate::model::ns;

const UNKNOWN: &str = "scheme.";
/// No token with a version and a language is longer, in bytes.
const LONGEST_VERSION: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SchemeKind {
    /// Gives a typed literal.
    Syntax,
    /// Gives a value node. Unknown schemes are of this kind.
    Vocabulary,
    /// Gives an IRI.
    Uri,
}

/// What a scheme's token stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub iri: NamedNode,
    pub kind: SchemeKind,
    pub is_known: bool,
}

/// The IRI of the scheme for the key of each token.
pub(super) struct Tokens(FxHashMap<String, String>);

/// The tokens that are a scheme's own: those it declares, or else the end of its IRI.
pub(crate) fn own_tokens(scheme: About<'_>) -> impl Iterator<Item = &str> {
    let local = split(scheme.iri.trim_end_matches(['/', '#'])).1;
    scheme.texts(TOKEN).chain((!scheme.has(TOKEN)).then_some(local))
}

impl Vocabulary {
    /// The scheme that goes by exactly this token, label or alias.
    pub(crate) fn registered(&self, token: &str) -> Option<&str> {
        let Tokens(tokens) = self.0.tokens.get_or_init(|| {
            let schemes: Vec<_> = self.graph().terms().filter(|term| term.is_scheme()).collect();
            let (built_in, added): (Vec<&About<'_>>, Vec<_>) =
                schemes.iter().partition(|term| self.is_built_in(term.iri));
            // The built-in versions of a scheme are other people's IRIs for it, and go by no token.
            let built_in = built_in.into_iter().filter(|term| term.has(TOKEN));
            let (proposed, adopted) = built_in.partition(|term| self.is_only_proposed(term.iri));
            let mut tokens = FxHashMap::default();
            for schemes in [adopted, added, proposed] {
                let names = |scheme: &&About<'_>| {
                    let declared = scheme.texts(TOKEN).map(|token| (0, token));
                    let others = own_tokens(**scheme).chain(scheme.labels()).chain(scheme.aliases());
                    let all = declared.chain(others.map(|name| (1, name)));
                    all.map(|(rank, name)| (rank, key(name), scheme.iri.to_owned())).collect::<Vec<_>>()
                };
                let mut names: Vec<_> = schemes.iter().flat_map(names).collect();
                names.sort_by_key(|(rank, ..)| *rank);
                for (_, name, iri) in names.into_iter().filter(|(_, name, _)| !name.is_empty()) {
                    tokens.entry(name).or_insert(iri);
                }
            }
            Tokens(tokens)
        });
        tokens.get(&key(token)).map(String::as_str)
    }

    /// The scheme for a token as people write it, a prefixed name or an IRI. An unknown token gets an IRI in `ds:`.
    pub(crate) fn scheme_named(&self, token: &str) -> Scheme {
        let token = bare(token);
        let expanded = || self.expand(token).filter(|iri| NamedNode::new(iri).is_ok());
        if let Some(iri) = is_iri(token).then(|| token.to_owned()).or_else(expanded) {
            let (namespace, local) = split(&iri);
            let is_loose = || self.names().namespace(namespace).is_some_and(|namespace| is_dcmi(namespace));
            let respelled = (!self.may_describe(&iri) && is_loose()).then(|| self.by_token(local)).flatten();
            return respelled.unwrap_or_else(|| self.scheme_at(&iri));
        }
        let unprefixed = || {
            let (prefix, local) = token.split_once(['.', ':'])?;
            self.names().prefixed(prefix).first().and_then(|_| self.by_token(local))
        };
        let unknown = || self.scheme_at(&format!("{}{UNKNOWN}{}", ns::DS, slug(token)));
        self.by_token(token).or_else(unprefixed).unwrap_or_else(unknown)
    }

    /// The short token that [`Self::scheme_named`] reads back as this scheme, else its IRI.
    ///
    /// A scheme of an added module keeps its IRI, since a reader without that module would take its token for another.
    pub(crate) fn scheme_token(&self, iri: &str) -> String {
        let own = self.is_built_in(iri).then(|| self.graph().about(iri).texts(TOKEN).next()).flatten();
        let coined = iri.strip_prefix(ns::DS).and_then(|local| local.strip_prefix(UNKNOWN));
        let prefixed = ns::compact(iri);
        let mut tokens =
            own.into_iter().chain(coined).chain(Some(prefixed.as_str()).filter(|name| !name.starts_with('<')));
        let token = tokens.find(|token| self.scheme_named(token).iri.as_str() == iri);
        token.unwrap_or(iri).to_owned()
    }

    /// What a message calls a scheme: the token that its module gives it, whichever module that is.
    pub(crate) fn scheme_name(&self, iri: &str) -> String {
        let token = |iri: &str| self.graph().about(iri).texts(TOKEN).next().map(str::to_owned);
        let own = if self.is_built_in(iri) { self.inherited(iri, token) } else { token(iri) };
        own.unwrap_or_else(|| self.scheme_token(iri))
    }

    fn by_token(&self, token: &str) -> Option<Scheme> {
        if let Some(iri) = self.registered(token) {
            return Some(self.scheme_at(iri));
        }
        let version = format!("{}{UNKNOWN}{}", ns::DS, slug(token));
        self.coined_base(&version).map(|_| self.scheme_at(&version))
    }

    /// The base of a version or translation that nobody has registered, and whose IRI was coined from its token.
    pub(crate) fn coined_base(&self, iri: &str) -> Option<&str> {
        let token = iri.strip_prefix(ns::DS)?.strip_prefix(UNKNOWN).filter(|_| !self.may_describe(iri))?;
        self.base_of(token)
    }

    /// The vocabulary scheme of which a token names a version or a translation: `DDC21`, `DDC-fr`, `DDC21ab-fr`.
    /// See 3.3.3 and 3.4.3 of DCMI's guidelines for registering schemes. The digits of a syntax scheme are no version.
    pub(crate) fn base_of(&self, token: &str) -> Option<&str> {
        if token.len() > LONGEST_VERSION {
            return None;
        }
        let is_language = |code: &str| isolang::Language::from_639_1(&code.to_ascii_lowercase()).is_some();
        let original = token.rsplit_once('-').filter(|(_, code)| is_language(code)).map_or(token, |(rest, _)| rest);
        let edition = original.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let unnumbered = edition.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let is_version = unnumbered.len() < edition.len() && original.len() - edition.len() <= 2;
        let candidates = [original].into_iter().chain([edition, unnumbered].into_iter().filter(|_| is_version));
        candidates
            .filter_map(|name| self.registered(name))
            .find(|iri| self.scheme_at(iri).kind == SchemeKind::Vocabulary)
    }

    pub(crate) fn scheme_at(&self, iri: &str) -> Scheme {
        let graph = self.graph();
        let is_standard = iri.starts_with(ns::XSD) || iri.starts_with(ns::RDF);
        let is_datatype = self.inherited(iri, |iri| graph.about(iri).is_a(DATATYPE).then_some(())).is_some();
        let kind = if is_datatype && graph.about(iri).texts(ds("syntax")).any(|name| name == "uri") {
            SchemeKind::Uri
        } else if is_datatype || is_standard {
            SchemeKind::Syntax
        } else {
            SchemeKind::Vocabulary
        };
        let is_known = is_standard || self.is_scheme(iri);
        Scheme { iri: NamedNode::new_unchecked(iri), kind, is_known }
    }
}

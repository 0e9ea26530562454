//! Namespaces in scope, and names resolved once for each way of writing them.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;

use crate::model::{Error, Result, ns};
use crate::vocab::Property;

/// Bytes of names and namespaces that are remembered, so that a file that keeps coining them stays in flat memory.
const CACHE_BYTES: usize = 4 << 20;
/// What an entry costs besides its text.
const ENTRY_BYTES: usize = 256;
/// Namespaces remembered for one way of writing a name.
const READINGS: usize = 8;
const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// The namespaces that the readers tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    None,
    Xml,
    Xsi,
    Xlink,
    Xhtml,
    /// RDF's namespace, or one that its drafts had.
    Rdf,
    Xmp,
    /// Any namespace of Dublin Core properties, old or new, or of the MARC relators.
    Dc,
    Oai,
    OaiDc,
    Dim,
    Opf,
    Mets,
    Foxml,
    Sru,
    /// The OGC's catalogue service and its exception reports.
    Csw,
    Other,
}

/// How each namespace starts, after `http://`, `https://` and `www.`. Files misspell their ends in every way.
const SPACES: &[(&str, Space)] = &[
    ("purl.org/dc/elements", Space::Dc),
    ("purl.org/dc/terms", Space::Dc),
    ("purl.org/dc/qualifiers", Space::Dc),
    ("purl.org/metadata/dublin_core", Space::Dc),
    ("id.loc.gov/vocabulary/relators", Space::Dc),
    ("loc.gov/loc.terms/relators", Space::Dc),
    ("loc.gov/marc.relators", Space::Dc),
    (ns::DS, Space::Dc),
    ("w3.org/1999/02/22-rdf-syntax-ns", Space::Rdf),
    ("w3.org/TR/WD-rdf-syntax", Space::Rdf),
    ("w3.org/TR/REC-rdf-syntax", Space::Rdf),
    ("w3.org/XML/1998/namespace", Space::Xml),
    ("w3.org/2001/XMLSchema-instance", Space::Xsi),
    ("w3.org/1999/xlink", Space::Xlink),
    ("w3.org/1999/xhtml", Space::Xhtml),
    ("adobe:ns:meta", Space::Xmp),
    ("openarchives.org/OAI/2.0/oai_dc", Space::OaiDc),
    ("openarchives.org/OAI/2.0/static-repository", Space::Oai),
    ("openarchives.org/OAI/1.1/OAI_", Space::Oai),
    ("dspace.org/xmlns/dspace/dim", Space::Dim),
    ("idpf.org/2007/opf", Space::Opf),
    ("openebook.org/namespaces/oeb-package", Space::Opf),
    ("loc.gov/METS", Space::Mets),
    ("info:fedora/fedora-system:def/foxml", Space::Foxml),
    ("loc.gov/zing/srw", Space::Sru),
    ("docs.oasis-open.org/ns/search-ws", Space::Sru),
    ("opengis.net/cat/csw", Space::Csw),
    ("opengis.net/ows", Space::Csw),
];

/// Prefixes that a record loses when it is cut out of a larger document, besides [`ns::PREFIXES`].
const USUAL: &[(&str, &str)] = &[
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("oai", "http://www.openarchives.org/OAI/2.0/"),
    ("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
    ("oai_qdc", "http://worldcat.org/xmlschemas/qdc-1.0/"),
    ("dim", "http://www.dspace.org/xmlns/dspace/dim"),
    ("opf", "http://www.idpf.org/2007/opf"),
];

#[derive(Debug)]
pub(crate) struct Namespace {
    pub iri: Box<str>,
    pub space: Space,
}

/// The name of an element or an attribute. Every use shares one, so a reader keeps here what it has worked out.
#[derive(Debug)]
pub(crate) struct Name {
    pub qualified: Box<str>,
    local_start: usize,
    pub namespace: Rc<Namespace>,
    pub space: Space,
    /// The name as an IRI in RDF/XML, where that needs no repair.
    pub iri: OnceCell<NamedNode>,
    /// The name as a property of a record.
    pub property: OnceCell<Rc<Property>>,
    /// Whether the local name alone means something in Dublin Core.
    pub is_term: OnceCell<bool>,
    /// The number of the last tag that had this attribute.
    pub(super) last_tag: Cell<u64>,
}

struct Prefix {
    text: Box<str>,
    bound: RefCell<Option<Rc<Namespace>>>,
}

/// A way of writing a name, and what it has meant.
struct Spelling {
    prefix: Rc<Prefix>,
    readings: Vec<Rc<Name>>,
}

pub(super) struct Names {
    none: Rc<Namespace>,
    prefixes: FxHashMap<Box<str>, Rc<Prefix>>,
    namespaces: FxHashMap<Box<str>, Rc<Namespace>>,
    spellings: FxHashMap<Box<str>, Spelling>,
    /// Each declaration in scope, with the binding that it hides.
    declared: Vec<(Rc<Prefix>, Option<Rc<Namespace>>)>,
    cached_bytes: usize,
    /// Start tags in the documents that these names have served before.
    pub earlier_tags: u64,
}

/// The names of the last document, for the next: in a small file, resolving them costs as much as the rest.
#[derive(Default)]
pub(crate) struct NameCache(pub(super) Cell<Option<Names>>);

impl Name {
    pub(crate) fn local(&self) -> &str {
        &self.qualified[self.local_start..]
    }

    pub(crate) fn prefix(&self) -> &str {
        &self.qualified[..self.local_start.saturating_sub(1)]
    }

    pub(crate) fn is(&self, space: Space, local: &str) -> bool {
        self.space == space && self.local() == local
    }
}

impl Namespace {
    fn new(iri: &str) -> Rc<Self> {
        let rest = iri.strip_prefix("http://").or(iri.strip_prefix("https://")).unwrap_or(iri);
        let rest = rest.strip_prefix("www.").unwrap_or(rest);
        let starts = |start: &str| rest.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start));
        let space = match rest {
            "" => Space::None,
            "openarchives.org/OAI/2.0/" | "openarchives.org/OAI/2.0" => Space::Oai,

            _ => SPACES.iter().find(|(start, _)| starts(start)).map_or(Space::Other, |(_, space)| *space),
        };
        Rc::new(Self { iri: iri.into(), space })
    }
}

impl Names {
    pub(super) fn new() -> Self {
        Self {
            none: Namespace::new(""),
            prefixes: FxHashMap::default(),
            namespaces: FxHashMap::default(),
            spellings: FxHashMap::default(),
            declared: Vec::new(),
            cached_bytes: 0,
            earlier_tags: 0,
        }
    }

    /// How many declarations are in scope.
    pub(super) fn scope(&self) -> usize {
        self.declared.len()
    }

    pub(super) fn declare(&mut self, prefix: &str, iri: &str) {
        let namespace = self.namespace(iri.trim_ascii());
        let prefix = self.prefix(prefix);
        let hidden = prefix.bound.replace(Some(namespace));
        self.declared.push((prefix, hidden));
    }

    /// Ends the declarations made since [`Self::scope`] gave `scope`.
    #[inline]
    pub(super) fn leave(&mut self, scope: usize) {
        while self.declared.len() > scope
            && let Some((prefix, hidden)) = self.declared.pop()
        {
            prefix.bound.replace(hidden);
        }
        if self.cached_bytes > CACHE_BYTES + self.declared.len() * ENTRY_BYTES {
            self.spellings.clear();
            self.namespaces.clear();
            self.prefixes.retain(|_, prefix| prefix.bound.borrow().is_some());
            self.cached_bytes = 0;
        }
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = (&str, Rc<Namespace>)> {
        self.declared.iter().filter_map(|(prefix, _)| Some((&*prefix.text, prefix.bound.borrow().clone()?)))
    }

    pub(super) fn bound(&self, prefix: &str) -> Option<Rc<Namespace>> {
        self.prefixes.get(prefix)?.bound.borrow().clone()
    }

    /// The name, and whether its prefix was undeclared and has been given its usual namespace.
    #[inline]
    pub(super) fn resolve(&mut self, qualified: &str, is_attribute: bool) -> Result<(Rc<Name>, bool)> {
        match self.known(qualified, is_attribute) {
            Some(name) => Ok((name, false)),
            None => self.resolve_anew(qualified, is_attribute),
        }
    }

    /// The name, if `text` is one that has been resolved before in the namespace that its prefix now has.
    #[inline]
    pub(super) fn known(&self, text: &str, is_attribute: bool) -> Option<Rc<Name>> {
        let Spelling { prefix, readings } = self.spellings.get(text)?;
        let bound = prefix.bound.borrow();
        let namespace = match &*bound {
            bound if prefix.text.is_empty() && (is_attribute || bound.is_none()) => &self.none,
            bound => bound.as_ref()?,
        };
        readings.iter().find(|name| Rc::ptr_eq(&name.namespace, namespace)).cloned()
    }

    fn resolve_anew(&mut self, qualified: &str, is_attribute: bool) -> Result<(Rc<Name>, bool)> {
        let (written, local) = qualified.split_once(':').unwrap_or(("", qualified));
        if !is_ncname(local) || (local.len() < qualified.len() && !is_ncname(written)) {
            return Err(Error::syntax(format!("\"{}\" is not a valid XML name", super::excerpt(qualified))));
        }
        let prefix = self.prefix(written);
        let bound = prefix.bound.borrow().clone();
        let (namespace, is_assumed) = match bound {
            None if written.is_empty() => (self.none.clone(), false),
            _ if written.is_empty() && is_attribute => (self.none.clone(), false),
            Some(namespace) => (namespace, false),
            None => {
                let usual = ns::PREFIXES.iter().chain(USUAL).find(|(usual, _)| usual.eq_ignore_ascii_case(written));
                let (_, iri) = usual.ok_or_else(|| {
                    Error::syntax(format!("the prefix of {} is not declared", super::excerpt(qualified)))
                        .with_help(format!("add xmlns:{}=\"...\" to the root element", super::excerpt(written)))
                })?;
                (self.namespace(iri), true)
            }
        };
        let Spelling { readings, .. } =
            self.spellings.entry(qualified.into()).or_insert_with(|| Spelling { prefix, readings: Vec::new() });
        if let Some(name) = readings.iter().find(|name| Rc::ptr_eq(&name.namespace, &namespace)) {
            return Ok((name.clone(), is_assumed));
        }
        self.cached_bytes += ENTRY_BYTES + 2 * qualified.len() + namespace.iri.len();
        let name = Rc::new(Name {
            qualified: qualified.into(),
            local_start: qualified.len() - local.len(),
            space: namespace.space,
            namespace,
            iri: OnceCell::new(),
            property: OnceCell::new(),
            is_term: OnceCell::new(),
            last_tag: Cell::new(0),
        });
        readings.truncate(READINGS - 1);
        readings.push(name.clone());
        Ok((name, is_assumed))
    }

    fn prefix(&mut self, text: &str) -> Rc<Prefix> {
        if let Some(prefix) = self.prefixes.get(text) {
            return prefix.clone();
        }
        let bound = RefCell::new((text == "xml").then(|| self.namespace(XML)));
        let prefix = Rc::new(Prefix { text: text.into(), bound });
        self.cached_bytes += ENTRY_BYTES + text.len();
        self.prefixes.insert(text.into(), prefix.clone());
        prefix
    }

    fn namespace(&mut self, iri: &str) -> Rc<Namespace> {
        if let Some(namespace) = self.namespaces.get(iri) {
            return namespace.clone();
        }
        let namespace = Namespace::new(iri);
        self.cached_bytes += ENTRY_BYTES + iri.len();
        self.namespaces.insert(iri.into(), namespace.clone());
        namespace
    }
}

/// Whether the text is an XML name with no colon (XML 1.0, section 2.3).
pub(crate) fn is_ncname(text: &str) -> bool {
    let may_start = |character: char| {
        matches!(character, 'a'..='z' | 'A'..='Z' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
            | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}'
            | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
            | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
    };
    let may_follow = |character: char| {
        may_start(character)
            || matches!(character, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
    };
    let mut characters = text.chars();
    characters.next().is_some_and(may_start) && characters.all(may_follow)
}

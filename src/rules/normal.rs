//! The standard forms that the `normalize` rule writes. The words that lead to each are in `vocab/rules/`.

use std::cell::RefCell;
use std::sync::LazyLock;

use oxrdf::NamedNode;
use oxrdf::vocab::xsd;
use regex::Regex;
use rustc_hash::FxHashMap;

use super::values::Text;
use crate::model::{Flat, ns};
use crate::scheme::{Date, DateOrder, Syntax, dcmi_type, edtf_of, standard_tag};
use crate::vocab::Vocabulary;

/// For each form and each word in the shape of [`key`], what it is written as.
static WORDS: LazyLock<FxHashMap<(Normal, String), &str>> = LazyLock::new(|| {
    let rows = include_str!("../../vocab/rules/normal-forms.tsv").lines().filter_map(|row| {
        let [form, normal, words] = row.split('\t').collect::<Vec<_>>()[..] else { return None };
        let form = Normal::for_element(form)?;
        Some(words.split('|').map(move |word| ((form, key(word)), normal)))
    });
    rows.flatten().collect()
});

/// No value that has a normal form, but for a list of dates, is longer, in bytes.
const LONGEST: usize = 250;
/// Values whose form is remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 2000;

/// A kind of value that has a standard form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Normal {
    Date,
    Language,
    Type,
    Format,
    Rights,
}

impl Normal {
    pub(crate) const ALL: [Self; 5] = [Self::Date, Self::Language, Self::Type, Self::Format, Self::Rights];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Date => "date",
            Self::Language => "language",
            Self::Type => "type",
            Self::Format => "format",
            Self::Rights => "rights",
        }
    }

    /// The form for an element, by its name with no prefix.
    pub(crate) fn for_element(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|form| form.name() == name)
    }

    /// The normal form of a text, which may be the text itself.
    pub(crate) fn of(self, text: &str) -> Option<String> {
        self.in_order(text, None)
    }

    fn in_order(self, text: &str, order: Option<DateOrder>) -> Option<String> {
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST || self == Self::Date)?;
        // "Text?" and "[text]" say more than "Text".
        let listed = || WORDS.get(&(self, key(text))).filter(|_| !text.contains(['?', '['])).map(|it| it.to_string());
        match self {
            Self::Date => edtf_of(text, order),
            Self::Language => standard_tag(text).or_else(listed),
            Self::Type => dcmi_type(text).map(Into::into).or_else(listed),
            Self::Format => {
                listed().or_else(|| Syntax::MediaType.check(text).ok().and(Syntax::MediaType.canonical(text).ok()))
            }
            Self::Rights => listed().or_else(|| rights_iri(text)).or_else(|| creative_commons(text)),
        }
    }

    /// What the rule puts for a value. The old scheme stays if it allows the new text.
    fn rewrite(self, old: Flat<'_>, order: Option<DateOrder>, vocabulary: &Vocabulary) -> Option<Text> {
        if self == Self::Rights {
            let iri = self.of(old.text).filter(|iri| !old.is_iri || iri != old.text)?;
            return NamedNode::new(iri).ok().map(Text::Iri);
        }
        // A DCMI Period, or a code of the user's own scheme, is not to be rewritten.
        let syntax = match old.scheme.filter(|scheme| *scheme != xsd::STRING) {
            _ if old.is_iri => return None,
            Some(scheme) if scheme.as_str().starts_with(ns::XSD) => return None,
            Some(scheme) => Some(vocabulary.syntax(scheme.as_str()).filter(|syntax| self.rewrites(*syntax))?),
            None => None,
        };
        let is_valid = |text: &str| syntax.is_some_and(|syntax| syntax.check(text).is_ok());
        let new = match self {
            // Under its scheme, 1920-21 is a spring.
            Self::Date if is_valid(old.text) => syntax?.canonical(old.text).ok(),
            _ => self.in_order(old.text, order),
        };
        let new = new.filter(|new| new != old.text)?;
        // With no scheme it would be read as two years.
        let is_season = self == Self::Date && syntax.is_none() && has_season(&new);
        if is_valid(&new) || syntax.is_none() && !is_season {
            return Some(Text::Plain(new));
        }
        let standard = if self == Self::Date { Syntax::Edtf } else { Syntax::Rfc5646 };
        let scheme = standard.check(&new).is_ok() && !old.is_member;
        scheme.then(|| Text::InScheme(new, vocabulary.scheme_named(&standard.to_string()).iri))
    }

    fn rewrites(self, syntax: Syntax) -> bool {
        match self {
            Self::Date => syntax.is_for_dates(),
            Self::Language => syntax.is_for_languages(),
            Self::Type => syntax == Syntax::DcmiType,
            Self::Format => syntax == Syntax::MediaType,
            Self::Rights => false,
        }
    }
}

/// Rewrites values, and remembers the latest: a feed has few languages, types and formats.
#[derive(Default)]
pub(super) struct Normalizer(RefCell<FxHashMap<Box<str>, Known>>);

struct Known {
    form: Normal,
    scheme: Option<NamedNode>,
    new: Option<Text>,
}

impl Normalizer {
    pub(super) fn rewrite(
        &self,
        form: Normal,
        old: Flat<'_>,
        order: Option<DateOrder>,
        vocabulary: &Vocabulary,
    ) -> Option<Text> {
        if form == Normal::Date {
            return (!is_plain_date(old.text)).then(|| form.rewrite(old, order, vocabulary))?;
        }
        if old.text.len() > LONGEST || old.is_iri || old.is_member && form == Normal::Language {
            return form.rewrite(old, order, vocabulary);
        }
        let mut memory = self.0.borrow_mut();
        let is_it = |known: &&Known| known.form == form && known.scheme.as_ref().map(NamedNode::as_ref) == old.scheme;
        if let Some(known) = memory.get(old.text).filter(is_it) {
            return known.new.clone();
        }
        if memory.len() >= REMEMBERED {
            memory.clear();
        }
        let new = form.rewrite(old, order, vocabulary);
        memory.insert(old.text.into(), Known { form, scheme: old.scheme.map(Into::into), new: new.clone() });
        new
    }
}

/// Most dates are a year, a month or a day in figures. Right or wrong, those stay as they are.
fn is_plain_date(text: &str) -> bool {
    let has_shape = match text.as_bytes() {
        [_, _, _, _] | [_, _, _, _, b'-', _, _, b'-', _, _] => true,
        [_, _, _, _, b'-', month @ ..] => month.len() == 2 && month <= &b"12"[..],
        _ => false,
    };
    has_shape && text.bytes().enumerate().all(|(at, byte)| byte.is_ascii_digit() || at == 4 || at == 7)
}

fn has_season(edtf: &str) -> bool {
    let mut dates = edtf.split(['/', ',', '.', '[', ']', '{', '}']).filter_map(|date| date.parse::<Date>().ok());
    dates.any(|date| date.is_season())
}

/// The letters and digits of a text, in lower case.
fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The IRI of a licence or a statement for the address of any of its pages.
fn rights_iri(text: &str) -> Option<String> {
    static ADDRESS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let commons = r"creativecommons\.org/((?:licenses|publicdomain)/[a-z-]+/\d\.\d(?:/[a-z]{2,3})?)";
        let statement = r"rightsstatements\.org/(?:page|vocab|data)/([a-z-]+)/1\.0";
        let page = r"(?:/(?:deed|legalcode)[\w.-]*)?/?(?:\?[\w=&-]*)?\.?";
        Regex::new(&format!(r"^(?:https?://)?(?:www\.)?(?:{commons}|{statement}){page}$")).ok()
    });
    if !text.contains('/') {
        return None;
    }
    let text = text.to_ascii_lowercase();
    let found = ADDRESS.as_ref()?.captures(&text)?;
    match found.get(1) {
        Some(path) => Some(format!("http://creativecommons.org/{}/", path.as_str())),
        None => {
            let wanted = format!("http://rightsstatements.org/vocab/{}/1.0/", &found[2]);
            WORDS.values().find(|iri| iri.eq_ignore_ascii_case(&wanted)).map(|iri| iri.to_string())
        }
    }
}

/// The IRI of a licence that the whole text names, with its version: `CC BY-NC 4.0`. A port has an IRI of its own, so
/// any word that is not known here leaves the text as it is.
fn creative_commons(text: &str) -> Option<String> {
    static VERSION: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\b(?:[1-4]\.0|2\.5)\b").ok());
    const IDLE: &str = "this work is licensed under a an the cc creative commons international unported generic \
        public license licence works v version";
    const TERMS: [(&str, &str); 4] = [
        ("by", "by attribution"),
        ("nc", "nc noncommercial"),
        ("nd", "nd noderivatives noderivs noderivative"),
        ("sa", "sa sharealike"),
    ];
    let pattern = VERSION.as_ref()?;
    let version = pattern.find(text)?.as_str();
    if pattern.find_iter(text).any(|other| other.as_str() != version) {
        return None;
    }
    let words = pattern.replace_all(text, " ").to_lowercase().replace(|c: char| !c.is_alphanumeric(), " ");
    let words = words.replace("non com", "noncom").replace("no deriv", "noderiv").replace("share alike", "sharealike");
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let is_known = |word| is_in(IDLE, word) || TERMS.iter().any(|(_, names)| is_in(names, word));
    let has = |names: &str| words.split_whitespace().any(|word| is_in(names, word));
    let code = TERMS.iter().filter(|(_, names)| has(names)).map(|(code, _)| *code).collect::<Vec<_>>().join("-");
    let exists = code.starts_with("by") && !code.ends_with("nd-sa") && (code.as_str(), version) != ("by-nc-nd", "1.0");
    (exists && has("cc commons attribution") && words.split_whitespace().all(is_known))
        .then(|| format!("http://creativecommons.org/licenses/{code}/{version}/"))
}

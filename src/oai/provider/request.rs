//! The arguments of a request, checked against what its verb takes (OAI-PMH 2.0, 4).

use crate::oai::Datestamp;

/// One of the protocol's errors (OAI-PMH 2.0, 3.6).
pub(super) struct Fault {
    pub code: &'static str,
    pub message: String,
}

impl Fault {
    pub(super) fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Identify,
    ListMetadataFormats,
    ListSets,
    GetRecord,
    ListIdentifiers,
    ListRecords,
}

const TOKEN: &str = "resumptionToken";
/// Each verb with the arguments that it needs, and those that it may have.
const VERBS: [(Verb, &str, &[&str], &[&str]); 6] = [
    (Verb::Identify, "Identify", &[], &[]),
    (Verb::ListMetadataFormats, "ListMetadataFormats", &[], &["identifier"]),
    (Verb::ListSets, "ListSets", &[], &[TOKEN]),
    (Verb::GetRecord, "GetRecord", &["identifier", "metadataPrefix"], &[]),
    (Verb::ListIdentifiers, "ListIdentifiers", &["metadataPrefix"], &["from", "until", "set", TOKEN]),
    (Verb::ListRecords, "ListRecords", &["metadataPrefix"], &["from", "until", "set", TOKEN]),
];

/// A request that is well formed, whatever the store may hold.
pub(super) struct Request<'r> {
    pub verb: Verb,
    pub name: &'static str,
    pub from: Option<Datestamp>,
    pub until: Option<Datestamp>,
    arguments: &'r [(String, String)],
}

impl<'r> Request<'r> {
    pub(super) fn parse(arguments: &'r [(String, String)]) -> Result<Self, Fault> {
        let values = |name: &'static str| arguments.iter().filter(move |(key, _)| key == name).map(|(_, value)| value);
        let (verb, name, needed, optional) = match values("verb").collect::<Vec<_>>()[..] {
            [] => Err("the verb is missing"),
            [given] => VERBS.into_iter().find(|(_, name, ..)| name == given).ok_or("there is no such verb"),
            _ => Err("the verb is repeated"),
        }
        .map_err(|message| Fault::new("badVerb", message))?;

        let bad = |message: String| Fault::new("badArgument", message);
        for (key, value) in arguments.iter().filter(|(key, _)| key != "verb") {
            let known = needed.iter().chain(optional).find(|known| *known == key);
            let known = known.ok_or_else(|| bad(format!("{name} takes no argument \"{key}\"")))?;
            let is_sound = match *known {
                "metadataPrefix" => is_word(value),
                "set" => value.split(':').all(is_word),
                _ => !value.is_empty(),
            };
            if values(known).count() > 1 {
                return Err(bad(format!("{key} is repeated")));
            } else if !is_sound {
                return Err(bad(format!("{key} is empty or has characters that it may not have")));
            }
        }
        if values(TOKEN).next().is_some() {
            if arguments.len() > 2 {
                return Err(bad(format!("{TOKEN} allows no other argument but the verb")));
            }
        } else if let Some(missing) = needed.iter().find(|key| values(key).next().is_none()) {
            return Err(bad(format!("{name} needs {missing}")));
        }
        let date = |key| {
            let malformed = || bad(format!("{key} must be a date, as {}", Datestamp::FORMS));
            values(key).next().map(|text| Datestamp::parse(text).ok_or_else(malformed)).transpose()
        };
        match (date("from")?, date("until")?) {
            (Some(from), Some(until)) if from.is_day != until.is_day => {
                Err(bad("from and until must have the same granularity".into()))
            }
            (Some(from), Some(until)) if from.first > until.first => Err(bad("from is later than until".into())),
            (from, until) => Ok(Self { verb, name, from, until, arguments }),
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&'r str> {
        self.arguments.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn token(&self) -> Option<&'r str> {
        self.get(TOKEN)
    }

    /// The arguments that a response repeats. An identifier that is no URI would make it invalid.
    pub(super) fn echoed(&self) -> impl Iterator<Item = &'r (String, String)> {
        self.arguments.iter().filter(|(key, value)| key != "identifier" || oxiri::IriRef::parse(value.as_str()).is_ok())
    }
}

/// Whether a `metadataPrefix`, or one level of a `setSpec`, may have this character.
pub(super) fn is_unreserved(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-_.!~*'()".contains(character)
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_unreserved)
}

//! DCMI Agent Detail: the name of a creator, contributor or publisher, in parts.

use super::Dcsv;
use super::dcsv::structured_value;

/// The proposal defines `givenNames`, and writes `givenName` in its example. It forbids no component to repeat.
const LABELS: &[&str] = &[
    "familyName",
    "givenNames",
    "givenName",
    "name",
    "affiliationLocation",
    "description",
    "dateTime",
    "identifier",
    "jurisdiction",
];

/// A DCMI Agent Detail value. Every component is optional; `as_ref` gives them all.
///
/// ```
/// use dcstore::scheme::AgentDetail;
///
/// let agent: AgentDetail = "familyName=Example; givenNames=Ada; affiliationLocation=Town Library".parse()?;
/// assert_eq!(agent.family_name(), Some("Example"));
/// assert_eq!(agent.as_ref().get("affiliationLocation"), Some("Town Library"));
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AgentDetail(Dcsv);

structured_value!(AgentDetail, "a DCMI Agent Detail value");

impl AgentDetail {
    /// The family name of a person.
    pub fn family_name(&self) -> Option<&str> {
        self.0.get("familyName")
    }

    /// The given names of a person.
    pub fn given_names(&self) -> impl Iterator<Item = &str> {
        self.0.all("givenNames").chain(self.0.all("givenName"))
    }

    /// The whole name, of a person or of any other agent.
    pub fn name(&self) -> Option<&str> {
        self.0.get("name")
    }

    pub(super) fn checked(components: Dcsv) -> Result<Self, String> {
        components.check_labels(&[], LABELS).map(|()| Self(components))
    }

    /// `Family, Given`, else its name, else the one part of a name that it has.
    pub(super) fn readable(&self) -> Option<String> {
        let family = self.0.all("familyName").collect::<Vec<_>>().join(" ");
        let given = self.given_names().collect::<Vec<_>>().join(" ");
        if !family.is_empty() && !given.is_empty() {
            return Some(format!("{family}, {given}"));
        }
        let name = self.0.all("name").collect::<Vec<_>>().join("; ");
        [name, family, given].into_iter().find(|part| !part.is_empty())
    }
}

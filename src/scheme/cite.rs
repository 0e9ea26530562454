//! DCMI Cite: where an article stands in its journal.

use super::Dcsv;
use super::dcsv::structured_value;

const ONCE: &[&str] = &["journalTitle", "journalVolume", "journalIdentifier", "pagination"];
/// Section 3.3 of the proposal lets these repeat, and no others.
const REPEATABLE: &[&str] = &["journalAbbreviatedTitle", "journalIssueNumber", "journalIssueDate"];

/// A DCMI Cite value. It must name its journal, by title, abbreviated title or identifier.
///
/// ```
/// use dcstore::scheme::Cite;
///
/// let cite: Cite = "journalTitle=Tide Review; journalVolume=22; pagination=311-338".parse()?;
/// assert_eq!((cite.journal(), cite.volume()), ("Tide Review", Some("22")));
/// assert!("journalVolume=22".parse::<Cite>().is_err());
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cite(Dcsv);

structured_value!(Cite, "a DCMI Cite value");

impl Cite {
    /// The journal's title, else its first abbreviated title, else its identifier.
    pub fn journal(&self) -> &str {
        let labels = ["journalTitle", "journalAbbreviatedTitle", "journalIdentifier"];
        labels.into_iter().find_map(|label| self.0.get(label)).unwrap_or_default()
    }

    /// The volume.
    pub fn volume(&self) -> Option<&str> {
        self.0.get("journalVolume")
    }

    /// The issue's number, and then those of its parts.
    pub fn issue_numbers(&self) -> impl Iterator<Item = &str> {
        self.0.all("journalIssueNumber")
    }

    /// The date on the cover, in each form in which it is given.
    pub fn issue_dates(&self) -> impl Iterator<Item = &str> {
        self.0.all("journalIssueDate")
    }

    /// The pages.
    pub fn pagination(&self) -> Option<&str> {
        self.0.get("pagination")
    }

    pub(super) fn checked(components: Dcsv) -> Result<Self, String> {
        components.check_labels(ONCE, REPEATABLE)?;
        Some(Self(components))
            .filter(|cite| !cite.journal().is_empty())
            .ok_or_else(|| "it needs a journalTitle, a journalAbbreviatedTitle or a journalIdentifier".into())
    }

    /// `Journal title 22(3), October 2000, 311-338`, or the parts that it has.
    pub(super) fn readable(&self) -> String {
        let issue = self.issue_numbers().collect::<Vec<_>>().join("/");
        let issue = if issue.is_empty() { issue } else { format!("({issue})") };
        let head = format!("{} {}{issue}", self.journal(), self.volume().unwrap_or_default());
        let parts = [Some(head.trim_end()), self.issue_dates().next(), self.pagination()];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

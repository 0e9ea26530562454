//! DCMI Period: an interval of time, given by its limits.

use super::dcsv::structured_value;
use super::time::Standard;
use super::{Date, Dcsv, Interval, quoted, xml};

/// The XML form may give each limit a scheme of its own, which DCSV can only say with a dotted label.
const LABELS: &[&str] = &["start", "end", "scheme", "name", "start.scheme", "end.scheme"];

/// A DCMI Period.
///
/// ```
/// use dcstore::scheme::Period;
///
/// let period: Period = "name=The Great Depression; start=1929; end=1939;".parse()?;
/// assert_eq!(period.name(), Some("The Great Depression"));
/// assert_eq!(period.interval().map(|interval| interval.to_string()).as_deref(), Some("1929/1939"));
/// assert_eq!(Period::from_xml(&period.to_xml())?, period);
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Period(Dcsv);

structured_value!(Period, "a DCMI Period");

impl Period {
    /// Reads the XML form: `<Period name="..."><start>1929</start></Period>`.
    pub fn from_xml(xml: &str) -> crate::model::Result<Self> {
        xml::read(xml, &xml::PERIOD)?.try_into()
    }

    /// Writes the XML form.
    pub fn to_xml(&self) -> String {
        xml::write(&self.0, &xml::PERIOD)
    }

    /// Its name, which is for people: the limits decide what it means.
    pub fn name(&self) -> Option<&str> {
        self.0.get("name")
    }

    /// Its start as written, unless that is open.
    pub fn start(&self) -> Option<&str> {
        self.0.get("start")
    }

    /// Its end as written, unless that is open.
    pub fn end(&self) -> Option<&str> {
        self.0.get("end")
    }

    /// How the limits are written: `W3C-DTF`, unless it says otherwise.
    pub fn scheme(&self) -> &str {
        self.0.get("scheme").unwrap_or("W3C-DTF")
    }

    /// Its place on the calendar. `None` if it has only a name, or a limit on another scale, such as a geological one.
    pub fn interval(&self) -> Option<Interval> {
        let limit = |label| match self.0.get(label) {
            Some(_) => self.date(label).ok()?.map(Some),
            None => Some(None),
        };
        Interval::between(limit("start")?, limit("end")?).ok()
    }

    /// The text of a limit and its standard, if it is given on the calendar.
    fn limit(&self, label: &str) -> Option<(&str, Standard)> {
        let own_scheme = self.0.get(if label == "start" { "start.scheme" } else { "end.scheme" });
        let standard = own_scheme.or(self.0.get("scheme")).map_or(Some(Standard::W3cdtf), Standard::named);
        self.0.get(label).zip(standard)
    }

    /// A limit in any notation that has one meaning, whatever the standard named.
    fn date(&self, label: &str) -> Result<Option<Date>, String> {
        let Some((text, standard)) = self.limit(label) else { return Ok(None) };
        let loosely = |fault| text.parse().ok().filter(|date: &Date| !date.is_season()).ok_or(fault);
        standard.date(text).or_else(loosely).map(Some).map_err(|fault| in_limit(label, text, &fault))
    }

    pub(crate) fn checked(components: Dcsv) -> Result<Self, String> {
        components.check_labels(LABELS, &[])?;
        let period = Self(components);
        if let (start @ Some(_), end @ Some(_)) = (period.date("start")?, period.date("end")?) {
            Interval::between(start, end)?;
        }
        Ok(period)
    }

    /// Checks that the limits keep to the letter of their standard.
    pub(super) fn check_limits(&self) -> Result<(), String> {
        ["start", "end"].into_iter().try_for_each(|label| match self.limit(label) {
            Some((text, standard)) => standard.date(text).map(drop).map_err(|fault| in_limit(label, text, &fault)),
            None => Ok(()),
        })
    }

    /// `The Great Depression (1929/1939)`, or the parts that it has.
    pub(super) fn readable(components: &Dcsv) -> Option<String> {
        components.check_labels(LABELS, &[]).ok()?;
        let limits = match (components.get("start"), components.get("end")) {
            (None, None) => None,
            (start, end) => Some(format!("{}/{}", start.unwrap_or(".."), end.unwrap_or(".."))),
        };
        match (components.get("name"), limits) {
            (Some(name), Some(limits)) => Some(format!("{name} ({limits})")),
            (name, limits) => limits.or(name.map(str::to_owned)),
        }
    }
}

fn in_limit(label: &str, text: &str, fault: &str) -> String {
    format!("in the {label} {}, {fault}", quoted(text))
}

//! DCMI Point and DCMI Box: a place, given by coordinates in some units and projection.

use super::dcsv::structured_value;
use super::region::Region;
use super::{Dcsv, quoted, squashed, xml};

/// The labels of the coordinates on one axis, lower and upper. A point has one label for both.
type Axis = (&'static str, &'static str);

/// What Point and Box differ in.
pub(super) struct Shape {
    labels: &'static [&'static str],
    /// West to east, south to north, down to up.
    axes: [Axis; 3],
}

pub(super) const POINT: Shape = Shape {
    labels: &["east", "north", "elevation", "units", "zunits", "projection", "name"],
    axes: [("east", "east"), ("north", "north"), ("elevation", "elevation")],
};
pub(super) const BOX: Shape = Shape {
    labels: &[
        "northlimit",
        "eastlimit",
        "southlimit",
        "westlimit",
        "uplimit",
        "downlimit",
        "units",
        "zunits",
        "projection",
        "name",
    ],
    axes: [("westlimit", "eastlimit"), ("southlimit", "northlimit"), ("downlimit", "uplimit")],
};

/// A projection whose name is made of these words alone is longitude and latitude on WGS 84.
const GEOGRAPHIC: &[&str] = &[
    "wgs84",
    "wgs1984",
    "worldgeodeticsystem1984",
    "epsg",
    "4326",
    "crs84",
    "geographic",
    "coordinates",
    "onearth",
    "heightrelativetomeansealevel",
    "heightabovemeansealevel",
    "urnogcdefcrs",
    "httpwwwopengisnetdefcrsepsg0",
    "httpwwwopengisnetdefcrsogc13",
    "ogc",
];
const DEGREES: &[&str] = &["signed", "decimal", "degrees", "degree", "deg", "dd"];

/// A number, and the units that apply to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coordinate<'a> {
    /// The number as written, in `units`.
    pub value: f64,
    /// Its own units, else those of the whole value, else `signed decimal degrees` or, for a height, `m`.
    pub units: &'a str,
}

/// A DCMI Point.
///
/// ```
/// use dcstore::scheme::Point;
///
/// let perth: Point = "name=Perth, W.A.; east=115.85717; north=-31.95301".parse()?;
/// assert_eq!(perth.north().map(|north| north.value), Some(-31.95301));
/// assert_eq!(perth.to_wkt().as_deref(), Some("POINT(115.85717 -31.95301)"));
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Point(Dcsv);

/// A DCMI Box. A missing limit is unbounded, and a west limit greater than the east one crosses the antimeridian.
///
/// ```
/// use dcstore::scheme::BoundingBox;
///
/// let tropics: BoundingBox = "northlimit=23.5; southlimit=-23.5".parse()?;
/// assert!(tropics.west().is_none());
/// assert_eq!(tropics.to_xml(), "<Box><northlimit>23.5</northlimit><southlimit>-23.5</southlimit></Box>");
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BoundingBox(Dcsv);

macro_rules! place {
    ($type:ident, $what:literal, $shape:ident, $($method:ident = $label:literal),+) => {
        structured_value!($type, $what);

        impl $type {
            /// Reads the XML form.
            pub fn from_xml(xml: &str) -> crate::model::Result<Self> {
                xml::read(xml, &xml::$shape)?.try_into()
            }

            /// Writes the XML form.
            pub fn to_xml(&self) -> String {
                xml::write(&self.0, &xml::$shape)
            }

            /// Writes Well-Known Text, longitude first. `None` unless it has coordinates in degrees on WGS 84.
            pub fn to_wkt(&self) -> Option<String> {
                $shape.region(&self.0).filter(Region::is_geographic).map(|region| region.to_wkt())
            }

            /// Its name, which is for people: the coordinates decide what it means.
            pub fn name(&self) -> Option<&str> {
                self.0.get("name")
            }

            /// Its projection. Without one, the coordinates are longitude, latitude and height above sea level.
            pub fn projection(&self) -> Option<&str> {
                self.0.get("projection")
            }

            $(
                #[doc = concat!("Its `", $label, "`, if that is given.")]
                pub fn $method(&self) -> Option<Coordinate<'_>> {
                    $shape.coordinate(&self.0, $label).ok().flatten()
                }
            )+

            fn checked(components: Dcsv) -> Result<Self, String> {
                $shape.check(&components).map(|()| Self(components))
            }
        }
    };
}

place!(Point, "a DCMI Point", POINT, east = "east", north = "north", elevation = "elevation");
place!(
    BoundingBox,
    "a DCMI Box",
    BOX,
    north = "northlimit",
    east = "eastlimit",
    south = "southlimit",
    west = "westlimit",
    up = "uplimit",
    down = "downlimit"
);

impl Shape {
    fn coordinate<'a>(&self, components: &'a Dcsv, label: &str) -> Result<Option<Coordinate<'a>>, String> {
        let Some(text) = components.get(label) else { return Ok(None) };
        let (number, own_units) = split_units(text);
        let value = number.parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| format!("{label} is {}, which is not a number", quoted(text)))?;
        let (down, up) = self.axes[2];
        let shared = match label == down || label == up {
            true => components.get("zunits").unwrap_or("m"),
            false => components.get("units").unwrap_or("signed decimal degrees"),
        };
        Ok(Some(Coordinate { value, units: if own_units.is_empty() { shared } else { own_units } }))
    }

    fn limits<'a>(&self, components: &'a Dcsv, axis: Axis) -> Result<[Option<Coordinate<'a>>; 2], String> {
        Ok([self.coordinate(components, axis.0)?, self.coordinate(components, axis.1)?])
    }

    pub(super) fn check(&self, components: &Dcsv) -> Result<(), String> {
        components.check_labels(self.labels, &[])?;
        let is_geographic = is_geographic(components);
        for (axis, most) in self.axes.into_iter().zip([180.0, 90.0, f64::INFINITY]) {
            let limits = self.limits(components, axis)?;
            for (label, limit) in [axis.0, axis.1].into_iter().zip(limits) {
                if let Some(limit) = limit.filter(|l| l.value.abs() > most && is_geographic && l.degrees().is_some()) {
                    return Err(format!("{label} is {}, but must be from -{most} to {most} degrees", limit.value));
                }
            }
            if let [Some(lower), Some(upper)] = limits {
                let may_wrap = axis == self.axes[0] && lower.degrees().is_some();
                if lower.value > upper.value && lower.units == upper.units && !may_wrap {
                    return Err(format!("{} is greater than {}", axis.0, axis.1));
                }
            }
        }
        Ok(())
    }

    /// Its place on the globe, or on the map of its projection. `None` if it is wrong, has only a name, or is in units
    /// that cannot be compared.
    pub(super) fn region(&self, components: &Dcsv) -> Option<Region> {
        self.check(components).ok()?;
        let [longitudes, latitudes, heights] = self.axes.map(|axis| self.limits(components, axis).unwrap_or_default());
        [longitudes, latitudes, heights].iter().flatten().flatten().next()?;
        let span = |[lower, upper]: [Option<Coordinate<'_>>; 2], most: f64, unit: fn(Coordinate<'_>) -> Option<f64>| {
            Some((lower.map_or(Some(-most), unit)?, upper.map_or(Some(most), unit)?))
        };
        let is_ordered = |(lower, upper): &(f64, f64)| lower <= upper;
        let length = |limits| span(limits, f64::INFINITY, |limit| limit.metres()).filter(is_ordered);
        let projection = components.get("projection").filter(|_| !is_geographic(components)).map(squashed);
        match (span(longitudes, 180.0, |limit| limit.degrees()), span(latitudes, 90.0, |limit| limit.degrees())) {
            (Some(longitudes), Some(latitudes)) => {
                is_ordered(&latitudes).then(|| Region::in_degrees(projection, longitudes, latitudes, length(heights)))
            }
            _ => Some(Region::in_metres(projection?, length(longitudes)?, length(latitudes)?, length(heights))),
        }
    }

    /// Its name.
    pub(super) fn readable(&self, components: &Dcsv) -> Option<String> {
        components.check_labels(self.labels, &[]).ok()?;
        components.get("name").map(str::to_owned)
    }
}

impl Coordinate<'_> {
    fn degrees(self) -> Option<f64> {
        (self.units == "°" || is_made_of(self.units, DEGREES)).then_some(self.value)
    }

    fn metres(self) -> Option<f64> {
        match squashed(self.units).as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => Some(self.value),
            "km" | "kilometres" | "kilometers" => Some(self.value * 1000.0),
            "ft" | "foot" | "feet" => Some(self.value * 0.3048),
            _ => None,
        }
    }
}

/// The number in `400 m`, and the units that follow it.
pub(super) fn split_units(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let (number, units) = text.split_at(number.len() + usize::from(text[number.len()..].starts_with('.')));
    (number, units.trim())
}

fn is_geographic(components: &Dcsv) -> bool {
    components.get("projection").is_none_or(|projection| is_made_of(projection, GEOGRAPHIC))
}

/// Whether a name is one or more of these words, whatever its case and punctuation.
fn is_made_of(name: &str, words: &[&str]) -> bool {
    let name = squashed(name);
    let mut rest = name.as_str();
    while let Some(after) = words.iter().find_map(|word| rest.strip_prefix(word)) {
        rest = after;
    }
    rest.is_empty() && !name.is_empty()
}

//! A point or a box on the globe or on a map: how two of them compare, and their Well-Known Text.

use super::{Dcsv, place};

/// A lower and an upper limit, both included.
type Span = (f64, f64);

const UNBOUNDED: Span = (f64::NEG_INFINITY, f64::INFINITY);

/// What a DCMI Point or a DCMI Box covers.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// The letters and digits of its name. `None` is longitude and latitude on WGS 84.
    projection: Option<String>,
    /// Whether the limits are metres east and north, which do not wrap around, and not degrees.
    is_flat: bool,
    /// West is greater than east across the antimeridian.
    longitudes: Span,
    latitudes: Span,
    /// In metres. `None` if the units are unknown.
    heights: Option<Span>,
}

impl Region {
    pub(super) fn in_degrees(
        projection: Option<String>,
        (west, east): Span,
        latitudes: Span,
        heights: Option<Span>,
    ) -> Self {
        // 180 and -180 are one meridian: DCMI Box starts the western hemisphere at westlimit=180.
        let longitudes = match (west, east) {
            (180.0, ..180.0) => (-180.0, east),
            (_, -180.0) if west > east => (west, 180.0),
            _ => (west, east),
        };
        Self { projection, is_flat: false, longitudes, latitudes, heights }
    }

    pub(super) fn in_metres(projection: String, longitudes: Span, latitudes: Span, heights: Option<Span>) -> Self {
        Self { projection: Some(projection), is_flat: true, longitudes, latitudes, heights }
    }

    /// Nothing is converted from one projection to another, so places in two cannot be compared.
    fn shares_map(&self, other: &Self) -> Option<()> {
        (self.projection == other.projection && self.is_flat == other.is_flat).then_some(())
    }

    /// The region of a Point or a Box in degrees on WGS 84.
    pub(crate) fn of(components: &Dcsv) -> Option<Self> {
        Self::in_any_projection(components).filter(Self::is_geographic)
    }

    pub(super) fn is_geographic(&self) -> bool {
        self.projection.is_none()
    }

    /// The region of a Point or a Box, to be compared with another.
    pub(crate) fn in_any_projection(components: &Dcsv) -> Option<Self> {
        place::POINT.region(components).or_else(|| place::BOX.region(components))
    }

    /// Whether the two share a point. `None` if that depends on heights in unknown units.
    pub(crate) fn overlaps(&self, other: &Self) -> Option<bool> {
        self.shares_map(other)?;
        let sideways = self.strips().any(|own| other.strips().any(|strip| meet(own, strip)))
            || (self.touches_antimeridian() && other.touches_antimeridian());
        let on_the_map = sideways && meet(self.latitudes, other.latitudes);
        if !on_the_map || self.heights == Some(UNBOUNDED) || other.heights == Some(UNBOUNDED) {
            return Some(on_the_map);
        }
        Some(meet(self.heights?, other.heights?))
    }

    /// Whether every point of this lies in `outer`. `None` if that depends on heights in unknown units.
    pub(crate) fn is_within(&self, outer: &Self) -> Option<bool> {
        self.shares_map(outer)?;
        let is_antimeridian = self.longitudes.0 == self.longitudes.1 && self.touches_antimeridian();
        let sideways = self.strips().all(|own| outer.strips().any(|strip| inside(own, strip)))
            || (is_antimeridian && outer.touches_antimeridian());
        let on_the_map = sideways && inside(self.latitudes, outer.latitudes);
        if !on_the_map || outer.heights == Some(UNBOUNDED) {
            return Some(on_the_map);
        }
        Some(inside(self.heights?, outer.heights?))
    }

    /// Longitude comes first, as GeoSPARQL has it by default, and a box across the antimeridian is cut in two.
    pub(crate) fn to_wkt(&self) -> String {
        let (south, north) = self.latitudes;
        let is_point = self.longitudes.0 == self.longitudes.1 && south == north;
        let is_line = self.longitudes.0 == self.longitudes.1 || south == north;
        let outline = |(west, east): Span| match (is_point, is_line) {
            (true, _) => format!("({west} {south})"),
            (_, true) => format!("({west} {south}, {east} {north})"),
            _ => format!("(({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"),
        };
        let kind = match (is_point, is_line) {
            (true, _) => "POINT",
            (_, true) => "LINESTRING",
            _ => "POLYGON",
        };
        match self.strips().map(outline).collect::<Vec<_>>().as_slice() {
            [whole] => format!("{kind}{whole}"),
            halves => format!("MULTI{kind}({})", halves.join(", ")),
        }
    }

    /// The longitudes as one span, or as two across the antimeridian.
    fn strips(&self) -> impl Iterator<Item = Span> {
        let (west, east) = self.longitudes;
        let strips =
            if west <= east { [Some((west, east)), None] } else { [Some((west, 180.0)), Some((-180.0, east))] };
        strips.into_iter().flatten()
    }

    fn touches_antimeridian(&self) -> bool {
        !self.is_flat && self.strips().any(|(west, east)| west == -180.0 || east == 180.0)
    }
}

fn meet(one: Span, other: Span) -> bool {
    one.0 <= other.1 && other.0 <= one.1
}

fn inside(inner: Span, outer: Span) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

//! One row of a profile, and the meaning of each of its cells.

use oxrdf::vocab::{rdf, xsd};

use super::Prefixes;
use super::columns::{Column, Columns, key};
use crate::model::{Diagnostic, Error, Level, Result, ns};
use crate::profile::constraint::{Constraint, Unusable, entries, names};
use crate::profile::rule::{Closed, NodeType, Obligation, Repeats, Rule, Schemes, Shape};
use crate::read::Context;
use crate::read::table::Row;
use crate::scheme::quoted;
use crate::syntax::table::column_letters;

/// With the words that spreadsheets in other languages write for them.
const TRUE: &[&str] = &["true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero", "vero", "verdadeiro", "waar"];
const FALSE: &[&str] = &["false", "f", "no", "n", "0", "falsch", "faux", "falso", "onwaar"];
/// The built-in datatypes of XML Schema 1.1, part 2.
const XSD_TYPES: &str = "string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay \
    gDay gMonth hexBinary base64Binary anyURI QName NOTATION normalizedString token language NMTOKEN Name NCName ID \
    IDREF ENTITY integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger unsignedLong \
    unsignedInt unsignedShort unsignedByte positiveInteger yearMonthDuration dayTimeDuration dateTimeStamp";

pub(super) struct Cells<'a> {
    pub number: u64,
    cells: Vec<&'a str>,
    columns: &'a Columns,
    prefixes: &'a Prefixes,
    context: &'a Context<'a>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(
        row: &'a Row,
        columns: &'a Columns,
        prefixes: &'a Prefixes,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let cells: Vec<_> = row.cells().collect();
        if let Some((position, cell)) = cells.iter().enumerate().skip(columns.width).find(|(_, it)| !it.is_empty()) {
            return Err(Error::syntax(format!(
                "column {} has no header, but holds {}",
                column_letters(position),
                quoted(cell)
            ))
            .with_help("the row may have a separator too many; put quotes round a cell that holds one")
            .at(row.number, Some(position as u64 + 1)));
        }
        Ok(Self { number: row.number, cells, columns, prefixes, context })
    }

    pub(super) fn get(&self, column: Column) -> &'a str {
        self.columns.position(column).and_then(|position| self.cells.get(position)).copied().unwrap_or_default()
    }

    pub(super) fn error(&self, column: Column, cause: impl AsRef<str>) -> Error {
        let position = self.columns.position(column).map(|position| position as u64 + 1);
        Error::syntax(format!("{}: {}", column.name(), cause.as_ref())).at(self.number, position)
    }

    fn not(&self, column: Column, allowed: &str) -> Error {
        self.error(column, format!("{} is not {allowed}", quoted(self.get(column))))
    }

    fn warn(&self, code: &'static str, column: Column, cause: String) {
        let message = || Diagnostic::warning(format!("{}: {cause}", column.name()));
        self.context.report(code, &cause, Some(self.number), message);
    }

    /// In a table with no such column, labels tell the shapes apart.
    pub(super) fn shape_id(&self) -> &'a str {
        self.get(if self.columns.position(Column::ShapeId).is_some() { Column::ShapeId } else { Column::ShapeLabel })
    }

    /// Takes in what the row says of its shape. The note and severity of a row with a property are that property's.
    pub(super) fn describe(&self, shape: &mut Shape, is_about_shape: bool) -> Result<()> {
        if shape.label.is_empty() {
            self.get(Column::ShapeLabel).clone_into(&mut shape.label);
        }
        shape.closed = match key(self.get(Column::Closed)).as_str() {
            "refinements" => Closed::Refinements,
            _ => match self.flag(Column::Closed, "TRUE, FALSE or refinements")? {
                Some(true) => Closed::None,
                Some(false) => Closed::Any,
                None => shape.closed,
            },
        };
        if is_about_shape {
            shape.severity = self.severity()?.or(shape.severity);
            shape.note = format!("{} {}", shape.note, self.get(Column::Note)).trim().to_owned();
        }
        Ok(())
    }

    /// `None` for a row with no property: a heading, or one about its shape.
    pub(super) fn rule(&self) -> Result<Option<Rule>> {
        use Column::*;
        if self.get(PropertyId).is_empty() {
            let ruling =
                [Mandatory, Repeatable, NodeType, Datatype, Constraint, ValueShape, Obligation, OneOf, Schemes];
            return match ruling.into_iter().find(|column| !self.get(*column).is_empty()) {
                Some(column) => {
                    Err(self.error(PropertyId, format!("it is empty, but the row has a {} cell", column.name())))
                }
                None => Ok(None),
            };
        }
        let mut rule = Rule {
            row: self.number,
            property: self.property()?,
            label: self.get(PropertyLabel).into(),
            note: self.get(Note).into(),
            severity: self.severity()?,
            obligation: self.obligation()?,
            one_of: self.get(OneOf).into(),
            repeats: self.repeats()?,
            node_types: self.node_types()?,
            datatypes: self.datatypes()?,
            schemes: self.schemes()?,
            scheme_obligation: self.code(SchemeObligation)?.unwrap_or_default(),
            ..Rule::default()
        };
        self.constrain(&mut rule)?;
        self.check_agreement(&mut rule)?;
        self.quantify(&mut rule)?;
        Ok(Some(rule))
    }

    fn iri(&self, column: Column, name: &str) -> Result<String> {
        self.prefixes.expand(name).map_err(|cause| self.error(column, cause).with_help(Prefixes::help()))
    }

    /// A name with no prefix, such as `title` or `dc.date.issued`, is read as it would be in a record, and so is
    /// `:status`, as DCTAP's own examples have it.
    fn property(&self) -> Result<String> {
        let (name, vocabulary) = (self.get(Column::PropertyId), self.context.vocabulary);
        let known = (!name.contains([':', '/', '@'])).then(|| vocabulary.property_named(name)).flatten();
        let iri = match known.filter(|property| property.warning.is_none()) {
            Some(property) => property.iri.into_string(),
            None if name.len() > 1 && name.starts_with(':') && self.prefixes.expand(":").is_err() => {
                let field = vocabulary.field(&name[1..]).iri.into_string();
                let cause = format!("the prefix \":\" is not declared, so {name} is read as {}", ns::compact(&field));
                self.warn("profile-prefix-guessed", Column::PropertyId, cause);
                field
            }
            None => self.iri(Column::PropertyId, name)?,
        };
        if vocabulary.is_undefined(&iri) {
            let cause = format!("{name} is not a known property{}", vocabulary.nearest_property(&iri));
            self.warn("profile-term-unknown", Column::PropertyId, cause);
        }
        Ok(iri)
    }

    fn flag(&self, column: Column, allowed: &str) -> Result<Option<bool>> {
        match self.get(column).to_lowercase().as_str() {
            "" => Ok(None),
            word if TRUE.contains(&word) => Ok(Some(true)),
            word if FALSE.contains(&word) => Ok(Some(false)),
            _ => Err(self.not(column, allowed)),
        }
    }

    fn code(&self, column: Column) -> Result<Option<Obligation>> {
        Ok(Some(match key(self.get(column)).as_str() {
            _ if self.get(column).is_empty() => return Ok(None),
            "m" | "mandatory" | "required" => Obligation::Mandatory,
            "ma" | "mandatoryifapplicable" => Obligation::IfApplicable,
            "r" | "recommended" | "stronglyrecommended" => Obligation::Recommended,
            "o" | "optional" => Obligation::Optional,
            "x" | "excluded" if column == Column::Obligation => Obligation::Excluded,
            _ if column == Column::Obligation => return Err(self.not(column, "M, MA, R, O or X")),
            _ => return Err(self.not(column, "M, MA, R or O")),
        }))
    }

    fn obligation(&self) -> Result<Obligation> {
        let mandatory = match self.code(Column::Mandatory) {
            Ok(code) => code,
            Err(_) => self
                .flag(Column::Mandatory, "TRUE or FALSE")?
                .map(|is| if is { Obligation::Mandatory } else { Obligation::Optional }),
        };
        match (mandatory, self.code(Column::Obligation)?) {
            (Some(one), Some(other)) if (one == Obligation::Mandatory) != (other == Obligation::Mandatory) => {
                let [one, other] = [Column::Mandatory, Column::Obligation].map(|column| self.get(column));
                Err(self.error(Column::Obligation, format!("{other} contradicts mandatory, which is {one}")))
            }
            (mandatory, obligation) => Ok(obligation.or(mandatory).unwrap_or_default()),
        }
    }

    fn repeats(&self) -> Result<Repeats> {
        Ok(match key(self.get(Column::Repeatable)).as_str() {
            "perscheme" => Repeats::PerScheme,
            "perlanguage" => Repeats::PerLanguage,
            _ => match self.flag(Column::Repeatable, "TRUE, FALSE, perScheme or perLanguage")? {
                Some(false) => Repeats::Never,
                _ => Repeats::Freely,
            },
        })
    }

    fn severity(&self) -> Result<Option<Level>> {
        Ok(Some(match self.get(Column::Severity).to_lowercase().trim_start_matches("sh:") {
            "" => return Ok(None),
            "violation" | "error" => Level::Error,
            "warning" => Level::Warning,
            "info" | "note" => Level::Note,
            _ => return Err(self.not(Column::Severity, "Violation, Warning or Info")),
        }))
    }

    fn node_types(&self) -> Result<Vec<NodeType>> {
        let cell = self.get(Column::NodeType).to_lowercase().replace("blank node", "bnode");
        let node_type = |word| match word {
            "iri" | "uri" => Ok(NodeType::Iri),
            "bnode" | "blanknode" => Ok(NodeType::Blank),
            "literal" => Ok(NodeType::Literal),
            _ => Err(self.not(Column::NodeType, "IRI, literal or bnode")),
        };
        names(&cell).filter(|word| *word != "or").map(node_type).collect()
    }

    fn datatypes(&self) -> Result<Vec<String>> {
        let datatype = |name| {
            let iri = self.iri(Column::Datatype, name)?;
            if iri.strip_prefix(ns::XSD).is_some_and(|local| !XSD_TYPES.split(' ').any(|known| known == local)) {
                self.warn("profile-datatype-unknown", Column::Datatype, format!("XML Schema has no datatype {name}"));
            }
            Ok(iri)
        };
        names(self.get(Column::Datatype)).filter(|word| !word.eq_ignore_ascii_case("or")).map(datatype).collect()
    }

    fn schemes(&self) -> Result<Option<Schemes>> {
        let cell = self.get(Column::Schemes);
        let mut schemes = Schemes { listed: Vec::new(), is_open: false };
        for token in entries(cell).into_iter().filter(|_| !cell.eq_ignore_ascii_case("none")) {
            if token == "*" {
                schemes.is_open = true;
                continue;
            }
            let scheme = self.context.vocabulary.scheme_named(self.prefixes.expand(token).as_deref().unwrap_or(token));
            if !scheme.is_known {
                let message = || Diagnostic::note(format!("schemes: {} is not in the vocabulary", quoted(token)));
                self.context.report("profile-scheme-unknown", token, Some(self.number), message);
            }
            schemes.listed.push(scheme.iri.into_string());
        }
        // To ask for a scheme and list none is to take any.
        schemes.is_open |= cell.is_empty();
        Ok((!cell.is_empty() || !self.get(Column::SchemeObligation).is_empty()).then_some(schemes))
    }

    fn constrain(&self, rule: &mut Rule) -> Result<()> {
        let (kind, cell) = (key(self.get(Column::ConstraintType)), self.get(Column::Constraint));
        if cell.is_empty() {
            if !kind.is_empty() {
                let cause = format!("it is empty, so the {} is not applied", self.get(Column::ConstraintType));
                self.warn("profile-constraint-empty", Column::Constraint, cause);
            }
        } else if rule.property == rdf::TYPE.as_str() && matches!(kind.as_str(), "" | "picklist") {
            rule.classes = names(cell).map(|name| self.iri(Column::Constraint, name)).collect::<Result<_>>()?;
        } else {
            let constraint = Constraint::read(&kind, cell, self.prefixes, self.context.vocabulary);
            rule.constraint = Some(constraint.map_err(|unusable| match unusable {
                Unusable::Type(cause) => self.error(Column::ConstraintType, cause),
                Unusable::Value(cause) => self.error(Column::Constraint, cause),
            })?);
        }
        Ok(())
    }

    /// The classes of an `rdf:type` row need no such cell, as one of them is always enough.
    fn quantify(&self, rule: &mut Rule) -> Result<()> {
        match key(self.get(Column::MustMatch)).as_str() {
            "" | "all" => {}
            "any" if rule.constraint.is_none() && rule.classes.is_empty() => {
                return Err(self.error(Column::MustMatch, "the row has no valueConstraint for a value to match"));
            }
            "any" => rule.one_must_meet = rule.constraint.take(),
            _ => return Err(self.not(Column::MustMatch, "all or any")),
        }
        Ok(())
    }

    /// Refuses a row that no value could meet.
    fn check_agreement(&self, rule: &mut Rule) -> Result<()> {
        let written = self.get(Column::NodeType);
        if !rule.node_types.is_empty() && !rule.node_types.contains(&NodeType::Literal) {
            rule.datatypes.retain(|datatype| datatype != xsd::ANY_URI.as_str());
            if !rule.datatypes.is_empty() {
                let cause = format!("only a literal has a datatype, and the valueNodeType is {written}");
                return Err(self.error(Column::Datatype, cause));
            }
            if let Some(Constraint::Picklist(choices)) = &rule.constraint
                && rule.node_types == [NodeType::Iri]
            {
                choices.iter().try_for_each(|choice| self.iri(Column::Constraint, &choice.text).map(drop))?;
            }
        }
        if rule.node_types == [NodeType::Literal] && !self.get(Column::ValueShape).is_empty() {
            return Err(self.error(Column::ValueShape, "a literal has no properties, so it cannot have a shape"));
        }
        Ok(())
    }
}

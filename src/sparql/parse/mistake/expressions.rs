//! Expressions, and the functions that they call.

use super::{Kind, Reader, Result};

const AGGREGATES: &str = "COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT";

/// Functions, with the least and the most arguments that they take.
pub(super) const FUNCTIONS: [(&str, usize, usize); 9] = [
    ("NOW RAND UUID STRUUID", 0, 0),
    ("BNODE", 0, 1),
    ("CONCAT COALESCE", 0, usize::MAX),
    (
        "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH DAY HOURS \
         MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 isIRI isURI isBLANK isLITERAL isNUMERIC",
        1,
        1,
    ),
    (AGGREGATES, 1, 1),
    ("LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT sameTerm ADJUST", 2, 2),
    ("REGEX SUBSTR", 2, 3),
    ("IF", 3, 3),
    ("REPLACE", 3, 4),
];

impl Reader<'_> {
    pub(super) fn is_at_call(&self) -> bool {
        self.next.is("NOT EXISTS") || FUNCTIONS.iter().any(|(names, ..)| self.next.is(names))
    }

    pub(super) fn bracketed(&mut self) -> Result<()> {
        self.between(["(", ")"], Self::expression)
    }

    pub(super) fn constraint(&mut self) -> Result<()> {
        if self.is_at_iri() {
            return self.iri("a function").and_then(|()| self.arguments()).map(drop);
        }
        if self.is_at_call() { self.call() } else { self.bracketed() }
    }

    pub(super) fn expression(&mut self) -> Result<()> {
        loop {
            self.separated("+ - * /", Self::operand)?;
            if self.take_operator(&["=", "!=", "<=", ">=", "<", ">"]) {
                self.separated("+ - * /", Self::operand)?;
            } else if self.next.is("NOT IN") {
                self.take("NOT");
                self.need("IN").and_then(|()| self.arguments())?;
            }
            if !self.take_operator(&["&&", "||"]) {
                return Ok(());
            }
        }
    }

    fn operand(&mut self) -> Result<()> {
        self.take("! + -");
        if self.next.kind == Kind::Variable {
            return self.variable().map(drop);
        }
        if self.next.is("(") || self.is_at_call() {
            return self.constraint();
        }
        let may_be_called = self.is_at_iri();
        self.constant("an expression")?;
        if may_be_called && self.next.is("(") { self.arguments().map(drop) } else { Ok(()) }
    }

    fn arguments(&mut self) -> Result<usize> {
        self.between(["(", ")"], |this| {
            let mut count = 0;
            while if count == 0 { !this.next.is(")") } else { this.take(",") } {
                this.expression()?;
                count += 1;
            }
            Ok(count)
        })
    }

    fn call(&mut self) -> Result<()> {
        if self.next.is("NOT EXISTS") {
            self.take("NOT");
            return self.need("EXISTS").and_then(|()| self.hidden_group());
        }
        let name = self.advance();
        if name.is(AGGREGATES) {
            return self.aggregate();
        }
        if name.is("BOUND") {
            return self.between(["(", ")"], Self::variable).map(drop);
        }
        let count = self.arguments()?;
        let wanted = match FUNCTIONS.into_iter().find(|(names, ..)| name.is(names)) {
            Some((_, least, most)) if (least..=most).contains(&count) => return Ok(()),
            Some((_, 1, 1)) => "1 argument".to_owned(),
            Some((_, least, most)) if least == most => format!("{least} arguments"),
            Some((_, least, most)) => format!("{least} or {most} arguments"),
            None => return Ok(()),
        };
        Err(self.fault(name, format!("{} takes {wanted}, not {count}", name.text)))
    }

    fn aggregate(&mut self) -> Result<()> {
        let name = self.last;
        if self.has_aggregate.replace(true).is_none() {
            return Err(self
                .fault(name, format!("{} cannot stand in a pattern", name.text))
                .with_help("put it in SELECT, or test it with HAVING after GROUP BY"));
        }
        self.between(["(", ")"], |this| {
            this.take("DISTINCT");
            if !(name.is("COUNT") && this.take("*")) {
                this.expression()?;
            }
            if name.is("GROUP_CONCAT") && this.take(";") {
                this.need("SEPARATOR").and_then(|()| this.need("=")).and_then(|()| this.string())?;
            }
            Ok(())
        })
    }
}

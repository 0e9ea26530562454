//! Groups, templates, triples and paths.

use super::{Kind, Reader, Result, Within};

const KEYWORDS: &str = "{ OPTIONAL MINUS LATERAL GRAPH SERVICE FILTER BIND VALUES";

impl Reader<'_> {
    pub(super) fn group(&mut self) -> Result<()> {
        let outside = self.has_aggregate.take();
        self.between(["{", "}"], |this| {
            if this.next.is("SELECT") {
                return this.select();
            }
            let scope = this.bound.len();
            while !this.next.is("}") {
                if this.next.is(KEYWORDS) {
                    this.pattern(scope)?;
                    this.take(".");
                } else {
                    this.triples()?;
                }
            }
            Ok(())
        })?;
        self.has_aggregate = outside;
        Ok(())
    }

    /// A group whose variables are not bound outside it.
    pub(super) fn hidden_group(&mut self) -> Result<()> {
        let scope = self.bound.len();
        self.group().map(|()| self.bound.truncate(scope))
    }

    fn pattern(&mut self, scope: usize) -> Result<()> {
        if self.take("FILTER") {
            self.constraint()
        } else if self.take("BIND") {
            self.assignment(true)?.into_iter().try_for_each(|variable| {
                self.refuse_rebinding(variable, scope).map(|()| self.bound.push(variable.name()))
            })
        } else if self.take("VALUES") {
            self.values()
        } else if self.take("MINUS") {
            self.hidden_group()
        } else if self.take("GRAPH SERVICE") {
            self.take("SILENT");
            self.variable_or_iri("a variable or an IRI").and_then(|()| self.group())
        } else if self.take("OPTIONAL LATERAL") {
            self.group()
        } else {
            self.separated("UNION", Self::group)
        }
    }

    pub(super) fn separated(&mut self, marks: &str, item: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        item(self)?;
        while self.take(marks) {
            item(self)?;
        }
        Ok(())
    }

    pub(super) fn template(&mut self, within: Within) -> Result<()> {
        self.within = within;
        self.between(["{", "}"], |this| {
            while !this.next.is("}") {
                if this.take("GRAPH") {
                    this.variable_or_iri("a variable or an IRI")?;
                    this.template(within)?;
                    this.within = within;
                    this.take(".");
                } else if this.next.is(KEYWORDS) {
                    return Err(this
                        .expected("a triple")
                        .with_help("only triples stand here: write both { ... } and WHERE { ... }"));
                } else {
                    this.triples()?;
                }
            }
            Ok(())
        })?;
        self.within = Within::Pattern;
        Ok(())
    }

    pub(super) fn values(&mut self) -> Result<()> {
        let is_table = self.next.is("(");
        let name = |this: &mut Self| this.variable().map(|variable| this.bound.push(variable.name()));
        let value =
            |this: &mut Self| if this.take("UNDEF") { Ok(()) } else { this.constant("an IRI, a literal or UNDEF") };
        if !is_table {
            return name(self).and_then(|()| self.list(["{", "}"], value)).map(drop);
        }
        let columns = self.list(["(", ")"], name)?;
        let row = |this: &mut Self| match (this.next, this.list(["(", ")"], value)?) {
            (_, found) if found == columns => Ok(()),
            (row, found) => Err(this
                .fault(row, format!("the rows of this VALUES need {columns} values, and this has {found}"))
                .with_help("write UNDEF for no value")),
        };
        self.list(["{", "}"], row).map(drop)
    }

    /// Counts the items between brackets.
    fn list(&mut self, brackets: [&str; 2], item: impl Fn(&mut Self) -> Result<()>) -> Result<usize> {
        self.between(brackets, |this| {
            let mut count = 0;
            while !this.next.is(brackets[1]) {
                item(this)?;
                count += 1;
            }
            Ok(count)
        })
    }

    fn triples(&mut self) -> Result<()> {
        let may_stand_alone = self.next.is("[ (");
        self.term("a triple or `}`")?;
        if !may_stand_alone || self.is_at_property() {
            self.properties()?;
        }
        if self.take(".") || self.next.is("}") || self.next.is(KEYWORDS) {
            return Ok(());
        }
        Err(self.expected("`.`, `;`, `,` or `}`"))
    }

    fn is_at_property(&self) -> bool {
        self.next.kind == Kind::Variable || self.is_at_iri() || self.next.is("a ^ ! (")
    }

    fn properties(&mut self) -> Result<()> {
        loop {
            if self.next.kind == Kind::Variable {
                self.variable_or_iri("a property")?;
            } else if self.within == Within::Pattern {
                self.path()?;
            } else {
                self.property()?;
            }
            self.separated(",", |this| this.term("a value"))?;
            while self.take(";") {}
            if !self.last.is(";") || !self.is_at_property() {
                return Ok(());
            }
        }
    }

    fn property(&mut self) -> Result<()> {
        if self.next.text == "a" && self.take("a") { Ok(()) } else { self.iri("a property") }
    }

    fn path(&mut self) -> Result<()> {
        self.separated("| /", |this| {
            this.take("^");
            let is_negated = this.take("!");
            if this.next.is("(") {
                this.between(["(", ")"], |this| if is_negated && this.next.is(")") { Ok(()) } else { this.path() })?;
            } else {
                this.take("^");
                this.property()?;
            }
            this.take("? * +");
            Ok(())
        })
    }

    pub(super) fn variable_or_iri(&mut self, what: &str) -> Result<()> {
        if self.next.kind != Kind::Variable {
            return self.iri(what);
        }
        let variable = self.advance();
        match self.within {
            Within::Pattern => self.bound.push(variable.name()),
            Within::Template | Within::DeleteTemplate => {}
            Within::InsertData | Within::DeleteData => {
                return Err(self
                    .fault(variable, format!("DATA cannot have a variable such as {}", variable.text))
                    .with_help("leave out DATA, and add WHERE { ... }"));
            }
        }
        Ok(())
    }

    fn term(&mut self, what: &str) -> Result<()> {
        let is_blank = self.next.kind == Kind::BlankNode || self.next.is("[");
        if is_blank && matches!(self.within, Within::DeleteTemplate | Within::DeleteData) {
            return Err(self
                .fault(self.next, "DELETE cannot have a blank node")
                .with_help("write a variable, and match it in WHERE"));
        }
        match self.next.kind {
            Kind::Variable => self.variable_or_iri(what),
            Kind::BlankNode => self.need_kind(Kind::BlankNode, what).map(drop),
            _ if is_blank => {
                self.between(["[", "]"], |this| if this.next.is("]") { Ok(()) } else { this.properties() })
            }
            _ if self.next.is("(") => self.list(["(", ")"], |this| this.term("a value or `)`")).map(drop),
            _ => self.constant(what),
        }
    }
}

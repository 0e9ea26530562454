//! The clauses of queries and the operations of updates.

use super::{Kind, Reader, Result, Token, Within};

impl<'t> Reader<'t> {
    fn prologue(&mut self) -> Result<()> {
        while self.take("PREFIX BASE") {
            if self.last.is("BASE") {
                self.has_base = true;
            } else if self.next.kind == Kind::PrefixedName && self.next.text.ends_with(':') {
                let prefix = self.advance().prefix();
                self.prefixes.insert(prefix);
            } else {
                return Err(self.expected("a prefix and its colon, such as `ex:`"));
            }
            if self.next.kind != Kind::Iri {
                return Err(self.expected("an IRI in angle brackets"));
            }
            self.iri("an IRI")?;
        }
        Ok(())
    }

    pub(super) fn query(&mut self) -> Result<()> {
        self.prologue()?;
        if self.next.is("SELECT") {
            self.select()?;
        } else {
            self.other_form()?;
            self.has_aggregate = Some(false);
            self.modifiers()?;
        }
        self.need_kind(Kind::End, "the end of the query").map(drop)
    }

    fn other_form(&mut self) -> Result<()> {
        if self.take("CONSTRUCT") {
            if !self.next.is("{") {
                self.dataset("FROM")?;
                self.need("WHERE")?;
                return self.template(Within::Template);
            }
            self.template(Within::Template)?;
        } else if self.take("DESCRIBE") {
            if !self.take("*") {
                self.variable_or_iri("a variable, an IRI or `*`")?;
                while self.next.kind == Kind::Variable || self.is_at_iri() {
                    self.variable_or_iri("a variable or an IRI")?;
                }
            }
            self.dataset("FROM")?;
            if !self.next.is("WHERE {") {
                return Ok(());
            }
        } else if !self.take("ASK") {
            return Err(self.expected("SELECT, ASK, CONSTRUCT or DESCRIBE"));
        }
        self.where_clause()
    }

    fn dataset(&mut self, keyword: &str) -> Result<()> {
        while self.take(keyword) {
            self.take("NAMED");
            self.iri("the IRI of a source")?;
        }
        Ok(())
    }

    fn where_clause(&mut self) -> Result<()> {
        self.dataset("FROM")?;
        self.take("WHERE");
        self.group()
    }

    /// `(expression AS ?name)`, with the name if there is one.
    pub(super) fn assignment(&mut self, needs_name: bool) -> Result<Option<Token<'t>>> {
        self.between(["(", ")"], |this| {
            this.expression()?;
            if this.take("AS") {
                return this.variable().map(Some);
            }
            if needs_name { Err(this.expected("AS and a variable")) } else { Ok(None) }
        })
    }

    pub(super) fn refuse_rebinding(&self, variable: Token<'_>, scope: usize) -> Result<()> {
        if !self.bound[scope..].contains(&variable.name()) {
            return Ok(());
        }
        Err(self.fault(variable, format!("{} already has a value", variable.text)).with_help("give AS a new variable"))
    }

    pub(super) fn select(&mut self) -> Result<()> {
        let (scope, outside) = (self.bound.len(), self.has_aggregate.replace(false));
        self.need("SELECT")?;
        self.take("DISTINCT REDUCED");
        let (star, mut plain, mut assigned) = (self.take("*").then_some(self.last), Vec::new(), Vec::new());
        while star.is_none() {
            match self.next.kind {
                Kind::Variable => plain.push(self.advance()),
                _ if self.next.is("(") => assigned.extend(self.assignment(true)?),
                _ if plain.is_empty() && assigned.is_empty() => return Err(self.expected("a variable or `*`")),
                _ if self.next.is("FROM WHERE {") => break,
                _ => return Err(self.expected("a variable or WHERE")),
            }
        }
        self.where_clause()?;
        let keys = self.modifiers()?;
        let is_grouped = std::mem::replace(&mut self.has_aggregate, outside) == Some(true) || keys.is_some();
        if is_grouped {
            let keys = keys.unwrap_or_default();
            if let Some(loose) = plain.iter().chain(&star).find(|variable| !keys.contains(&variable.name())) {
                return Err(self
                    .fault(*loose, format!("{} is selected, but is not in GROUP BY", loose.text))
                    .with_help("select only what is in GROUP BY, and aggregates such as (SAMPLE(?x) AS ?one)"));
            }
        } else {
            assigned.iter().try_for_each(|variable| self.refuse_rebinding(*variable, scope))?;
        }
        if star.is_none() {
            self.bound.truncate(scope);
            for variable in plain.into_iter().chain(assigned) {
                if self.bound[scope..].contains(&variable.name()) {
                    return Err(self.fault(variable, format!("{} is selected twice", variable.text)));
                }
                self.bound.push(variable.name());
            }
        }
        Ok(())
    }

    /// Gives the variables of `GROUP BY`, if there is one.
    fn modifiers(&mut self) -> Result<Option<Vec<&'t str>>> {
        let mut keys = None;
        if self.take("GROUP") {
            self.need("BY")?;
            let keys: &mut Vec<_> = keys.insert(Vec::new());
            self.conditions(|this| {
                let first = if this.next.is("(") { Token::at(this.text, this.next.end()) } else { this.next };
                let name = if this.next.is("(") { this.assignment(false)? } else { this.key().map(|()| None)? };
                keys.push(name.unwrap_or(first).name());
                Ok(())
            })?;
        }
        if self.take("HAVING") {
            self.conditions(Self::constraint)?;
        }
        if self.take("ORDER") {
            self.need("BY")?;
            self.conditions(|this| if this.take("ASC DESC") { this.bracketed() } else { this.key() })?;
        }
        if self.take("LIMIT OFFSET") {
            let other = if self.last.is("LIMIT") { "OFFSET" } else { "LIMIT" };
            self.count()?;
            if self.take(other) {
                self.count()?;
            }
        }
        if self.take("VALUES") {
            self.values()?;
        }
        Ok(keys)
    }

    fn count(&mut self) -> Result<()> {
        if self.next.text.parse::<usize>().is_err() {
            return Err(self.expected("a whole number"));
        }
        self.advance();
        Ok(())
    }

    fn key(&mut self) -> Result<()> {
        if self.next.kind == Kind::Variable { self.variable().map(drop) } else { self.constraint() }
    }

    fn conditions(&mut self, mut condition: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        condition(self)?;
        while self.next.kind == Kind::Variable || self.next.is("( ASC DESC") || self.is_at_iri() || self.is_at_call() {
            condition(self)?;
        }
        Ok(())
    }

    pub(super) fn update(&mut self) -> Result<()> {
        loop {
            self.prologue()?;
            if self.next.kind == Kind::End {
                return Ok(());
            }
            self.operation()?;
            if !self.take(";") {
                return self.need_kind(Kind::End, "`;` or the end of the update").map(drop);
            }
        }
    }

    fn operation(&mut self) -> Result<()> {
        if !self.take("LOAD CLEAR DROP CREATE ADD MOVE COPY") {
            return self.modification();
        }
        let verb = self.last;
        self.take("SILENT");
        if verb.is("LOAD") {
            self.iri("an IRI")?;
            return if self.take("INTO") { self.need("GRAPH").and_then(|()| self.iri("an IRI")) } else { Ok(()) };
        }
        if verb.is("ADD MOVE COPY") {
            return self.graph_or_default().and_then(|()| self.need("TO")).and_then(|()| self.graph_or_default());
        }
        if !verb.is("CREATE") && self.take("DEFAULT NAMED ALL") {
            return Ok(());
        }
        self.need("GRAPH").and_then(|()| self.iri("the IRI of a source"))
    }

    fn graph_or_default(&mut self) -> Result<()> {
        if self.take("DEFAULT") {
            return Ok(());
        }
        self.take("GRAPH");
        self.iri("the IRI of a source, or DEFAULT")
    }

    fn modification(&mut self) -> Result<()> {
        if self.take("WITH") {
            self.iri("the IRI of a source")?;
        }
        if !self.next.is("DELETE INSERT") {
            return Err(self.expected("INSERT, DELETE or another operation"));
        }
        if self.take("DELETE") {
            if self.take("DATA WHERE") {
                return self.template(if self.last.is("DATA") { Within::DeleteData } else { Within::DeleteTemplate });
            }
            self.template(Within::DeleteTemplate)?;
        }
        if self.take("INSERT") {
            if self.take("DATA") {
                return self.template(Within::InsertData);
            }
            self.template(Within::Template)?;
        }
        self.dataset("USING")?;
        if !self.take("WHERE") {
            return Err(self
                .expected("WHERE")
                .with_help("with no WHERE, write INSERT DATA, DELETE DATA or DELETE WHERE"));
        }
        self.group()
    }
}

//! Cells that make text from a record: `{title}{': ' subTitle}`, `{@ind2 > thesaurus} or {$2}`.

use std::borrow::Cow;

use super::codes::List;
use super::path::{Condition, Parsed, Path, Piece, outside_brackets, split};
use super::punctuation;
use super::tree::Tree;

/// Alternatives, of which the first that gives any text counts.
#[derive(Default)]
pub(super) struct Template(pub Vec<Alternative>);

pub(super) struct Alternative(Vec<Part>);

enum Part {
    Constant(String),
    /// With `is_first`, only the first text counts, and the parts after it see the rest.
    Text {
        separator: String,
        is_first: bool,
        source: Source,
        list: Option<&'static List>,
    },
}

enum Source {
    Path(Path),
    /// A group of the condition's regular expression.
    Group(usize),
}

/// Where a row is being applied.
#[derive(Clone, Copy)]
pub(super) struct Site<'r, 't> {
    pub tree: &'t Tree,
    pub at: Piece<'t>,
    pub condition: &'r Condition,
    /// For each node, the positions that earlier rows took. Empty where that does not matter.
    pub taken: &'r [u64],
}

/// One text that goes into a value.
pub(super) struct Found<'t> {
    pub piece: Piece<'t>,
    pub text: Cow<'t, str>,
    /// The index of its part.
    part: usize,
}

impl Template {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let alternatives = split(text, " or ").into_iter().map(str::trim).filter(|text| !text.is_empty());
        alternatives.map(Alternative::parse).collect::<Parsed<_>>().map(Self)
    }

    pub(super) fn has_group(&self) -> bool {
        self.0.iter().flat_map(|own| &own.0).any(|part| matches!(part, Part::Text { source: Source::Group(_), .. }))
    }

    /// The alternatives that take nothing from the record.
    pub(super) fn constants(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(Alternative::constant)
    }

    /// The first alternative that gives text, with what it is made of in `found`.
    pub(super) fn choose<'t>(&self, site: Site<'_, 't>, found: &mut Vec<Found<'t>>) -> Option<&Alternative> {
        self.0.iter().find(|alternative| alternative.find(site, found))
    }
}

impl Alternative {
    fn parse(mut text: &str) -> Parsed<Self> {
        let mut parts = Vec::new();
        while let Some(open) = text.find('{') {
            parts.extend((open > 0).then(|| Part::Constant(text[..open].to_owned())));
            let close = outside_brackets(&text[open..]).next().filter(|close| text[open + close..].starts_with('}'));
            let close = open + close.ok_or(format!("\"{}\" lacks its }}", &text[open..]))?;
            parts.push(Part::parse(text[open + 1..close].trim())?);
            text = &text[close + 1..];
        }
        parts.extend((!text.is_empty()).then(|| Part::Constant(text.to_owned())));
        Ok(Self(parts))
    }

    pub(super) fn constant(&self) -> Option<&str> {
        if let [Part::Constant(text)] = &self.0[..] { Some(text) } else { None }
    }

    /// Gathers the texts of the parts, and says whether they make a value.
    pub(super) fn find<'t>(&self, site: Site<'_, 't>, found: &mut Vec<Found<'t>>) -> bool {
        found.clear();
        let Site { tree, at, taken, .. } = site;
        let mut firsts = Vec::new();
        for (index, part) in self.0.iter().enumerate() {
            let Part::Text { is_first, source, list, .. } = part else { continue };
            let start = found.len();
            let mut take = |piece: Piece<'t>| {
                let piece = Piece { text: piece.text.trim(), ..piece };
                let is_taken = taken.get(piece.id).is_some_and(|taken| taken & piece.positions != 0);
                if piece.text.is_empty() || is_taken || firsts.contains(&piece.id) {
                    return;
                }
                let text = list.map_or(Some(piece.text.into()), |list| list.get(piece.text));
                found.extend(text.map(|text| Found { piece, text, part: index }));
            };
            match source {
                Source::Group(number) => site.condition.group(*number, tree, at).into_iter().for_each(take),
                Source::Path(path) => path.each(tree, at, &mut |piece| {
                    take(piece);
                    let below = tree.subtree(piece.id).skip(1).filter(|id| !tree.is_qualifier(*id));
                    below.for_each(|id| take(Piece::whole(tree, id)));
                }),
            }
            if *is_first {
                found.truncate(start + 1);
                firsts.extend(found.get(start).map(|found| found.piece.id));
            }
        }
        !found.is_empty() || self.constant().is_some()
    }

    /// Joins what [`Self::find`] gave. With `is_marc`, the parts between two constants keep the order of the record.
    pub(super) fn join(&self, found: &mut [Found<'_>], is_marc: bool, out: &mut String) {
        out.clear();
        let mut rest = found;
        for (index, part) in self.0.iter().enumerate() {
            match (part, self.0.get(index + 1)) {
                (Part::Constant(text), _) => out.push_str(text),
                (Part::Text { .. }, Some(Part::Text { .. })) => {}
                (Part::Text { .. }, _) => {
                    let count = rest.iter().take_while(|found| found.part <= index).count();
                    let run;
                    (run, rest) = rest.split_at_mut(count);
                    if is_marc {
                        run.sort_by_key(|found| found.piece.id);
                    }
                    for (place, found) in run.iter().enumerate() {
                        match &self.0[found.part] {
                            Part::Text { separator, .. } if place > 0 => punctuation::join(out, separator, &found.text),
                            _ => out.push_str(&found.text),
                        }
                    }
                }
            }
        }
    }
}

impl Part {
    fn parse(text: &str) -> Parsed<Self> {
        let (separator, text) = text.strip_prefix('\'').and_then(|rest| rest.split_once('\'')).unwrap_or((" ", text));
        let after_first = text.trim_start().strip_prefix("first ");
        let (is_first, text) = (after_first.is_some(), after_first.unwrap_or(text));
        let (source, list) = match split(text, ">")[..] {
            [source] => (source.trim(), None),
            [source, name] => {
                let list = List::named(name.trim()).ok_or(format!("there is no list of codes \"{}\"", name.trim()))?;
                (source.trim(), Some(list))
            }
            _ => return Err(format!("{{{text}}} names more than one list of codes")),
        };
        let source = match source.parse() {
            Ok(number) if source.len() == 1 => Source::Group(number),
            _ => Source::Path(Path::parse(source)?),
        };
        Ok(Self::Text { separator: separator.to_owned(), is_first, source, list })
    }
}

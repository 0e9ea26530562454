//! The convention of 1997, from before `<meta>` had `scheme` and `lang`: `(SCHEME=LCSH) (LANG=en) Cats`.

/// A tag's content, with the qualifiers at its start taken off.
#[derive(Clone, Copy, Default)]
pub(crate) struct Qualified<'a> {
    pub text: &'a str,
    pub scheme: Option<&'a str>,
    pub language: Option<&'a str>,
    /// `TYPE` or `ROLE`: what later became the third part of a dotted name.
    pub refinement: Option<&'a str>,
}

/// Whether the start of a value would be taken for qualifiers.
pub(crate) fn has_qualifiers(text: &str) -> bool {
    Qualified::plain(text).after_group().is_some()
}

impl<'a> Qualified<'a> {
    pub(crate) fn plain(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    pub(crate) fn parse(text: &'a str) -> Self {
        std::iter::successors(Some(Self::plain(text)), |found| found.after_group()).last().unwrap_or_default()
    }

    /// Takes off one `(KEY=value, KEY=value)`. Brackets with anything else in them are part of the value.
    fn after_group(mut self) -> Option<Self> {
        let (group, rest) = self.text.trim_start().strip_prefix('(')?.split_once(')')?;
        for qualifier in group.split([',', ';']) {
            let (key, value) = qualifier.split_once('=')?;
            let slot = match key.trim().to_ascii_lowercase().as_str() {
                "scheme" => &mut self.scheme,
                "lang" | "language" => &mut self.language,
                "type" | "role" => &mut self.refinement,
                _ => return None,
            };
            let value = value.trim().trim_matches(['"', '\'']);
            if value.is_empty() || slot.replace(value).is_some() {
                return None;
            }
        }
        (!rest.trim_start().is_empty()).then_some(Self { text: rest, ..self })
    }
}

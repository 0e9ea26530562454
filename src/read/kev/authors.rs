//! The creators of a KEV record. Generators borrow `au`, `aulast` and `aufirst` from the book matrix, and often name
//! one person through several of them.

use rustc_hash::FxHashSet;

/// The author keys of one record.
#[derive(Default)]
pub(super) struct Authors {
    /// Whole names in order, and whether each came from `creator` itself.
    whole: Vec<(String, bool)>,
    families: Vec<String>,
    givens: Vec<String>,
    initials: Vec<String>,
    middle_initial: Option<String>,
    suffix: Option<String>,
}

impl Authors {
    pub(super) fn takes(key: &str) -> bool {
        matches!(
            key,
            "creator" | "au" | "aucorp" | "aulast" | "aufirst" | "auinit" | "auinit1" | "auinitm" | "ausuffix"
        )
    }

    pub(super) fn add(&mut self, key: &str, value: &str) {
        let value = value.to_owned();
        match key {
            "aulast" => self.families.push(value),
            "aufirst" => self.givens.push(value),
            _ if value.is_empty() => {}
            "auinit" | "auinit1" => self.initials.push(value),
            "auinitm" => self.middle_initial = Some(value),
            "ausuffix" => self.suffix = Some(value),
            _ => self.whole.push((value, key == "creator")),
        }
    }

    /// The creators, and the key and value of each part of a name that none of them has.
    pub(super) fn finish(self) -> (Vec<String>, Vec<(&'static str, String)>) {
        let parts = [("auinitm", self.middle_initial.clone()), ("ausuffix", self.suffix.clone())];
        let names = self.names();
        let is_in_name = |part: &str| {
            words(part)
                .next()
                .is_none_or(|part| names.iter().flat_map(|name| words(name)).any(|word| stands_for(&part, &word)))
        };
        let unused = parts.into_iter().filter_map(|(key, part)| Some((key, part.filter(|part| !is_in_name(part))?)));
        let unused = unused.collect();
        (names, unused)
    }

    /// Each person once, as written in full if they were. A name in parts is the first author's, so it comes first.
    fn names(mut self) -> Vec<String> {
        if self.givens.is_empty() && !self.initials.is_empty() {
            self.givens.push(self.initials.join(" "));
        }
        if let Some((given, initial)) = self.givens.first_mut().zip(self.middle_initial)
            && words(given).nth(1).is_none()
        {
            *given = format!("{given} {initial}").trim().to_owned();
        }
        let in_parts = self.families.len().max(self.givens.len());
        if in_parts == 0 && self.whole.iter().all(|(_, is_creator)| *is_creator) {
            return self.whole.into_iter().map(|(name, _)| name).collect();
        }
        let creators = self.whole.iter().filter(|(_, is_creator)| *is_creator);
        let mut seen: FxHashSet<_> = creators.map(|(name, _)| sorted_words(name)).collect();
        self.whole.retain(|(name, is_creator)| *is_creator || seen.insert(sorted_words(name)));

        let (mut names, mut is_first_whole) = (Vec::new(), false);
        for index in 0..in_parts {
            let [family, given] = [&self.families, &self.givens].map(|all| all.get(index).map_or("", String::as_str));
            let suffix = self.suffix.take().unwrap_or_default();
            let parts: Vec<_> = [family, given, &suffix].into_iter().filter(|part| !part.is_empty()).collect();
            let name = parts.join(", ");
            let is_whole_too =
                index == 0 && self.whole.iter().any(|(name, _)| is_named(&sorted_words(name), family, given));
            is_first_whole |= is_whole_too;
            if !is_whole_too && seen.insert(sorted_words(&name)) {
                names.push(name);
            }
        }
        let place = if is_first_whole { 0 } else { names.len() };
        names.splice(place..place, self.whole.into_iter().map(|(name, _)| name));
        names
    }
}

fn words(name: &str) -> impl Iterator<Item = String> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn sorted_words(name: &str) -> Vec<String> {
    let mut words: Vec<_> = words(name).collect();
    words.sort_unstable();
    words
}

/// Whether a part of a name is this word, or its initial.
fn stands_for(part: &str, word: &str) -> bool {
    word == part || part.chars().count() == 1 && word.starts_with(part)
}

/// Whether a whole name has the family name, and the first given name or a word that it is the initial of.
fn is_named(whole: &[String], family: &str, given: &str) -> bool {
    let family = sorted_words(family);
    let mut others = whole.iter().filter(|word| family.binary_search(word).is_err());
    let fits = |given: String| others.any(|word| stands_for(&given, word));
    family.iter().all(|word| whole.binary_search(word).is_ok()) && words(given).next().is_none_or(fits)
}

//! Advice that names options and commands as data, so that each front end can word them its own way.

use std::fmt;

/// What a user can do about an error or a warning. Build one with [`remedy!`], or from plain text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Remedy(pub Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Text(String),
    /// An option by its name, with a value or a placeholder if it takes one.
    Option(&'static str, Option<String>),
    /// An operation, such as `update` or `vocab add FILE`.
    Command(String),
}

/// How a front end names what it offers. `None` leaves the part as the command line spells it.
type Wording = fn(&Part) -> Option<String>;

/// Joins text, `option("merge")`, `option("from", "nquads")` and `command("update")`. Each text is a format string.
macro_rules! remedy {
    (@[$($parts:expr,)*]) => { $crate::model::Remedy(vec![$($parts),*]) };
    (@[$($parts:expr,)*] option($name:literal) $(, $($rest:tt)*)?) => {
        remedy!(@[$($parts,)* $crate::model::Part::Option($name, None),] $($($rest)*)?)
    };
    (@[$($parts:expr,)*] option($name:literal, $value:literal) $(, $($rest:tt)*)?) => {
        remedy!(@[$($parts,)* $crate::model::Part::Option($name, Some(format!($value))),] $($($rest)*)?)
    };
    (@[$($parts:expr,)*] command($words:literal) $(, $($rest:tt)*)?) => {
        remedy!(@[$($parts,)* $crate::model::Part::Command(format!($words)),] $($($rest)*)?)
    };
    (@[$($parts:expr,)*] $text:literal $(, $($rest:tt)*)?) => {
        remedy!(@[$($parts,)* $crate::model::Part::Text(format!($text)),] $($($rest)*)?)
    };
    ($($all:tt)+) => { remedy!(@[] $($all)+) };
}
pub(crate) use remedy;

impl Remedy {
    pub(crate) fn worded(&self, wording: Wording) -> String {
        self.0.iter().map(|part| wording(part).unwrap_or_else(|| part.to_string())).collect()
    }
}

impl<T: Into<String>> From<T> for Remedy {
    fn from(text: T) -> Self {
        Self(vec![Part::Text(text.into())])
    }
}

/// The spelling of the command line, which is also what the library's `help` gives: the manual uses these names.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Option(name, None) => write!(f, "--{name}"),
            Self::Option(name, Some(value)) => write!(f, "--{name} {value}"),
            Self::Command(words) => write!(f, "`dcstore {words}`"),
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| part.fmt(f))
    }
}

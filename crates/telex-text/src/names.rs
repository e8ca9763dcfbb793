//! Looking things up by the names that people type.

use std::fmt;

/// A name that matches nothing, with the nearest one that does.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    hint: String,
}

impl UnknownName {
    /// Finds `name` among `choices`, ignoring case, hyphens, underscores and spaces.
    ///
    /// `kind` says what is being named, for the error message.
    pub fn find<T, N: AsRef<str>>(
        kind: &'static str,
        name: &str,
        choices: impl IntoIterator<Item = (N, T)>,
    ) -> Result<T, Self> {
        let wanted = essence(name);
        let mut names = Vec::new();
        for (candidate, value) in choices {
            if essence(candidate.as_ref()) == wanted {
                return Ok(value);
            }
            names.push(candidate.as_ref().to_owned());
        }
        let name: String = name.chars().take(40).collect();
        let distance = |other: &str| strsim::damerau_levenshtein(&essence(&name), &essence(other));
        let hint = match names.iter().min_by_key(|other| distance(other)) {
            Some(near) if distance(near) <= near.len().div_ceil(4) => {
                format!("; did you mean `{near}`?")
            }
            _ if names.len() <= 16 => format!("; choose from {}", names.join(", ")),
            _ => String::new(),
        };
        Err(Self { kind, name, hint })
    }
}

fn essence(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect()
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {} `{}`{}", self.kind, self.name.escape_debug(), self.hint)
    }
}

impl std::error::Error for UnknownName {}

/// Declares an enum whose variants have names, with `ALL`, `name`, `Display` and `FromStr`.
///
/// The first name of a variant is its own and the rest are aliases.
#[doc(hidden)]
#[macro_export]
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $type:ident: $kind:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $type {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $type {
            /// Every value.
            $visibility const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name that `Display` writes and `FromStr` reads.
            $visibility const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl ::std::fmt::Display for $type {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl ::std::str::FromStr for $type {
            type Err = $crate::UnknownName;

            fn from_str(name: &str) -> ::std::result::Result<Self, Self::Err> {
                let names = [$(($name, Self::$variant), $(($alias, Self::$variant),)*)+];
                $crate::UnknownName::find($kind, name, names)
            }
        }
    };
}

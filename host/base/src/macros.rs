//! The macros that the crates share.

/// Returns an [`crate::ErrorKind::Input`] error with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::input(format!($($message)*)).into())
    };
}

/// An enum whose variants have the same names on the command line, in JSON and in `FromStr`.
macro_rules! choices {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* #[cfg_attr(feature = "clap", value(name = $text))] #[serde(rename = $text)] $variant,)*
        }

        impl $name {
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$variant => $text,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => $crate::refuse!("`{text}` is not one of {}", [$($text),*].join(", ")),
                }
            }
        }
    };
}
pub(crate) use choices;

/// `Type { field: value, ..base }`, which Rust refuses for another crate's non-exhaustive type.
#[macro_export]
macro_rules! updated {
    ($kind:ident { $($field:ident $(: $value:expr)?,)* ..$base:expr }) => {{
        let mut updated: $kind = $base;
        $(updated.$field = $crate::updated!(@value $field $($value)?);)*
        updated
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

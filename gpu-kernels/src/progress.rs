//! The scalars that a kernel keeps between slices, as a struct with named fields.

use crate::Team;

/// A struct that is stored after the status, a word per field. A new search has all fields zero.
pub trait Progress {
    /// As the last slice left it.
    fn load<T: Team>(team: T) -> Self;
    /// For the next slice.
    fn store<T: Team>(&self, team: T);
}

impl Progress for () {
    fn load<T: Team>(_: T) {}
    fn store<T: Team>(&self, _: T) {}
}

/// Declares a [`Progress`] with integer fields. Each is moved by name, so that the struct stays
/// in a GPU's registers.
macro_rules! progress {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $kind:ty,)* }) => {
        $(#[$about])*
        pub struct $name {
            $($(#[$doc])* pub(super) $field: $kind,)*
        }

        impl $crate::Progress for $name {
            #[inline(always)]
            fn load<T: $crate::Team>(team: T) -> Self {
                let mut word = $crate::Status::WORDS - 1;
                Self {
                    $($field: {
                        word += 1;
                        $crate::Layout::STATUS.get(team, word) as $kind
                    },)*
                }
            }

            #[inline(always)]
            fn store<T: $crate::Team>(&self, team: T) {
                let mut word = $crate::Status::WORDS - 1;
                $(
                    word += 1;
                    $crate::Layout::STATUS.set(team, word, self.$field as i64);
                )*
            }
        }
    };
}

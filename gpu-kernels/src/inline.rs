//! Macros that keep code in line.

/// A closure that is always inlined. On a CPU, code that touches lanes must land inside the one
/// function that is compiled with the chosen instruction set; a GPU has no calls at all.
macro_rules! inlined {
    ($closure:expr) => {
        core::convert::identity(
            #[inline(always)]
            $closure,
        )
    };
}

/// An array of four, written out. A loop would keep it out of a GPU's registers.
macro_rules! four {
    (|$k:ident| $element:expr) => {
        four!(@ $k, $element, 0 1 2 3)
    };
    (@ $k:ident, $element:expr, $($index:literal)*) => {
        [$({
            let $k: usize = $index;
            $element
        }),*]
    };
    ($each:expr) => {{
        let each = $each;
        [each, each, each, each]
    }};
}

/// The same for other lengths.
macro_rules! written_out {
    ($($name:ident: $($index:literal)*;)*) => {$(
        // Only the GPU's code needs all of them.
        #[allow(unused_macros)]
        macro_rules! $name {
            (|$k:ident| $element:expr) => {
                four!(@ $k, $element, $($index)*)
            };
        }
    )*};
}
written_out! {
    two: 0 1;
    three: 0 1 2;
    six: 0 1 2 3 4 5;
    eight: 0 1 2 3 4 5 6 7;
    sixteen: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15;
}

/// Returns this if the team consists of whole warps. It may use what only a GPU has.
macro_rules! return_in_warps {
    ($team:ty, $result:expr) => {
        #[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
        if <$team>::POLICY.scope.has_warps() {
            return $result;
        }
    };
}

//! The choice of the integer that a kernel computes in.

/// Calls a function that is generic over the word, with the narrowest that holds `bound`.
#[macro_export]
macro_rules! with_word {
    ($run:expr, $bound:expr, $function:ident($($argument:expr),*)) => {
        match $bound {
            bound if bound < i128::from(i16::MAX) && $run.processors().narrowest_bytes() <= 2 => {
                $function::<i16>($($argument),*)
            }
            bound if bound < i128::from(i32::MAX) => $function::<i32>($($argument),*),
            _ => $function::<i64>($($argument),*),
        }
    };
}

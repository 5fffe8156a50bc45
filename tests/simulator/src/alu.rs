//! Arithmetic, on all lanes of a warp.

use crate::WARP;
use crate::decode::Type;
use std::cmp::Ordering;

pub type Register = [u64; WARP];

/// Whether a comparison holds for less, equal, greater and unordered operands.
#[derive(Clone, Copy)]
pub struct Comparison([bool; 4]);

impl Comparison {
    pub fn parse(text: &str) -> Option<Self> {
        if text == "nan" {
            return Some(Self([false, false, false, true]));
        }
        let unordered = text.len() == 3 && text.ends_with('u');
        let [less, equal, greater] = match if unordered { &text[..2] } else { text } {
            "eq" => [false, true, false],
            "ne" => [true, false, true],
            "lt" => [true, false, false],
            "le" => [true, true, false],
            "gt" => [false, false, true],
            "ge" => [false, true, true],
            _ => return None,
        };
        Some(Self([less, equal, greater, unordered]))
    }

    #[inline(always)]
    fn holds(self, order: Option<Ordering>) -> u64 {
        self.0[order.map_or(3, |order| (order as i8 + 1) as usize)].into()
    }
}

#[derive(Clone, Copy)]
pub enum Alu {
    Move,
    Pack,
    Select,
    Compare(Comparison),
    Convert(Type),
    ToFloat(Type),
    Truncate,
    /// To the nearest whole float towards zero.
    FloatTruncate,
    FloatAbsolute,
    FloatNegate,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatReciprocal,
    FloatMinimum,
    FloatMaximum,
    Add,
    Subtract,
    Negate,
    Absolute,
    Multiply,
    MultiplyAdd,
    MultiplyWide,
    MultiplyAddWide,
    MultiplyHigh,
    Divide,
    Remainder,
    Minimum,
    Maximum,
    And,
    Or,
    Xor,
    Not,
    ShiftLeft,
    ShiftRight,
    BitField,
    LeadingZeros,
    PopulationCount,
    /// `dp4a` of signed bytes.
    DotOfBytes,
    /// `shf.wrap`, to the left or to the right.
    Funnel {
        left: bool,
    },
}

impl Alu {
    /// A register's bits above its type are arbitrary, so operations extend what they read.
    pub fn apply(self, kind: Type, [a, b, c]: [&Register; 3]) -> Register {
        macro_rules! each {
            (|$a:pat, $b:pat, $c:pat_param| $result:expr) => {
                std::array::from_fn(|lane| {
                    let ($a, $b, $c) = (a[lane], b[lane], c[lane]);
                    $result
                })
            };
        }
        let bits = u64::from(kind.bits);
        let extend = |value: u64| kind.extend(value);
        let number = |kind: Type, value: u64| match kind.extend(value) {
            value if kind.signed => i128::from(value as i64),
            value => i128::from(value),
        };
        let exact = |value: u64| number(kind, value);
        // Flipping the top bit makes the unsigned order the signed one.
        let key = |value: u64| extend(value) ^ u64::from(kind.signed) << 63;
        let float = |value: u64| f32::from_bits(value as u32);
        let stored = |value: f32| u64::from(value.to_bits());
        let amount = |value: u64| u64::from(value as u32);
        match self {
            Self::Move => *a,
            Self::Pack => each!(|a, b, _| a & ((1 << (bits / 2)) - 1) | b << (bits / 2)),
            Self::Select => each!(|a, b, c| if c & 1 == 1 { a } else { b }),
            Self::Compare(test) if kind.float => {
                each!(|a, b, _| test.holds(float(a).partial_cmp(&float(b))))
            }
            Self::Compare(test) => each!(|a, b, _| test.holds(Some(key(a).cmp(&key(b))))),
            Self::Convert(from) => each!(|a, _, _| extend(from.extend(a))),
            Self::ToFloat(from) if from.signed => {
                each!(|a, _, _| stored(from.extend(a) as i64 as f32))
            }
            Self::ToFloat(from) => each!(|a, _, _| stored(from.extend(a) as f32)),
            Self::Truncate => {
                let high = (1i128 << (kind.bits - u32::from(kind.signed))) - 1;
                each!(|a, _, _| (float(a) as i128).clamp(if kind.signed { !high } else { 0 }, high)
                    as u64)
            }
            Self::FloatTruncate => each!(|a, _, _| stored(float(a).trunc())),
            Self::FloatAbsolute => each!(|a, _, _| stored(float(a).abs())),
            Self::FloatNegate => each!(|a, _, _| stored(-float(a))),
            Self::FloatAdd => each!(|a, b, _| stored(float(a) + float(b))),
            Self::FloatSubtract => each!(|a, b, _| stored(float(a) - float(b))),
            Self::FloatMultiply => each!(|a, b, _| stored(float(a) * float(b))),
            Self::FloatDivide => each!(|a, b, _| stored(float(a) / float(b))),
            Self::FloatReciprocal => each!(|a, _, _| stored(1.0 / float(a))),
            Self::FloatMinimum => each!(|a, b, _| stored(float(a).min(float(b)))),
            Self::FloatMaximum => each!(|a, b, _| stored(float(a).max(float(b)))),
            Self::Add => each!(|a, b, _| a.wrapping_add(b)),
            Self::Subtract => each!(|a, b, _| a.wrapping_sub(b)),
            Self::Negate => each!(|a, _, _| a.wrapping_neg()),
            Self::Absolute => each!(|a, _, _| exact(a).unsigned_abs() as u64),
            Self::Multiply => each!(|a, b, _| a.wrapping_mul(b)),
            Self::MultiplyAdd => each!(|a, b, c| a.wrapping_mul(b).wrapping_add(c)),
            Self::MultiplyWide => each!(|a, b, _| extend(a).wrapping_mul(extend(b))),
            Self::MultiplyAddWide => {
                each!(|a, b, c| extend(a).wrapping_mul(extend(b)).wrapping_add(c))
            }
            Self::MultiplyHigh => each!(|a, b, _| (exact(a).wrapping_mul(exact(b)) >> bits) as u64),
            // The ISA leaves the result of a division by zero open.
            Self::Divide => each!(|a, b, _| exact(a).checked_div(exact(b)).unwrap_or(-1) as u64),
            Self::Remainder => each!(|a, b, _| exact(a).checked_rem(exact(b)).unwrap_or(-1) as u64),
            Self::Minimum => each!(|a, b, _| if key(a) < key(b) { a } else { b }),
            Self::Maximum => each!(|a, b, _| if key(a) > key(b) { a } else { b }),
            Self::And => each!(|a, b, _| a & b),
            Self::Or => each!(|a, b, _| a | b),
            Self::Xor => each!(|a, b, _| a ^ b),
            Self::Not => each!(|a, _, _| !a),
            Self::ShiftLeft => each!(|a, b, _| if amount(b) < bits { a << amount(b) } else { 0 }),
            Self::ShiftRight => each!(|a, b, _| (exact(a) >> amount(b).min(bits)) as u64),
            Self::BitField => each!(|a, start, length| match (length & 0xFF).min(bits) as u32 {
                0 => 0,
                bits => Type { bits, ..kind }.extend((exact(a) >> (start & 0xFF).min(64)) as u64),
            }),
            Self::LeadingZeros => each!(|a, _, _| u64::from(extend(a).leading_zeros()) + bits - 64),
            Self::PopulationCount => each!(|a, _, _| extend(a).count_ones().into()),
            Self::DotOfBytes => each!(|a, b, c| {
                let byte = |word: u64, k: u32| i64::from((word >> (8 * k)) as i8);
                (0..4).fold(c, |sum, k| sum.wrapping_add((byte(a, k) * byte(b, k)) as u64))
            }),
            Self::Funnel { left: true } => each!(|a, b, c| (b << 32 | amount(a)) << (c % 32) >> 32),
            Self::Funnel { left: false } => each!(|a, b, c| (b << 32 | amount(a)) >> (c % 32)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_follow_the_isa_at_their_edges() {
        let run = |alu: Alu, kind: &str, operands: [i64; 3]| {
            let (kind, [a, b, c]) =
                (Type::parse(kind).unwrap(), operands.map(|value| [value as u64; WARP]));
            kind.extend(alu.apply(kind, [&a, &b, &c])[0]) as i64
        };
        assert_eq!(run(Alu::ShiftRight, "s32", [-8, 99, 0]), -1);
        assert_eq!(run(Alu::ShiftRight, "u32", [-8, 28, 0]), 15);
        assert_eq!(run(Alu::ShiftLeft, "b32", [1, 32, 0]), 0);
        assert_eq!(run(Alu::BitField, "s32", [0x8000, 8, 8]), -128);
        assert_eq!(run(Alu::MultiplyHigh, "u64", [-1, 4, 0]), 3);
        assert_eq!(run(Alu::Minimum, "u32", [-1, 4, 0]), 4);
        assert_eq!(run(Alu::Minimum, "s32", [-1, 4, 0]), -1);
        assert_eq!(run(Alu::Truncate, "u32", [(-2.5f32).to_bits().into(), 0, 0]), 0);
        assert_eq!(
            run(
                Alu::Compare(Comparison::parse("ltu").unwrap()),
                "f32",
                [f32::NAN.to_bits().into(), 0, 0]
            ),
            1
        );
    }
}

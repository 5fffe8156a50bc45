//! Loads and stores that name their kind of memory, for which Rust has no words.
//!
//! Each is written once per variant of the module, so a kernel has only the loads of its own
//! placement. Global loads are written out too, since the compiler would choose `ld.global.nc`,
//! which is the texture path.

use crate::Element;

/// Where an element lies.
#[derive(Clone, Copy)]
pub enum Address {
    /// In the variant's placement. For a texture, the address counts from the object's start.
    Input { address: u64, texture: u64 },
    /// In global memory.
    Global(u64),
    /// In shared memory.
    Shared(u32),
    /// In shared memory or, in the variant `far`, this far into global memory from `home`.
    Resident { offset: u32, home: u64 },
}

/// The start of a texture fetch: `{t}` becomes the texel's number.
#[cfg(target_arch = "nvptx64")]
macro_rules! texel {
    () => {
        "shr.u64 {far}, {at}, 2; cvt.u32.u64 {t}, {far}; "
    };
}

/// Fetches texel `{t}`. A texel has one channel, and the other three are dropped.
#[cfg(target_arch = "nvptx64")]
macro_rules! fetch {
    ($to:literal) => {
        concat!("tex.1d.v4.s32.s32 {{", $to, ", %y, %z, %w}}, [{object}, {{{t}}}]; ")
    };
    (next $to:literal) => {
        concat!("add.s32 {t}, {t}, 1; ", fetch!($to))
    };
}

/// One load of type `$kind` into the registers `$to`, or else the texture's `$fetches`.
macro_rules! load {
    ($address:expr, $kind:literal, $to:literal, $($result:ident: $class:ident),+; $fetches:expr) => {
        match $address {
            Address::Input { address, texture } => {
                let (far, t): (u64, u32);
                ptx!(
                    concat!("ld.global.", $kind, " ", $to, ", [{at}]; //if:global"),
                    concat!("//if:shared ld.shared.", $kind, " ", $to, ", [{at}];"),
                    concat!("//if:constant ld.const.", $kind, " ", $to, ", [{at}];"),
                    concat!("//if:texture ", texel!(), $fetches);
                    $($result: $class,)+ far: reg64, t: reg32;
                    at = reg64 address, object = reg64 texture;
                    pure nomem
                );
                _ = (far, t);
            }
            Address::Global(address) => {
                ptx!(concat!("ld.global.", $kind, " ", $to, ", [{at}];");
                    $($result: $class),+; at = reg64 address; pure readonly);
            }
            Address::Shared(address) => {
                ptx!(concat!("ld.shared.", $kind, " ", $to, ", [{at}];");
                    $($result: $class),+; at = reg32 address; pure readonly);
            }
            Address::Resident { offset, home } => {
                ptx!(
                    concat!("ld.shared.", $kind, " ", $to, ", [{at}]; //if:near"),
                    concat!("//if:far mad.wide.u32 %far, {at}, 1, {home}; ld.global.", $kind, " ", $to, ", [%far];");
                    $($result: $class),+; at = reg32 offset, home = reg64 home; pure readonly
                );
            }
        }
    };
}

/// One store of type `$kind` from the registers `$from`.
macro_rules! store {
    ($address:expr, $kind:literal, $from:literal, $($name:ident = $class:ident $value:expr),+) => {
        match $address {
            Address::Input { .. } => unreachable!(),
            Address::Global(address) => {
                ptx!(concat!("st.global.", $kind, " [{at}], ", $from, ";");;
                    at = reg64 address, $($name = $class $value),+;);
            }
            Address::Shared(address) => {
                ptx!(concat!("st.shared.", $kind, " [{at}], ", $from, ";");;
                    at = reg32 address, $($name = $class $value),+;);
            }
            Address::Resident { offset, home } => {
                ptx!(
                    concat!("st.shared.", $kind, " [{at}], ", $from, "; //if:near"),
                    concat!("//if:far mad.wide.u32 %far, {at}, 1, {home}; st.global.", $kind, " [%far], ", $from, ";");;
                    at = reg32 offset, home = reg64 home, $($name = $class $value),+;
                );
            }
        }
    };
}

/// Declares the registers that lines of PTX use for themselves. It must open every kernel.
#[inline(always)]
pub fn declare_registers() {
    ptx!(".reg .b32 %y, %z, %w, %low, %high;", ".reg .b64 %far;", ".reg .pred %vote;";;;);
}

impl Address {
    #[inline(always)]
    pub fn plus(self, bytes: u32) -> Self {
        match self {
            Self::Input { address, texture } => {
                Self::Input { address: address + u64::from(bytes), texture }
            }
            Self::Global(address) => Self::Global(address + u64::from(bytes)),
            Self::Shared(address) => Self::Shared(address + bytes),
            Self::Resident { offset, home } => Self::Resident { offset: offset + bytes, home },
        }
    }

    #[inline(always)]
    pub fn read<E: Element>(self) -> E {
        macro_rules! part_of_a_word {
            ($kind:literal, $bits:literal) => {{
                let a: i32;
                load!(self, $kind, "{a}", a: reg32; concat!(
                    fetch!("{a}"),
                    "cvt.u32.u64 {t}, {at}; shl.b32 {t}, {t}, 3; and.b32 {t}, {t}, 24; ",
                    "bfe.s32 {a}, {a}, {t}, ", $bits, ";"
                ));
                a.to()
            }};
        }
        match E::BYTES {
            1 => part_of_a_word!("s8", "8"),
            2 => part_of_a_word!("s16", "16"),
            4 => {
                let a: i32;
                load!(self, "b32", "{a}", a: reg32; fetch!("{a}"));
                a.to()
            }
            _ => {
                let a: i64;
                load!(self, "b64", "{a}", a: reg64;
                    concat!(fetch!("%low"), fetch!(next "%high"), "mov.b64 {a}, {{%low, %high}};"));
                a.to()
            }
        }
    }

    #[inline(always)]
    pub fn write<E: Element>(self, value: E) {
        match E::BYTES {
            1 => store!(self, "b8", "{a}", a = reg32 value.to::<i32>()),
            2 => store!(self, "b16", "{a}", a = reg32 value.to::<i32>()),
            4 => store!(self, "b32", "{a}", a = reg32 value.to::<i32>()),
            _ => store!(self, "b64", "{a}", a = reg64 value.wide()),
        }
    }

    /// 8 aligned bytes.
    #[inline(always)]
    pub fn read_two(self) -> [i32; 2] {
        let (a, b): (i32, i32);
        load!(self, "v2.b32", "{{{a}, {b}}}", a: reg32, b: reg32;
            concat!(fetch!("{a}"), fetch!(next "{b}")));
        [a, b]
    }

    #[inline(always)]
    pub fn write_two(self, [a, b]: [i32; 2]) {
        store!(self, "v2.b32", "{{{a}, {b}}}", a = reg32 a, b = reg32 b);
    }

    /// 16 aligned bytes.
    #[inline(always)]
    fn read_words(self) -> [i32; 4] {
        let (a, b, c, d): (i32, i32, i32, i32);
        load!(self, "v4.b32", "{{{a}, {b}, {c}, {d}}}", a: reg32, b: reg32, c: reg32, d: reg32;
            concat!(fetch!("{a}"), fetch!(next "{b}"), fetch!(next "{c}"), fetch!(next "{d}")));
        [a, b, c, d]
    }

    #[inline(always)]
    fn write_words(self, [a, b, c, d]: [i32; 4]) {
        store!(self, "v4.b32", "{{{a}, {b}, {c}, {d}}}", a = reg32 a, b = reg32 b, c = reg32 c, d = reg32 d);
    }

    /// Four elements, aligned as a whole, in as few loads as there can be.
    #[inline(always)]
    pub fn read_four<E: Element>(self) -> [E; 4] {
        match E::BYTES {
            1 => {
                let word = self.read::<i32>();
                four!(|k| (word >> (8 * k)).to())
            }
            2 => {
                let words = self.read_two();
                four!(|k| (words[k / 2] >> (16 * (k % 2))).to())
            }
            4 => {
                let words = self.read_words();
                four!(|k| words[k].to())
            }
            _ => {
                let halves = [self.read_words(), self.plus(16).read_words()];
                four!(|k| {
                    let (low, high) = (halves[k / 2][k % 2 * 2], halves[k / 2][k % 2 * 2 + 1]);
                    (high.wide() << 32 | i64::from(low as u32)).to()
                })
            }
        }
    }

    /// The same for elements of 32 or 64 bits.
    #[inline(always)]
    pub fn write_four<E: Element>(self, values: [E; 4]) {
        if E::BYTES == 4 {
            return self.write_words(four!(|k| values[k].to()));
        }
        self.write_words(four!(|k| (values[k / 2].wide() >> (k % 2 * 32)).to()));
        self.plus(16).write_words(four!(|k| (values[2 + k / 2].wide() >> (k % 2 * 32)).to()));
    }
}

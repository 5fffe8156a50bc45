//! One PTX statement as an instruction. Only the forms listed here exist.

use crate::Fault;
use crate::alu::{Alu, Comparison};
use crate::collective::Collective;
use crate::module::{Names, literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub bits: u32,
    pub signed: bool,
    pub float: bool,
}

impl Type {
    pub fn parse(text: &str) -> Option<Self> {
        let (class, bits) = if text == "pred" { ("u", "1") } else { text.split_at_checked(1)? };
        let known = ["b", "u", "s"].contains(&class) && ["8", "16", "32", "64"].contains(&bits);
        (known || text == "pred" || text == "f32").then(|| Self {
            bits: bits.parse().unwrap_or(0),
            signed: class == "s",
            float: class == "f",
        })
    }

    pub fn bytes(self) -> usize {
        self.bits as usize / 8
    }

    /// The low bits of a register, extended as this type is.
    #[inline(always)]
    pub fn extend(self, value: u64) -> u64 {
        let spare = 64 - self.bits;
        if self.signed {
            ((value << spare) as i64 >> spare) as u64
        } else {
            value << spare >> spare
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Parameter,
    Global,
    Shared,
    Constant,
}

#[derive(Clone, Copy)]
pub enum Op {
    Alu(Alu),
    /// `mov.b64 {low, high}, value`.
    Unpack,
    /// An atomic load is one that may poll.
    Load {
        space: Space,
        atomic: bool,
    },
    Store(Space),
    /// It applies this operation to a word in memory.
    Atomic(Alu),
    Texture,
    Collective(Collective),
    /// `mma` of signed bytes, in the shape m16n8k32.
    MultiplyTiles,
    Fence,
    Barrier,
    Branch(usize),
    Return,
    Trap,
}

pub struct Instruction {
    pub op: Op,
    pub kind: Type,
    /// A predicate register, and the value that lets a lane through.
    pub guard: Option<(usize, bool)>,
    /// Registers, in the order written. An address is its base register.
    pub operands: Vec<usize>,
    pub offset: u64,
    /// Elements that a load or store moves.
    pub count: usize,
    pub text: String,
}

pub fn decode(statement: &str, names: &mut Names) -> Result<Instruction, Fault> {
    let (mut guard, mut rest) = (None, statement.trim());
    if let Some((predicate, after)) = rest.strip_prefix('@').and_then(|text| text.split_once(' ')) {
        guard =
            Some((names.operand(predicate.trim_start_matches('!'))?, !predicate.starts_with('!')));
        rest = after.trim();
    }
    let (opcode, arguments) = rest.split_once(' ').unwrap_or((rest, ""));
    let arguments = arguments.trim();
    let mut words: Vec<&str> = opcode.split('.').collect();
    let mut types = Vec::new();
    while let Some(kind) = words.last().and_then(|word| Type::parse(word)) {
        types.insert(0, kind);
        words.pop();
    }
    let vector = words.pop_if(|word| ["v2", "v4"].contains(word));
    let count = vector.map_or(1, |word| if word == "v2" { 2 } else { 4 });
    let kind = types.first().copied().unwrap_or(Type { bits: 32, signed: false, float: false });
    let (mut operands, mut offset) = (Vec::new(), 0);
    let op = if let ["bra"] | ["bra", "uni"] = words[..] {
        Op::Branch(*names.labels.get(arguments).ok_or("unknown label")?)
    } else {
        for piece in arguments.split(',').filter(|piece| !piece.is_empty()) {
            let piece = piece.trim_matches([' ', '{', '}', '[', ']']);
            let (base, displacement) = piece.split_once('+').unwrap_or((piece, "0"));
            offset |= literal(displacement).ok_or("bad offset")?;
            operands.push(if base == "_" {
                names.operand("0xDEAD")?
            } else {
                names.operand(base)?
            });
        }
        operation(&words, &types, arguments).ok_or("unknown instruction")?
    };
    Ok(Instruction { op, kind, guard, operands, offset, count, text: statement.trim().into() })
}

fn space(name: &str) -> Option<Space> {
    match name {
        "param" => Some(Space::Parameter),
        "global" => Some(Space::Global),
        "shared" => Some(Space::Shared),
        "const" => Some(Space::Constant),
        _ => None,
    }
}

fn operation(words: &[&str], types: &[Type], arguments: &str) -> Option<Op> {
    Some(match words {
        ["ld", name] => Op::Load { space: space(name)?, atomic: false },
        ["ld", "relaxed", "gpu", "global"] => Op::Load { space: Space::Global, atomic: true },
        ["st", name @ ("global" | "shared")] => Op::Store(space(name)?),
        ["atom", "relaxed", "gpu", "global", name @ ("add" | "max" | "or")]
        | ["atom", "global", name @ "add"] => Op::Atomic(arithmetic(&[name], types)?),
        ["mma", "sync", "aligned", "m16n8k32", "row", "col"]
            if types
                .iter()
                .map(|kind| (kind.signed, kind.bits))
                .eq([32, 8, 8, 32].map(|bits| (true, bits))) =>
        {
            Op::MultiplyTiles
        }
        ["tex", "1d"] if types.iter().all(|kind| kind.signed && kind.bits == 32) => Op::Texture,
        ["shfl", "sync", "bfly"] => Op::Collective(Collective::ShuffleXor),
        ["shfl", "sync", "idx"] => Op::Collective(Collective::ShuffleFrom),
        ["vote", "sync", "ballot"] => Op::Collective(Collective::Ballot),
        ["redux", "sync", "min"] if types.first()?.bits == 32 => {
            Op::Collective(Collective::Minimum { signed: types[0].signed })
        }
        ["bar", "warp", "sync"] => Op::Collective(Collective::Barrier),
        ["fence", "acq_rel" | "sc", "gpu"] | ["membar", "gl"] => Op::Fence,
        ["bar" | "barrier", "sync"] if arguments == "0" => Op::Barrier,
        ["ret" | "exit"] => Op::Return,
        ["trap"] => Op::Trap,
        ["mov"] if arguments.starts_with('{') => Op::Unpack,
        ["mov"] if arguments.ends_with('}') => Op::Alu(Alu::Pack),
        _ => Op::Alu(arithmetic(words, types)?),
    })
}

fn arithmetic(words: &[&str], types: &[Type]) -> Option<Alu> {
    Some(match (words, types) {
        (["mov"] | ["cvta", "to", "global"] | ["cvta", "global"], [_]) => Alu::Move,
        (["selp"], [_]) => Alu::Select,
        (["setp", test], [_]) => Alu::Compare(Comparison::parse(test)?),
        (["cvt"], [to, from]) if !to.float && !from.float => Alu::Convert(*from),
        (["cvt", "rn"], [to, from]) if to.float && !from.float => Alu::ToFloat(*from),
        (["cvt", "rzi"], [to, from]) if !to.float && from.float => Alu::Truncate,
        (["cvt", "rzi"], [to, from]) if to.float && from.float => Alu::FloatTruncate,
        (["abs"], [kind]) if kind.float => Alu::FloatAbsolute,
        (["neg"], [kind]) if kind.float => Alu::FloatNegate,
        (["min"], [kind]) if kind.float => Alu::FloatMinimum,
        (["max"], [kind]) if kind.float => Alu::FloatMaximum,
        (["rcp", "rn"], [kind]) if kind.float => Alu::FloatReciprocal,
        (["dp4a"], [a, b]) if a.signed && b.signed => Alu::DotOfBytes,
        // Without `.rn` a compiler may fuse these, and the answer would differ from the CPU's.
        (["add", "rn"], [kind]) if kind.float => Alu::FloatAdd,
        (["sub", "rn"], [kind]) if kind.float => Alu::FloatSubtract,
        (["mul", "rn"], [kind]) if kind.float => Alu::FloatMultiply,
        (["div", "rn"], [kind]) if kind.float => Alu::FloatDivide,
        (_, [kind]) if !kind.float => match words {
            ["add"] => Alu::Add,
            ["sub"] => Alu::Subtract,
            ["neg"] => Alu::Negate,
            ["abs"] => Alu::Absolute,
            ["mul", "lo"] => Alu::Multiply,
            ["mad", "lo"] => Alu::MultiplyAdd,
            ["mul", "wide"] => Alu::MultiplyWide,
            ["mad", "wide"] => Alu::MultiplyAddWide,
            ["mul", "hi"] => Alu::MultiplyHigh,
            ["div"] => Alu::Divide,
            ["rem"] => Alu::Remainder,
            ["min"] => Alu::Minimum,
            ["max"] => Alu::Maximum,
            ["and"] => Alu::And,
            ["or"] => Alu::Or,
            ["xor"] => Alu::Xor,
            ["not"] => Alu::Not,
            ["shl"] => Alu::ShiftLeft,
            ["shr"] => Alu::ShiftRight,
            ["bfe"] => Alu::BitField,
            ["clz"] => Alu::LeadingZeros,
            ["popc"] => Alu::PopulationCount,
            ["shf", side @ ("l" | "r"), "wrap"] => Alu::Funnel { left: *side == "l" },
            _ => return None,
        },
        _ => return None,
    })
}

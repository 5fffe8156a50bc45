//! PTX text as kernels: parameters, statements, labels and symbols.

use crate::collective::Collective;
use crate::decode::{self, Instruction, Op};
use crate::{Fault, flow};
use std::collections::HashMap;

/// What a register holds when a thread starts. Literals are registers too.
#[derive(Clone, Copy)]
pub enum Initial {
    Garbage,
    Literal(u64),
    Thread,
    Threads,
    Block,
    Blocks,
}

/// The names within one kernel.
#[derive(Default)]
pub struct Names {
    registers: HashMap<String, usize>,
    pub initial: Vec<Initial>,
    /// Parameters and module variables, with their offsets in their spaces.
    symbols: HashMap<String, u64>,
    pub labels: HashMap<String, usize>,
}

impl Names {
    /// The register that holds an operand.
    pub fn operand(&mut self, text: &str) -> Result<usize, Fault> {
        if let Some(&register) = self.registers.get(text) {
            return Ok(register);
        }
        let initial = match text {
            "%tid.x" => Initial::Thread,
            "%ntid.x" => Initial::Threads,
            "%ctaid.x" => Initial::Block,
            "%nctaid.x" => Initial::Blocks,
            _ if self.symbols.contains_key(text) => Initial::Literal(self.symbols[text]),
            _ => Initial::Literal(literal(text).ok_or(format!("unknown operand `{text}`"))?),
        };
        Ok(self.add(text.into(), initial))
    }

    fn add(&mut self, name: String, initial: Initial) -> usize {
        self.registers.insert(name, self.initial.len());
        self.initial.push(initial);
        self.initial.len() - 1
    }

    /// `.reg .b32 %a, %b` or `.reg .b32 %r<9>`.
    fn declare(&mut self, declaration: &str) {
        for name in declaration.split([' ', ',']).filter(|name| !name.is_empty()).skip(2) {
            match name.strip_suffix('>').and_then(|name| name.split_once('<')) {
                Some((stem, count)) => (0..count.parse().unwrap_or(0usize))
                    .for_each(|number| _ = self.add(format!("{stem}{number}"), Initial::Garbage)),
                None => _ = self.add(name.into(), Initial::Garbage),
            }
        }
    }
}

pub fn literal(text: &str) -> Option<u64> {
    match text.get(..2) {
        Some("0x" | "0f" | "0F") => u64::from_str_radix(text[2..].trim_end_matches('U'), 16).ok(),
        _ => text.parse::<i128>().ok().map(|value| value as u64),
    }
}

/// `ptxas` gives most of our kernels up to this many registers per thread.
const USUAL_REGISTERS: usize = 168;

pub struct Kernel {
    pub name: String,
    /// Each parameter's offset and size.
    pub parameters: Vec<(usize, usize)>,
    pub code: Vec<Instruction>,
    pub initial: Vec<Initial>,
    /// For each instruction, where the lanes that part there meet again.
    pub rejoin: Vec<usize>,
    /// Per thread, in machine code.
    pub registers: usize,
}

/// A loaded PTX module.
pub struct Module {
    pub(crate) kernels: Vec<Kernel>,
    /// The name and size of its one constant array, if it has one.
    pub(crate) constant: Option<(String, usize)>,
    /// The PTX ISA version, times ten.
    pub(crate) version: u32,
    /// The compute capability that it needs, times ten.
    pub(crate) target: u64,
}

impl Module {
    /// Refuses any directive or instruction that the simulator does not know.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let lines = text.lines().map(|line| line.split("//").next().unwrap_or("").trim());
        let text = lines.collect::<Vec<_>>().join("\n").replace('\t', " ");
        let mut parts = text.split(".visible .entry ");
        let mut module = Self { kernels: Vec::new(), constant: None, version: 0, target: 0 };
        let mut symbols = HashMap::new();
        for line in parts.next().unwrap_or("").lines().filter(|line| !line.is_empty()) {
            let (name, size) = array(line.trim_end_matches(';'));
            if let Some(version) = line.strip_prefix(".version ") {
                module.version = version.replace('.', "").parse().map_err(|_| "bad .version")?;
            } else if line.starts_with(".extern .shared") {
                symbols.insert(name, 0);
            } else if line.starts_with(".visible .const") && module.constant.is_none() {
                symbols.insert(name.clone(), 0);
                module.constant = Some((name, size));
            } else if let Some(target) = line.strip_prefix(".target sm_") {
                module.target = target.parse().map_err(|_| "bad .target")?;
            } else if line != ".address_size 64" {
                return Err(format!("unknown directive `{line}`"));
            }
        }
        for entry in parts {
            module
                .kernels
                .push(kernel(entry, Names { symbols: symbols.clone(), ..Names::default() })?);
        }
        let is_new = |instruction: &Instruction| {
            matches!(instruction.op, Op::Collective(Collective::Minimum { .. }) | Op::MultiplyTiles)
        };
        if module.target < 80 && module.kernels.iter().any(|kernel| kernel.code.iter().any(is_new))
        {
            return Err("unknown instruction: redux and mma need .target sm_80".into());
        }
        Ok(module)
    }
}

/// The name and length at the end of `… name[length]`.
fn array(declaration: &str) -> (String, usize) {
    let last = declaration.rsplit(' ').next().unwrap_or("").trim_end_matches(']');
    let (name, length) = last.split_once('[').unwrap_or((last, "1"));
    (name.into(), length.parse().unwrap_or(0))
}

fn kernel(entry: &str, mut names: Names) -> Result<Kernel, Fault> {
    let (name, rest) = entry.split_once('(').ok_or("an entry has no parameter list")?;
    let (list, body) = rest.split_once(')').ok_or("an entry has no body")?;
    let (directives, body) = body.split_once('{').ok_or("an entry has no body")?;
    let registers = match directives.split_whitespace().collect::<Vec<_>>()[..] {
        [] => USUAL_REGISTERS,
        [".maxnreg", cap] => cap.parse().map_err(|_| "bad .maxnreg")?,
        _ => return Err(format!("unknown directive `{}`", directives.trim())),
    };
    let (mut parameters, mut end) = (Vec::new(), 0usize);
    for declaration in list.split(',').map(str::trim).filter(|text| !text.is_empty()) {
        let (parameter, length) = array(declaration);
        let width =
            declaration.split(' ').find_map(|word| decode::Type::parse(word.strip_prefix('.')?));
        let size = length * width.ok_or(format!("unknown parameter `{declaration}`"))?.bytes();
        let offset = end.next_multiple_of(16);
        names.symbols.insert(parameter, offset as u64);
        parameters.push((offset, size));
        end = offset + size;
    }
    let mut statements = Vec::new();
    for mut statement in body.split(';') {
        loop {
            statement = statement.trim_start_matches(['{', '}', ' ', '\n']);
            let Some((label, rest)) = statement.split_once(':') else { break };
            names.labels.insert(label.into(), statements.len());
            statement = rest;
        }
        if statement.starts_with(".reg ") {
            names.declare(statement);
        } else if !statement.is_empty() && !statement.starts_with(".pragma") {
            statements.push(statement);
        }
    }
    let decode = |statement: &str| {
        decode::decode(statement, &mut names)
            .map_err(|fault| format!("{name}: {fault} in `{statement}`"))
    };
    let code = statements.into_iter().map(decode).collect::<Result<Vec<_>, _>>()?;
    if !code.last().is_some_and(|last| {
        last.guard.is_none() && matches!(last.op, Op::Return | Op::Trap | Op::Branch(_))
    }) {
        return Err(format!("{name} can run past its end"));
    }
    Ok(Kernel {
        name: name.into(),
        parameters,
        rejoin: flow::rejoin_points(&code),
        code,
        initial: names.initial,
        registers,
    })
}

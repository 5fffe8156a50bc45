//! The PTX of one entry point, with only the instructions of its placement and its device.
//!
//! A line of the committed PTX may belong to a variant: `instruction; //if:name` is on there, and
//! `//if:name instruction;` is off. See `gpu-kernels/src/device/toolchain.rs`.

use warpsearch_base::Memory;

const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));
const ENTRY: &str = ".visible .entry ";
const MARK: &str = "//if:";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub entry: String,
    /// Never `Auto`.
    pub placement: Memory,
    /// The threads that run a search together, within a block.
    pub team_threads: usize,
    /// A block may hold several teams, each of one warp.
    pub shares_block: bool,
    /// The resident state lies in shared memory.
    pub near: bool,
    /// Each search has a task, and so an instance of its own.
    pub has_tasks: bool,
    /// The device has compute capability 8.0 or later.
    pub sm_80: bool,
}

impl Variant {
    pub fn ptx(&self) -> String {
        let (placement, team) = (self.placement.to_string(), format!("team_{}", self.team_threads));
        let chosen = [
            &*placement,
            &*team,
            if self.near { "near" } else { "far" },
            if self.has_tasks { "many" } else { "one" },
            if self.sm_80 { "sm_80" } else { "sm_70" },
        ];
        let mut module = String::new();
        for line in self.parts().into_iter().flat_map(str::lines) {
            let line = match line.split_once(MARK) {
                Some((before, marked)) => match marked.split_once(' ').unwrap_or((marked, "")) {
                    (name, _) if !chosen.contains(&name) => continue,
                    (_, "") => before,
                    (_, after) => after,
                },
                None if self.sm_80 && line == ".target sm_70" => ".target sm_80",
                None if self.shares_block && is_block_barrier(line) => "bar.warp.sync -1;",
                None => line,
            };
            module.extend([line, "\n"]);
        }
        module
    }

    /// The module without the other entry points, which the driver would take seconds to compile.
    fn parts(&self) -> Vec<&'static str> {
        let (header, own) = (PTX.find(ENTRY), PTX.find(&format!("{ENTRY}{}(", self.entry)));
        let (header, own) = header.zip(own).expect("every kernel has its entry points");
        // Rust-CUDA may put functions that they share between the entries.
        if PTX.contains(".func") {
            return vec![PTX];
        }
        let length = PTX[own + 1..].find(ENTRY).map_or(PTX.len() - own, |next| next + 1);
        vec![&PTX[..header], &PTX[own..own + length]]
    }
}

/// The compiler must know a team's barrier as one, so that line cannot have marks.
fn is_block_barrier(line: &str) -> bool {
    line.split_whitespace().eq(["bar.sync", "0;"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variant_has_only_its_own_loads() {
        let loads = [(Memory::Texture, "tex.1d"), (Memory::Constant, "ld.const")];
        for placement in [Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant] {
            let entry = "qubo_tabu_block_32".into();
            let ptx = Variant {
                entry,
                placement,
                team_threads: 64,
                shares_block: false,
                near: true,
                has_tasks: false,
                sm_80: false,
            }
            .ptx();
            assert!(!ptx.contains(MARK) && !ptx.contains("redux") && !ptx.contains("qap_"));
            for (owner, load) in loads {
                assert_eq!(ptx.contains(load), placement == owner, "{load} with {placement}");
            }
        }
    }
}

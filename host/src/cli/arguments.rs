//! The commands and their options.

use super::selftest::Score;
use crate::input::Input;
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;
use warpsearch_base::{Algorithm, Backend, Devices, Memory, Options, Parallel, Simd, updated};

const EXAMPLES: &str = "\
Examples:
  warpsearch run                                   solve the built-in tai50a
  warpsearch run nug30.dat --time-limit 2          solve a file for two seconds
  warpsearch run G22 --json --output cut.sln       Max-Cut, with the result kept in a file
  warpsearch run model.qubo --maximize --alg pebts-qubo
  warpsearch run --flow flow.csv --distance distance.csv --fix Kitchen=Basement
  warpsearch run model.lp --keep 5                 constraints, and the five best answers
  warpsearch check jobs.xlsx                       show how a file is read
  warpsearch run jobs.csv --output schedule.csv --report schedule.html
  warpsearch run tai100a --alg ts-qap --starts 64 --iterations 1e4 --seed 1
  warpsearch run frames.npy > answers.jsonl        a stack of matrices, with a line for each
  warpsearch eval nug30.dat nug30.sln              recompute a solution's objective";

/// Fast heuristics for quadratic assignment, QUBO, Max-Cut, Ising and flow shop
#[derive(Parser)]
#[command(name = "warpsearch", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Log more
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Log nothing but errors, and show no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve an instance
    #[command(after_help = EXAMPLES)]
    Run(Box<Run>),
    /// Show how a file is read, with its first rows, and solve nothing
    Check(Box<Check>),
    /// Recompute a solution's objective
    Eval(Box<Eval>),
    /// Write a built-in instance
    Generate {
        #[arg(help = crate::generate::NAMES)]
        name: String,
        /// Write to this file, not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// List the CPU's instruction sets and the GPUs
    Devices,
    /// Check every kernel, team size and placement on the GPU against the CPU
    Selftest {
        /// Which GPU, from 0
        #[arg(long, default_value_t = 0, value_name = "N")]
        device: usize,
        /// Where a process has left off that lost its GPU
        #[arg(long, hide = true, value_parser = |text: &str| serde_json::from_str::<Score>(text))]
        resume: Option<Score>,
    },
    /// Compare memory placements and team sizes on the GPU
    Ablate(Ablate),
    /// Time the searches against their textbook versions, and measure the GPU kernels
    Bench(Bench),
    /// Run selftest, the GPU's benchmarks and the ablation, and write one file to send to us
    GpuReport(GpuReport),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// A file (- for standard input), or the name of a built-in instance
    #[arg(value_name = "FILE | NAME", required_unless_present = "flow")]
    pub instance: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Run {
    /// A file (- for standard input), or the name of a built-in instance. Several, or a stack in .npy, give a line of JSON each
    #[arg(value_name = "FILE | NAME")]
    pub instances: Vec<PathBuf>,
    /// The method
    #[arg(long, default_value = "auto")]
    pub alg: Algorithm,
    /// Leave a method out of auto, by the name that --verbose shows. May be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub without: Vec<String>,
    /// Stop after this long [default with no stop rule: at most 10]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Stop after N steps per search: proposals in annealing, moves in tabu search
    #[arg(long, value_name = "N", value_parser = count)]
    pub iterations: Option<u64>,
    /// Stop at an objective this good
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub target: Option<f64>,
    /// Stop after this long with no better solution
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub stall: Option<f64>,
    /// The number of searches
    #[arg(long, value_name = "K", value_parser = count)]
    pub starts: Option<u64>,
    /// With --starts and --iterations it fixes the result [default: drawn, and printed]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Also give the K best distinct solutions
    #[arg(long, value_name = "K")]
    pub keep: Option<usize>,
    /// A solution to start from. The result is never worse
    #[arg(long, value_name = "FILE")]
    pub init: Option<PathBuf>,
    /// Annealing's first and last temperature [default: from the instance's scale]
    #[arg(long, num_args = 2, value_names = ["HOT", "COLD"])]
    pub temperatures: Option<Vec<f64>>,
    /// Print the result as one JSON object
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Keep the best solution in this file: .json, .csv or .xlsx (with names; a whole schedule), or else as a .sln. - is standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Write a page with the result, its history and a picture
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub hardware: Hardware,
    #[command(flatten)]
    pub tuning: warpsearch_base::Tuning,
}

impl Run {
    /// Without the start, which must be read for the instance.
    pub fn options(&self) -> Options {
        let Self {
            alg: algorithm, time_limit, iterations, target, stall, starts, seed, keep, ..
        } = *self;
        updated!(Options {
            algorithm,
            without: self.without.clone(),
            time_limit,
            iterations,
            target,
            stall,
            starts,
            seed,
            keep,
            tuning: self.tuning.clone(),
            temperatures: self.temperatures.as_ref().map(|range| (range[0], range[1])),
            ..self.hardware.options()
        })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Hardware")]
pub struct Hardware {
    /// Where to run
    #[arg(long, default_value = "auto")]
    pub backend: Backend,
    /// CPU threads [default: one per core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// The CPU's instruction set
    #[arg(long, default_value = "auto")]
    pub simd: Simd,
    /// Which GPUs, from 0: one, several such as 0,1, or all
    #[arg(long, default_value = "0", value_name = "N | N,N | all")]
    pub device: Devices,
    /// GPU threads per search
    #[arg(long, default_value = "auto")]
    pub parallel: Parallel,
    /// Where the instance lies on the GPU
    #[arg(long, default_value = "auto")]
    pub memory: Memory,
}

impl Hardware {
    pub fn options(&self) -> Options {
        let Self { backend, threads, simd, parallel, memory, .. } = *self;
        updated!(Options {
            backend,
            threads,
            simd,
            devices: self.device.clone(),
            parallel,
            memory,
            ..Options::default()
        })
    }
}

#[derive(Args)]
pub struct Eval {
    /// The instance, unless --flow gives it. Then a result file, or a list of entries per line
    #[arg(value_names = ["FILE", "SOLUTION"], num_args = 1..=2, required = true)]
    pub files: Vec<PathBuf>,
    /// Flow shop: lanes per anti-diagonal, from 1 to m, or 0 for the cost-optimal count [default: m]
    #[arg(long, value_name = "P")]
    pub lanes: Option<u32>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub hardware: Hardware,
}

#[derive(Args)]
pub struct Bench {
    /// Only the rows whose name contains this
    pub filter: Option<String>,
    /// A hundredth of the work, to see that it runs
    #[arg(long)]
    pub quick: bool,
    /// The CPU's instruction set
    #[arg(long, default_value = "auto")]
    pub simd: Simd,
    /// Which GPU, from 0
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub device: usize,
    #[command(flatten)]
    pub files: TableFiles,
}

#[derive(Args)]
pub struct GpuReport {
    /// The file to write
    #[arg(short, long, value_name = "FILE", default_value = "warpsearch-gpu-report.txt")]
    pub output: PathBuf,
    /// Which GPU, from 0
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub device: usize,
    /// Far less work, to see that it runs
    #[arg(long)]
    pub quick: bool,
}

#[derive(Args)]
pub struct Ablate {
    /// Files, or names of built-in instances
    #[arg(value_name = "FILE | NAME", default_value = "tai50a")]
    pub instances: Vec<PathBuf>,
    /// The methods, separated by commas [default: all that run on the GPU]
    #[arg(long, value_delimiter = ',')]
    pub alg: Vec<Algorithm>,
    /// The number of searches. The second table goes up to it [default: as many as fill the GPU]
    #[arg(long, value_name = "K", value_parser = count)]
    pub starts: Option<u64>,
    /// Steps per search [default: 1000 moves, 1000 n proposals or 10 rounds; far fewer when simulated]
    #[arg(long, value_name = "N", value_parser = count)]
    pub iterations: Option<u64>,
    /// Timed runs after the warm-up
    #[arg(long, value_name = "R", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    pub repeats: u16,
    /// The team size in the first table
    #[arg(long, default_value = "thread")]
    pub parallel: Parallel,
    /// CPU threads [default: one per core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Which GPU, from 0
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub device: usize,
    #[command(flatten)]
    pub files: TableFiles,
}

#[derive(Args, Default)]
pub struct TableFiles {
    /// Also write the table as CSV
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Also write a page with the table and its chart
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

/// A whole number, which may be written like 1e9.
fn count(text: &str) -> Result<u64, String> {
    let whole = |value: &f64| *value as u64 as f64 == *value;
    let written = text
        .parse()
        .ok()
        .or_else(|| text.parse().ok().filter(whole).map(|value: f64| value as u64));
    written.ok_or_else(|| "expected a whole number, such as 5000 or 1e9".into())
}

//! Helpers for all integration tests.
#![allow(dead_code)] // Each test program uses its own part.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use warpsearch::{Algorithm, Backend, Evaluator, Options, Problem, Value};

/// The time limit of a run that a test ends itself. Only a failing test reaches it.
const PATIENCE_SECONDS: u32 = 300;

/// `test_with` ignores a test whose variable is unset as it compiles. Naming them here has Cargo
/// compile again when one changes.
const NEEDS: [Option<&str>; 7] = [
    option_env!("WARPSEARCH_BENCHMARKS"),
    option_env!("WARPSEARCH_CASES"),
    option_env!("WARPSEARCH_HARD"),
    option_env!("WARPSEARCH_REAL_GPU"),
    option_env!("WARPSEARCH_SIMULATED"),
    option_env!("WARPSEARCH_SLOW_TESTS"),
    option_env!("PTXAS"),
];

/// The public benchmark files.
pub fn benchmarks() -> PathBuf {
    folder("WARPSEARCH_BENCHMARKS")
}

pub fn folder(variable: &str) -> PathBuf {
    std::env::var_os(variable).expect("the test is ignored without it").into()
}

/// `scripts/simulated` says so.
pub fn simulated() -> bool {
    std::env::var_os("WARPSEARCH_SIMULATED").is_some()
}

pub fn numbers(count: usize, low: i64, high: i64, seed: u64) -> Vec<f64> {
    let mut random = StdRng::seed_from_u64(seed);
    (0..count).map(|_| random.random_range(low..=high) as f64).collect()
}

/// Terms at random places, some of them repeats.
pub fn random_terms(size: usize, count: usize, largest: i64, seed: u64) -> Vec<warpsearch::Term> {
    let [rows, columns] = [1, 2].map(|side| numbers(count, 0, size as i64 - 1, 3 * seed + side));
    let values = numbers(count, -largest, largest, 3 * seed);
    (0..count).map(|term| (rows[term] as u32, columns[term] as u32, values[term])).collect()
}

/// A file as NumPy saves it.
pub fn npy(shape: &[usize], entries: &[f64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|axis| format!("{axis}, ")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let start = [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    start.into_iter().chain(entries.iter().flat_map(|entry| entry.to_le_bytes())).collect()
}

/// Vectors of zeros and ones.
pub fn random_vectors(size: usize, count: u64) -> Vec<Vec<i32>> {
    (0..count).map(|seed| numbers(size, 0, 1, seed).iter().map(|&x| x as i32).collect()).collect()
}

/// The batched evaluation gives each solution the `expected` value.
#[track_caller]
pub fn assert_evaluates(
    problem: &Problem,
    options: &Options,
    solutions: &[Vec<i32>],
    expected: impl Fn(&[i32]) -> Value,
) {
    let values = Evaluator::new(problem, options).unwrap().evaluate(solutions).unwrap();
    let expected: Vec<Value> = solutions.iter().map(|solution| expected(solution)).collect();
    assert_eq!(values, expected, "size {}, {options:?}", problem.size());
}

/// Reproducible options on the CPU. The exact method is left out, so that the heuristics are tested.
pub fn options(algorithm: Algorithm, iterations: u64, starts: u64) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.backend) = (algorithm, Backend::Cpu);
    (options.iterations, options.starts, options.seed) = (Some(iterations), Some(starts), Some(1));
    options.without = vec!["exact".into()];
    options
}

/// All ways to choose `length` of `0..range` in order.
pub fn arrangements(length: usize, range: i32) -> Vec<Vec<i32>> {
    (0..length).fold(vec![vec![]], |prefixes, _| {
        let longer = |prefix: Vec<i32>| {
            let unused: Vec<i32> = (0..range).filter(|next| !prefix.contains(next)).collect();
            unused.into_iter().map(move |next| [&prefix[..], &[next]].concat())
        };
        prefixes.into_iter().flat_map(longer).collect()
    })
}

/// Sends a signal, such as `INT`.
pub fn signal(child: &Child, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap();
}

/// A folder to run the command in.
pub struct Desk(pub tempfile::TempDir, Vec<(String, String)>);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), Vec::new())
    }

    /// Sets an environment variable for its commands.
    pub fn setting(mut self, name: &str, value: &str) -> Self {
        self.1.push((name.into(), value.into()));
        self
    }

    /// Settings of the simulator, such as `DEVICES=2 TRACE=1`.
    pub fn simulating(self, settings: &str) -> Self {
        settings
            .split(' ')
            .filter_map(|setting| setting.split_once('='))
            .fold(self, |desk, (name, value)| {
                desk.setting(&format!("WARPSEARCH_SIM_{name}"), value)
            })
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_host"));
        command.args(words.split_whitespace()).current_dir(self.0.path()).envs(self.1.clone());
        command
    }

    pub fn output(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// Standard output and standard error of a command that must end with `status`.
    pub fn ends(&self, status: i32, words: &str) -> (String, String) {
        let output = self.output(words);
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{words}: {err}");
        (out, err)
    }

    pub fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_str(&self.ends(0, &format!("{words} --json")).0).unwrap()
    }

    /// The result and the log of a run that is interrupted once it has logged `events` in order.
    /// Unlike a short time limit, this asks the same of a busy machine as of an idle one.
    pub fn runs_until(&self, words: &str, events: &[&str]) -> (serde_json::Value, String) {
        let mut command = self.command(&format!("{words} --time-limit {PATIENCE_SECONDS} --json"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut awaited, mut log) = (events.iter().peekable(), String::new());
        for line in BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap) {
            if awaited.next_if(|event| line.contains(**event)).is_some() && awaited.len() == 0 {
                signal(&child, "INT");
            }
            log += &(line + "\n");
        }
        let output = child.wait_with_output().unwrap();
        assert_eq!((awaited.next(), output.status.code()), (None, Some(130)), "{words}: {log}");
        (serde_json::from_slice(&output.stdout).unwrap(), log)
    }

    /// The command is refused as bad input, with all these words.
    pub fn refuses(&self, words: &str, causes: &[&str]) {
        let (out, err) = self.ends(2, words);
        assert!(out.is_empty() && causes.iter().all(|cause| err.contains(cause)), "{words}: {err}");
    }
}

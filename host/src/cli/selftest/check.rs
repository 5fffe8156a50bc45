//! One line of the self-test: a run on the CPU, and the same on the GPU with each placement.

use std::sync::Arc;
use warpsearch_base::{Backend, Memory, Options, Result, Value, updated};
use warpsearch_family::{Evaluator, Family, solve};
use warpsearch_runtime::backend;

pub struct Check {
    pub label: String,
    pub problem: Arc<dyn Family>,
    pub options: Options,
    pub placements: &'static [Memory],
    /// If there are any, the run evaluates them and searches for nothing.
    pub solutions: Vec<Vec<i32>>,
}

/// All that must not depend on the hardware.
#[derive(PartialEq)]
pub struct Essence {
    objectives: Vec<Value>,
    solutions: Vec<Vec<i32>>,
    steps: u64,
}

impl Check {
    fn run(&self, options: &Options) -> Result<Essence> {
        if !self.solutions.is_empty() {
            let objectives = Evaluator::new(&*self.problem, options)?.evaluate(&self.solutions)?;
            return Ok(Essence { objectives, solutions: Vec::new(), steps: 0 });
        }
        let mut outcome = solve(&*self.problem, options)?;
        outcome.samples.push(outcome.solution);
        let (objectives, solutions) = (vec![outcome.objective], outcome.samples);
        Ok(Essence { objectives, solutions, steps: outcome.iterations })
    }

    pub fn on_cpu(&self) -> Result<Essence> {
        self.run(&updated!(Options { backend: Backend::Cpu, ..self.options.clone() }))
    }

    pub fn on_gpu(&self, memory: Memory) -> Result<Essence> {
        self.run(&updated!(Options { backend: Backend::Cuda, memory, ..self.options.clone() }))
    }

    /// Compiles the modules of its first launches. A failure shows when it is run.
    pub fn compile(&self) {
        for &memory in self.placements {
            let options = updated!(Options {
                backend: Backend::Cuda,
                memory,
                threads: Some(1),
                ..self.options.clone()
            });
            _ = backend::survey(|| self.run(&options)).and_then(|first| first.resident_blocks());
        }
    }
}

//! One line of the self-test: a run on the CPU, and the same on the GPU with each placement.

use crate::{Problem, solve_many};
use std::sync::Arc;
use warpsearch_base::{Backend, Memory, Options, Result, Value, updated};
use warpsearch_family::{Evaluator, Family, solve};
use warpsearch_runtime::backend;

pub struct Check {
    pub label: String,
    pub work: Work,
    pub options: Options,
    pub placements: &'static [Memory],
}

#[derive(Clone)]
pub enum Work {
    Solve(Arc<dyn Family>),
    Evaluate(Arc<dyn Family>, Vec<Vec<i32>>),
    Batch(Vec<Problem>),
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
        let outcomes = match &self.work {
            Work::Solve(problem) => vec![solve(&**problem, options)?],
            Work::Batch(problems) => solve_many(problems, options)?,
            Work::Evaluate(problem, solutions) => {
                let objectives = Evaluator::new(&**problem, options)?.evaluate(solutions)?;
                return Ok(Essence { objectives, solutions: Vec::new(), steps: 0 });
            }
        };
        Ok(Essence {
            objectives: outcomes.iter().map(|outcome| outcome.objective).collect(),
            steps: outcomes.iter().map(|outcome| outcome.iterations).sum(),
            solutions: outcomes
                .into_iter()
                .flat_map(|it| it.samples.into_iter().chain([it.solution]))
                .collect(),
        })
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

//! Runs, of one problem or many.

use crate::answer::Answer;
use crate::options::Options;
use crate::pointers::{arrays, create, fill, given};
use crate::problem::Problem;
use crate::status::{Status, status_of};
use std::mem::MaybeUninit;
use warpsearch::binding::{Entries, Member, QuboMatrix, solve_members};
use warpsearch::{Error, Instance, Outcome, Qubo, Result, Value};

fn posed(problem: Option<&Problem>, options: &Options) -> Result<Instance> {
    let problem = given(problem, "problem")?;
    options.named.adjusted(&problem.instance, problem.was_read)
}

fn solve_all<'a>(
    members: impl Iterator<Item = &'a (impl Member + 'a)>,
    options: &Options,
) -> Result<Vec<Outcome>> {
    let members: Vec<_> = members.map(|member| member as &dyn Member).collect();
    let mut observer = |seconds, fraction| options.tell(seconds, fraction, f64::NAN);
    solve_members(&members, &[], &options.for_solving(), &mut observer)
}

/// Searches for the best solution within the options' budget.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_solve(
    problem: Option<&Problem>,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<Option<Box<Answer>>>>,
) -> Status {
    create(out, || {
        let options = Options::or_default(options);
        let instance = posed(problem, options)?;
        let outcome = warpsearch::solve_with(&instance.problem, &options.for_solving(), |now| {
            options.tell(now.seconds, now.fraction, now.objective.map_or(f64::NAN, Value::as_f64))
        })?;
        Ok(Answer::new(instance, outcome))
    })
}

/// Solves `count` problems, and puts as many results into `out`, or nulls if it fails. The time limit
/// is for all together. An error names its problem by the index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_solve_many(
    count: usize,
    problems: *const Option<&Problem>,
    options: Option<&Options>,
    out: *mut Option<Box<Answer>>,
) -> Status {
    arrays!(problems);
    status_of(|| {
        // SAFETY: the header's promise about arrays.
        let out = unsafe { fill(out, &[count], "out") }?;
        let options = Options::or_default(options);
        let instance = |(index, &problem)| {
            posed(problem, options).map_err(|error: Error| error.at(format!("instance {index}")))
        };
        let instances = problems
            .entries(&[count])?
            .iter()
            .enumerate()
            .map(instance)
            .collect::<Result<Vec<_>>>()?;
        let outcomes = solve_all(instances.iter().map(|it| &it.problem), options)?;
        for (place, (instance, outcome)) in out.iter_mut().zip(instances.into_iter().zip(outcomes))
        {
            *place = Some(Box::new(Answer::new(instance, outcome)));
        }
        Ok(())
    })
}

/// The same for a stack of dense QUBOs, with no object for each, which is the fastest way. `q` is count by
/// size by size. It fills `count` objectives, and count by size entries of the solutions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_solve_qubos(
    count: usize,
    size: usize,
    q: *const f64,
    options: Option<&Options>,
    objectives: *mut f64,
    solutions: *mut i32,
) -> Status {
    arrays!(q);
    status_of(|| {
        let (options, q) = (Options::or_default(options), q.entries(&[count, size, size])?);
        // SAFETY: the header's promise about arrays.
        let (objectives, solutions) = unsafe {
            (
                fill(objectives, &[count], "objectives")?,
                fill(solutions, &[count, size], "solutions")?,
            )
        };
        // It refuses the options that are not for a QUBO.
        let model = options
            .named
            .adjusted(&Instance::new("model", Qubo::new(1, Vec::new(), 0.0)?), false)?;
        let matrix = |index: usize| {
            let entries = Entries::F64(&q[index * size * size..][..size * size]);
            QuboMatrix { size, entries, offset: 0.0, sense: model.problem.sense() }
        };
        let matrices: Vec<_> = (0..count).map(matrix).collect();
        for (index, outcome) in solve_all(matrices.iter(), options)?.into_iter().enumerate() {
            objectives[index] = outcome.objective.as_f64();
            solutions[index * size..][..size].copy_from_slice(&outcome.solution);
        }
        Ok(())
    })
}

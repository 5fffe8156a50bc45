//! Problems, from arrays and from files.

use crate::options::Options;
use crate::pointers::{arrays, create, given, text};
use crate::status::Status;
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;
use warpsearch::binding::{Entries, QuboMatrix};
use warpsearch::{
    Constrained, Constraint, Error, FactorGraph, FlowShop, Instance, JobShop, Qap, Qubo, Result,
    Sense, Term, Variable,
};

/// A problem, checked and ready to solve.
pub struct Problem {
    pub(crate) instance: Instance,
    pub(crate) was_read: bool,
}

/// A sparse matrix, as three arrays of `count` entries. Entries at the same place add up.
#[repr(C)]
pub struct Terms {
    pub count: usize,
    pub rows: *const u32,
    pub columns: *const u32,
    pub values: *const f64,
}

impl Terms {
    /// # Safety
    /// Its arrays must be as the header says.
    unsafe fn listed(terms: Option<&Self>) -> Result<Vec<Term>> {
        let Some(&Self { count, rows, columns, values }) = terms else { return Ok(Vec::new()) };
        arrays!(rows, columns, values);
        let values = values.copied(&[count])?;
        let ends = rows.entries(&[count])?.iter().zip(columns.entries(&[count])?);
        Ok(ends.zip(values).map(|((&i, &j), value)| (i, j, value)).collect())
    }
}

fn build<P: Into<warpsearch::Problem>>(
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
    make: impl FnOnce() -> Result<P>,
) -> Status {
    create(out, || Ok(Problem { instance: Instance::new("model", make()?), was_read: false }))
}

/// Reads a file as the command does, or makes a built-in instance. The path is null where the options
/// "flow" and "distance" name the files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_read(
    path: *const c_char,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    create(out, || {
        // SAFETY: the header's promise about texts.
        let path = unsafe { text(path, "path") }?.map(Path::new);
        Ok(Problem { instance: Options::or_default(options).named.read(path)?, was_read: true })
    })
}

/// Minimises x'Qx over zeros and ones. `q` is size by size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_qubo(
    size: usize,
    q: *const f64,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(q);
    build(out, || {
        let entries = q.copied(&[size, size])?;
        QuboMatrix { size, entries: Entries::F64(&entries), offset: 0.0, sense: Sense::Minimize }
            .to_qubo()
    })
}

/// `kind` is "qubo", which minimises the sum of value * x[row] * x[column] over zeros and ones;
/// "ising", the same over -1 and 1, with the fields on the diagonal; or "maxcut", whose terms are edges.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_quadratic(
    kind: *const c_char,
    size: usize,
    terms: Option<&Terms>,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    build(out, || {
        // SAFETY: the header's promises about texts and arrays.
        let (kind, terms) =
            unsafe { (text(kind, "kind")?, Terms::listed(Some(given(terms, "terms")?))?) };
        match given(kind, "kind")? {
            "qubo" => Qubo::new(size, terms, 0.0),
            "ising" => Qubo::ising(size, terms, 0.0),
            "maxcut" => Qubo::max_cut(size, terms),
            other => Err(Error::input(format!("the kind `{other}` is not qubo, ising or maxcut"))),
        }
    })
}

/// Minimises c'x + x'Qx over the integers with lower <= x <= upper and row_lower <= Ax <= row_upper.
/// `c`, `lower` and `upper` have `size` entries, and the rows' bounds `rows`, which may be infinite.
/// Null stands for 0 in `c`, `q`, `lower` and `a`, and for 1 in `upper`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_constrained(
    size: usize,
    c: *const f64,
    q: Option<&Terms>,
    lower: *const f64,
    upper: *const f64,
    rows: usize,
    a: Option<&Terms>,
    row_lower: *const f64,
    row_upper: *const f64,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(c, lower, upper, row_lower, row_upper);
    build(out, || {
        warpsearch::binding::check_variables(size)?;
        // SAFETY: the header's promise about arrays.
        let (q, a) = unsafe { (Terms::listed(q)?, Terms::listed(a)?) };
        let filled = |list: Option<Vec<f64>>, value| list.unwrap_or_else(|| vec![value; size]);
        let bounds = filled(lower.optional(&[size])?, 0.0)
            .into_iter()
            .zip(filled(upper.optional(&[size])?, 1.0));
        let variables = bounds
            .enumerate()
            .map(|(i, (lower, upper))| Variable::integer(format!("x{i}"), lower, upper));
        let bounds = row_lower.copied(&[rows])?.into_iter().zip(row_upper.copied(&[rows])?);
        let mut constraints: Vec<_> = bounds
            .enumerate()
            .map(|(i, (lower, upper))| Constraint::new(format!("row{i}"), Vec::new(), lower, upper))
            .collect();
        for (row, variable, factor) in a {
            let outside = || {
                Error::input(format!("`a` has an entry in row {row}, but there are {rows} rows"))
            };
            constraints.get_mut(row as usize).ok_or_else(outside)?.terms.push((variable, factor));
        }
        Constrained::new(
            variables.collect(),
            filled(c.optional(&[size])?, 0.0),
            q,
            0.0,
            constraints,
        )
    })
}

/// Minimises the sum of flow[i][j] * distance[p[i]][p[j]] and linear[i][p[i]]. A solution is p, each
/// facility's location. `linear` is facilities by locations, or null. Infinity forbids a place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_qap(
    facilities: usize,
    locations: usize,
    flow: *const f64,
    distance: *const f64,
    linear: *const f64,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(flow, distance, linear);
    build(out, || {
        let qap = Qap::new(flow.copied(&[facilities; 2])?, distance.copied(&[locations; 2])?)?;
        linear.optional(&[facilities, locations])?.into_iter().try_fold(qap, Qap::with_linear)
    })
}

/// A solution is the jobs in their order. `times` is jobs by machines. The others may be null. `setups`
/// goes by the machine, the job before and the job after, and the rest have an entry per job.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_flowshop(
    jobs: usize,
    machines: usize,
    times: *const f64,
    due: *const f64,
    weights: *const f64,
    release: *const f64,
    setups: *const f64,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(times, due, weights, release, setups);
    build(out, || {
        let mut shop = FlowShop::new(machines, times.copied(&[jobs, machines])?)?;
        shop = due.optional(&[jobs])?.into_iter().try_fold(shop, FlowShop::with_due_dates)?;
        shop = weights.optional(&[jobs])?.into_iter().try_fold(shop, FlowShop::with_weights)?;
        shop =
            release.optional(&[jobs])?.into_iter().try_fold(shop, FlowShop::with_release_dates)?;
        setups.optional(&[machines, jobs, jobs])?.into_iter().try_fold(shop, FlowShop::with_setups)
    })
}

/// One step of a job on one of its machines. All three count from 0.
#[repr(C)]
pub struct Choice {
    pub job: u32,
    pub step: u32,
    pub machine: u32,
    pub time: f64,
}

/// The choices go job by job and step by step. A solution has the index of one for each step, in the
/// order of their starts. The last three have an entry per job, or are null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_jobshop(
    machines: usize,
    count: usize,
    choices: *const Choice,
    due: *const f64,
    weights: *const f64,
    release: *const f64,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(choices, due, weights, release);
    build(out, || {
        let mut jobs: Vec<Vec<Vec<(usize, f64)>>> = Vec::new();
        for (index, &Choice { job, step, machine, time }) in
            choices.entries(&[count])?.iter().enumerate()
        {
            jobs.extend((job as usize == jobs.len()).then(Vec::new));
            let steps =
                jobs.get_mut(job as usize..).and_then(|rest| <&mut [_; 1]>::try_from(rest).ok());
            match steps {
                Some([steps]) if step as usize == steps.len() => {
                    steps.push(vec![(machine as usize, time)])
                }
                Some([steps]) if step as usize + 1 == steps.len() => {
                    steps[step as usize].push((machine as usize, time))
                }
                _ => {
                    return Err(Error::input(format!(
                        "choice {index} is out of order: the jobs and their steps count up from 0"
                    )));
                }
            }
        }
        let (mut shop, each) = (JobShop::new(machines, &jobs)?, [jobs.len()]);
        shop = due.optional(&each)?.into_iter().try_fold(shop, JobShop::with_due_dates)?;
        shop = weights.optional(&each)?.into_iter().try_fold(shop, JobShop::with_weights)?;
        release.optional(&each)?.into_iter().try_fold(shop, JobShop::with_release_dates)
    })
}

/// Minimises a polynomial of binaries, or of spins. Each of the `count` terms has a coefficient and a
/// degree, and that many entries of `variables`, which count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_polynomial(
    size: usize,
    has_spins: bool,
    count: usize,
    coefficients: *const f64,
    degrees: *const u32,
    variables: *const u32,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(coefficients, degrees, variables);
    build(out, || {
        let degrees = degrees.entries(&[count])?.iter().map(|&degree| degree as usize);
        let mut variables = variables.entries(&[degrees.clone().sum()])?.iter().copied();
        let lists = degrees.map(|degree| variables.by_ref().take(degree).collect());
        let terms: Vec<_> = lists.zip(coefficients.copied(&[count])?).collect();
        match has_spins {
            true => FactorGraph::spin_polynomial(size, &terms),
            false => FactorGraph::binary_polynomial(size, &terms),
        }
    })
}

/// Minimises the costs of variables that each take one of `domains[i]` values, from 0. The values of all
/// variables are numbered one after another. `linear` has a cost for each, and `pairs`, which may be
/// null, the costs of taking two. A cost of infinity forbids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_network(
    size: usize,
    domains: *const u32,
    linear: *const f64,
    pairs: Option<&Terms>,
    out: Option<&mut MaybeUninit<Option<Box<Problem>>>>,
) -> Status {
    arrays!(domains, linear);
    build(out, || {
        let domains = domains.copied(&[size])?;
        let linear = linear.entries(&[domains.iter().map(|&count| count as usize).sum()])?;
        // SAFETY: the header's promise about arrays.
        FactorGraph::of_cases(domains, linear, &unsafe { Terms::listed(pairs) }?, 0.0)
    })
}

/// It takes null too.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_problem_free(problem: Option<Box<Problem>>) {
    drop(problem);
}

//! A small QAP's form for the flat driver.

use super::presolve::steps::floor;
use super::presolve::twins::Twins;
use super::programs::Programs;
use super::search::tabu_settings;
use super::temperature::schedule;
use super::terms::Terms;
use crate::Qap;
use bytemuck::Pod;
use warpsearch_base::{Algorithm, Result};
use warpsearch_family::Family;
use warpsearch_family::many::{Brief, Flat, Pace};
use warpsearch_kernels::{Cooling, Word};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{random_permutation, unchecked, with_word};

/// Past this size the methods of `auto` do better than restarts. A method that the user names stays
/// the same at any size, up to one at which a single instance fills a GPU.
const MOST_FOR_AUTO: usize = 32;
const MOST_LOCATIONS: usize = 128;
/// The first anneal's sweeps.
const FIRST_SWEEPS: u64 = 100;
/// So many searches must meet the best cost. With fewer, one instance in twenty misses its optimum.
const AGREEING: u64 = 7;

pub fn flat<'a>(qap: &'a Qap, brief: Brief<'_>) -> Result<Option<Flat<'a>>> {
    let algorithm = brief.options.algorithm;
    if qap.locations > if algorithm == Algorithm::Auto { MOST_FOR_AUTO } else { MOST_LOCATIONS } {
        return Ok(None);
    }
    let terms = unchecked(|check| Terms::new(qap, check))?;
    if terms.size < 2 || terms.delta_bound == 0 {
        return Ok(None);
    }
    let n = terms.size as u64;
    let (steps, cooling) = match algorithm {
        Algorithm::SaQap => (FIRST_SWEEPS * n * (n - 1) / 2, schedule(&terms)),
        _ => (n * n, Cooling::default()),
    };
    Ok(Some(Flat {
        judge: Box::new(qap.clone()),
        encode: Box::new(|start| qap.free_part(start)),
        decode: Box::new(qap.completion()),
        units: terms.units,
        slack: 0,
        floor: floor(qap, &terms),
        program: with_word!(brief, terms.word_bound(), program_in(&terms, brief))?,
        random_start: random_permutation,
        cooling,
        pace: Pace {
            steps,
            agreeing: AGREEING,
            step_nanoseconds: qap.small_run(algorithm).step_nanoseconds,
            deserved_seconds: qap.deserved_seconds(),
        },
    }))
}

fn program_in<W: Word + Pod>(terms: &Terms<'_>, brief: Brief<'_>) -> Result<Program> {
    unchecked(|check| {
        let algorithm = brief.options.algorithm;
        let twins = if algorithm == Algorithm::Auto {
            Twins::find(terms, check)?
        } else {
            Twins::default()
        };
        let programs = Programs::<W>::laid_out(brief.processors(), terms, &twins, check)?;
        Ok(match algorithm {
            Algorithm::HcQap => programs.descent(),
            Algorithm::SaQap => programs.anneal(),
            _ => programs.tabu(tabu_settings(terms.size)),
        })
    })
}

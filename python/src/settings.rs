//! Options, from the JSON that the Python side writes.

use crate::exception;
use crate::frames::Columns;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use warpsearch::binding::Input;
use warpsearch::{Algorithm, Backend, Memory, Options, Parallel, Sampling, Simd, Tuning};

fn parse<T: serde::de::DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(|error| {
        PyValueError::new_err(format!(
            "bad option: {}",
            error.to_string().split(" at line ").next().unwrap_or_default()
        ))
    })
}

/// Copies fields. Those after the semicolon keep their default unless they are given.
macro_rules! take {
    ($from:ident => $to:ident: $($optional:ident)*; $($defaulted:ident)*) => {
        $($to.$optional = $from.$optional;)*
        $($to.$defaulted = $from.$defaulted.unwrap_or($to.$defaulted);)*
    };
}

#[derive(serde::Deserialize)]
struct Settings {
    alg: Option<Algorithm>,
    without: Option<Vec<String>>,
    tolerance: Option<f64>,
    time_limit: Option<f64>,
    iterations: Option<u64>,
    target: Option<f64>,
    stall: Option<f64>,
    starts: Option<u64>,
    seed: Option<u64>,
    keep: Option<usize>,
    backend: Option<Backend>,
    threads: Option<usize>,
    simd: Option<Simd>,
    device: Option<String>,
    parallel: Option<Parallel>,
    memory: Option<Memory>,
    temperatures: Option<(f64, f64)>,
    keep_samples: Option<bool>,
    sampling: Option<Sampling>,
    #[serde(flatten)]
    tuning: Tuning,
}

/// The options, and the tolerance, which belongs to the model.
pub fn for_solving(json: &str, initial: Vec<Vec<i32>>) -> PyResult<(Options, Option<f64>)> {
    let (given, mut options) = (parse::<Settings>(json)?, Options::default());
    take!(given => options: time_limit iterations target stall starts seed keep threads temperatures sampling tuning; without backend simd parallel memory keep_samples);
    if let Some(devices) = given.device {
        options.devices = devices.parse().map_err(exception)?;
    }
    (options.algorithm, options.initial) = (given.alg.unwrap_or(options.algorithm), initial);
    Ok((options, given.tolerance))
}

pub fn for_reading(json: &str, frames: Vec<Columns<'_>>) -> PyResult<Input> {
    Ok(Input { frames: frames.into_iter().map(Columns::into_frame).collect(), ..parse(json)? })
}

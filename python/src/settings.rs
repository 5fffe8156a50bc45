//! Options, from the JSON that the Python side writes.

use crate::exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use warpsearch::{
    Algorithm, Backend, Format, Kind, Memory, Metric, Objective, Options, Parallel, ReadOptions,
    Rows, Sampling, Sense, Simd, Tuning,
};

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

pub fn for_solving(json: &str, initial: Vec<Vec<i32>>) -> PyResult<Options> {
    let (given, mut options) = (parse::<Settings>(json)?, Options::default());
    take!(given => options: time_limit iterations target starts seed keep threads temperatures sampling tuning; without backend simd parallel memory keep_samples);
    if let Some(devices) = given.device {
        options.devices = devices.parse().map_err(exception)?;
    }
    (options.algorithm, options.initial) = (given.alg.unwrap_or(options.algorithm), initial);
    Ok(options)
}

/// The one option for solving that belongs to the model.
pub fn tolerance(json: &str) -> PyResult<Option<f64>> {
    Ok(parse::<Settings>(json)?.tolerance)
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Reading {
    problem: Option<Kind>,
    format: Option<Format>,
    sense: Option<Sense>,
    index: Option<usize>,
    name: Option<String>,
    rows: Option<Rows>,
    objective: Option<Objective>,
    encoding: Option<String>,
    sheet: Option<String>,
    distance_sheet: Option<String>,
    metric: Option<Metric>,
    header: Option<bool>,
    columns: Option<Vec<String>>,
    drop: Option<Vec<String>>,
    due: Option<String>,
    release: Option<String>,
    weights: Option<String>,
    start: Option<String>,
    setups: Option<std::path::PathBuf>,
    blocking: Option<bool>,
    no_wait: Option<bool>,
}

pub fn for_reading(json: &str) -> PyResult<ReadOptions> {
    let (given, mut options) = (parse::<Reading>(json)?, ReadOptions::default());
    take!(given => options: format sense index name rows objective encoding sheet distance_sheet metric header due release weights start setups; columns drop blocking no_wait);
    options.kind = given.problem;
    Ok(options)
}

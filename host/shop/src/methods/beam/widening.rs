//! `beam-fsp`: passes of doubling width. Under a time limit, the last one is as wide as still fits.

use super::pass::{Beam, Pass};
use super::ranking::Ranking;
use crate::methods::model::Model;
use warpsearch_base::StopReason;
use warpsearch_runtime::engine::{Flow, Run};

/// A wide pass is slower than its width suggests.
const LAST_PASS_SHARE: f64 = 0.9;

pub fn widen_beam(run: &mut Run<'_>, model: &Model<'_>) -> Flow<StopReason> {
    let times = model.times;
    for start in run.initial().to_vec() {
        run.adopt(times.cost(&start), 0, &start);
    }
    let (mut beam, mut width) = (Beam::new(run, model, 1)?, 1);
    run.plan_searches(1);
    loop {
        let Pass { pace, .. } = beam.pass(run, width, Ranking::ByDepth, run.best().cost)?;
        if width == beam.widest {
            log::info!("the beam has reached --beam-memory");
            return Ok(StopReason::Converged);
        }
        width = (2 * width).min(beam.widest);
        if run.steps_left()? < (width * times.jobs) as u64 {
            return Ok(StopReason::Iterations);
        }
        let affordable = run.allowance(LAST_PASS_SHARE).room(run, pace) as usize;
        if (width / 2 + 1..3 * width).contains(&affordable) {
            width = affordable.min(beam.widest);
        }
    }
}

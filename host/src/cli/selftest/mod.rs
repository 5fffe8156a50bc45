//! `selftest`: every kernel, team size and placement on the GPU against the CPU, bit for bit.

mod check;
mod defaults;
mod small;

use super::{devices, own_command};
use check::Check;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use warpsearch_base::{Error, Options, Result, Tuning, updated};
use warpsearch_runtime::backend::{self, Cpu};

/// A GPU that has faulted this often will tell nothing new.
const MOST_RESTARTS: usize = 8;

type Write<'a> = &'a mut dyn FnMut(&str) -> Result<()>;

/// How far the test has come. After a fault that leaves CUDA of no use, a new process goes on.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Score {
    /// It leaves out the launches of the default sizes.
    is_quick: bool,
    checks: usize,
    equal: usize,
    different: usize,
    restarts: usize,
}

fn label(search: &str, instance: &str, launch: &str) -> String {
    format!("{search:<11}{instance:<20}{launch:<20}")
}

impl Score {
    pub fn new(is_quick: bool) -> Self {
        Self { is_quick, ..Self::default() }
    }

    /// Runs a check, and returns its line. It breaks off if the GPU is lost.
    fn add(&mut self, check: &Check) -> Result<String> {
        let (expected, mut line) = (check.on_cpu()?, check.label.clone());
        self.checks += 1;
        for &memory in check.placements {
            let verdict = match check.on_gpu(memory) {
                Ok(found) if found == expected => "ok".into(),
                Ok(_) => "DIFFERS".into(),
                Err(error) => format!("FAILED ({error})"),
            };
            line += &format!("  {memory} {verdict}");
            *if verdict == "ok" { &mut self.equal } else { &mut self.different } += 1;
            if backend::is_lost(check.options.device) {
                break;
            }
        }
        Ok(line + "\n")
    }

    /// Leaves the rest to a new process, and passes on what that prints.
    fn hand_over(self, device: usize, write: Write<'_>) -> Result<()> {
        let score = serde_json::to_string(&Self { restarts: self.restarts + 1, ..self });
        let mut command = own_command();
        command.args(["selftest", "--quiet", "--device", &device.to_string(), "--resume"]);
        command.arg(score.map_err(Error::system)?).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child =
            command.spawn().map_err(|error| Error::system(error).at("starting again"))?;
        let lines = child.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines());
        let written = lines.map_while(|line| line.ok()).try_for_each(|line| write(&(line + "\n")));
        child.wait().map_err(Error::system).and(written)
    }
}

pub fn selftest(device: usize, mut score: Score, write: Write<'_>) -> Result<()> {
    let info = devices::chosen(device)?;
    // It has no kernel, and would end a small run.
    let without = vec!["exact".into()];
    let base = updated!(Options { seed: Some(1), device, without, ..Options::default() });
    // Short rounds, so that the perturbation and the exchange run too.
    let tuning = updated!(Tuning {
        cutoff: Some(3),
        exchange_start: Some(5),
        samples: Some(20),
        ..Tuning::default()
    });
    let mut checks = small::checks(&info, &updated!(Options { tuning, ..base.clone() }))?;
    let left = checks.iter().skip(score.checks);
    Cpu::new(&base.hardware())?.for_each(left.collect(), Check::compile);
    if !score.is_quick {
        checks.extend(defaults::checks(&info, &base)?);
    }
    let failure = || Error::device("the GPU's results differ from the CPU's; use --backend cpu");
    while score.checks < checks.len() && !backend::is_lost(device) {
        write(&score.add(&checks[score.checks])?)?;
    }
    if score.checks < checks.len() {
        if score.restarts < MOST_RESTARTS {
            return score.hand_over(device, write).and(Err(failure()));
        }
        write(&format!("the last {} lines were not run\n", checks.len() - score.checks))?;
    }
    let Score { equal, different, .. } = score;
    write(&format!("{}: {equal} runs equal the CPU's, {different} differ\n", info.name))?;
    if different > 0 || score.checks < checks.len() { Err(failure()) } else { Ok(()) }
}

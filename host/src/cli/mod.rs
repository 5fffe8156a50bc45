//! The command line. It parses, calls the library and prints. Not part of the library's API.

mod ablate;
mod arguments;
mod batches;
mod bench;
mod check;
mod checkpoint;
mod devices;
mod eval;
mod gpu_report;
mod measure;
mod memory;
mod named;
mod progress;
mod run;
mod run_many;
mod selftest;
mod signals;
mod table;

use crate::output::Destination;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;
use warpsearch_base::{Error, ErrorKind, Result};

pub use memory::Allocator;
pub use named::NamedOptions;

const BAD_INPUT: u8 = 2;
const INFEASIBLE: u8 = 3;
const INTERRUPTED: u8 = 130;

/// How many words of the process's command line are arguments of ours.
static ARGUMENTS: OnceLock<usize> = OnceLock::new();

/// Runs the command and returns its exit status.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// The same for these words, of which the first is the program's name. A process may call it once.
pub fn main_with(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(&words);
    ARGUMENTS.get_or_init(|| words.len().saturating_sub(1));
    let program = Path::new(words.first().map_or("warpsearch".as_ref(), OsString::as_os_str));
    let level = match arguments.verbose {
        _ if arguments.quiet => "error",
        0 => "info",
        _ => "debug",
    };
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or(level))
        .format(|out, record| {
            writeln!(out, "{}", crate::output::printable(&record.args().to_string()))
        })
        .init();
    warpsearch_base::panics::silence();
    let status =
        match warpsearch_base::panics::caught(|| dispatch(arguments.command, program)).flatten() {
            Ok(status) => status,
            Err(error) => {
                _ = writeln!(std::io::stderr(), "error: {error}");
                if error.kind() == ErrorKind::Input { BAD_INPUT } else { 1 }
            }
        };
    // All is written. The driver would have to be waited for before it could tear itself down.
    if warpsearch_runtime::backend::has_call_under_way() {
        #[cfg(unix)]
        signal_hook::low_level::exit(status.into());
    }
    status
}

fn dispatch(command: Command, program: &Path) -> Result<u8> {
    match command {
        Command::Run(arguments) => return run::run(&arguments),
        Command::Check(arguments) => check::check(&arguments)?,
        Command::Eval(arguments) => eval::eval(&arguments)?,
        Command::Generate { name, output } => {
            let destination = output.map(|path| Destination::new(&path, &[])).transpose()?;
            let text = crate::generate(&name)?.problem.family().write().unwrap_or_default();
            destination.map_or_else(|| print(&text), |destination| destination.write(&text))?;
        }
        Command::Devices => devices::devices()?,
        Command::Selftest { device, resume } => {
            selftest::selftest(device, resume.unwrap_or_default(), &mut print)?
        }
        Command::Ablate(arguments) => {
            table::show("ablate", &arguments.files, || ablate::ablate(&arguments))?
        }
        Command::GpuReport(arguments) => gpu_report::gpu_report(&arguments)?,
        Command::Bench(arguments) => {
            table::show("bench", &arguments.files, || bench::bench(&arguments))?
        }
        Command::Completions { shell } => {
            let name =
                program.file_stem().map_or("warpsearch".into(), |name| name.to_string_lossy());
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), name, &mut script);
            print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(0)
}

/// This program as it was started, perhaps by an interpreter, without its arguments.
fn own_command() -> std::process::Command {
    let mut words = std::env::args_os();
    let mut command = std::process::Command::new(words.next().unwrap_or_default());
    let count = words.len().saturating_sub(ARGUMENTS.get().copied().unwrap_or_default());
    command.args(words.take(count));
    command
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::system(error).at("standard output"))
        }
        _ => Ok(()),
    }
}

//! The command's options, set one by one under their names. The C interface has these.

use super::arguments::Run;
use crate::{Instance, Options, input};
use clap::{Args, Command, FromArgMatches};
use std::path::Path;
use warpsearch_base::{Error, Result, refuse};

/// These are about the command's own files and output.
const COMMAND_ONLY: [&str; 4] = ["init", "json", "output", "report"];

pub struct NamedOptions {
    words: Vec<String>,
    run: Run,
}

fn parse(words: &[String]) -> Result<Run> {
    let command =
        Command::new("").no_binary_name(true).disable_help_flag(true).args_override_self(true);
    // What goes together comes in any order, and the reader checks it.
    let command =
        Run::augment_args(command).mut_args(|arg| arg.requires(clap::builder::Resettable::Reset));
    command.try_get_matches_from(words).and_then(|matches| Run::from_arg_matches(&matches)).map_err(
        |error| {
            let text = error.to_string();
            let cause =
                text.trim_start_matches("error: ").split("\nUsage:").next().unwrap_or_default();
            Error::input(cause.split_whitespace().collect::<Vec<_>>().join(" "))
        },
    )
}

impl NamedOptions {
    pub fn new() -> Result<Self> {
        Ok(Self { words: Vec::new(), run: parse(&[])? })
    }

    /// A switch has no value. After a refusal the options are as before.
    pub fn set(&mut self, name: &str, value: Option<&str>) -> Result<()> {
        let (name, mut words) =
            (name.trim_start_matches('-').replace('_', "-"), self.words.clone());
        if name.is_empty() || name.contains('=') || COMMAND_ONLY.contains(&&*name) {
            refuse!("`{name}` is no option of the library");
        }
        match value {
            Some(pair) if name == "temperatures" => {
                words.push(format!("--{name}"));
                words.extend(pair.split([' ', ',']).filter(|it| !it.is_empty()).map(String::from));
            }
            Some(value) => words.push(format!("--{name}={value}")),
            None => words.push(format!("--{name}")),
        }
        let run = parse(&words)?;
        if !run.instances.is_empty() {
            refuse!("{name} has too many values");
        }
        *self = Self { words, run };
        Ok(())
    }

    pub fn for_solving(&self) -> Options {
        self.run.options()
    }

    pub fn read(&self, source: Option<&Path>) -> Result<Instance> {
        if source.is_none() && self.run.input.flow.is_none() {
            refuse!("give a file, or the options flow and distance");
        }
        input::read(source, &self.run.input, self.run.alg)
    }

    /// With the sense, the objective, the rule and the tolerance that the options give.
    pub fn adjusted(&self, instance: &Instance, was_read: bool) -> Result<Instance> {
        if let Some(file) = self.run.input.files().next().filter(|_| !was_read) {
            refuse!(
                "the option with `{}` is for reading, and this problem came from arrays",
                file.display()
            );
        }
        input::adjusted(instance, &self.run.input)
    }
}

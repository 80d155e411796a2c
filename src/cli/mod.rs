//! The `laguerre` command: arguments in, results to standard output, everything else to standard error.

mod args;
mod commands;
mod files;
mod fit_args;
mod outcome;
mod progress;
mod request;
mod structure;

use clap::Parser;
use outcome::{Outcome, Result};
use std::ffi::OsString;
use std::io::{IsTerminal, Write};

/// Bad input, or a limit.
const REFUSED: u8 = 2;
/// Results were printed, but miss the tolerance or disagree.
const IN_DOUBT: u8 = 3;

/// Writes a labelled message to standard error, in colour on a terminal unless NO_COLOR is set.
fn tell(label: &str, colour: u8, message: &str) {
    let coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = if coloured { format!("\x1b[1;{colour}m{label}:\x1b[0m") } else { format!("{label}:") };
    let lines: Vec<String> = message.lines().map(crate::output::plain).collect();
    // With standard error closed there is no one left to tell.
    let _ = writeln!(std::io::stderr(), "{label} {}", lines.join("\n"));
}

fn run(cli: args::Cli, line: &str) -> Result<u8> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    let Outcome { print, notes, slips, warnings } = commands::run(cli.command, line)?;
    notes.iter().for_each(|note| tell("note", 36, note));
    let mut stdout = std::io::BufWriter::new(std::io::stdout().lock());
    match print(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            return Err(format!("cannot write the result: {error}").into());
        }
        _ => {}
    }
    slips.iter().for_each(|slip| tell("warning", 33, slip));
    warnings.iter().take(20).for_each(|warning| tell("warning", 33, warning));
    if warnings.len() > 20 {
        tell("warning", 33, &format!("and {} more of these", warnings.len() - 20));
    }
    Ok(if warnings.is_empty() { 0 } else { IN_DOUBT })
}

/// Runs the command with these arguments, of which the first is its name, and returns its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let cli = match args::Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            // With its stream closed there is no one left to tell.
            let _ = usage.print();
            return if usage.use_stderr() { REFUSED } else { 0 };
        }
    };
    run(cli, &request::command_line(&arguments)).unwrap_or_else(|error| {
        tell("error", 31, &error.to_string());
        REFUSED
    })
}

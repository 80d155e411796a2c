//! The command line.

pub use super::fit_args::Fit;
use crate::Method;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Availability over time of repairable systems whose lifetimes and repairs need not be exponential.
#[derive(Parser)]
#[command(
    name = "laguerre",
    version,
    arg_required_else_help = true,
    after_help = "\
Examples:
  laguerre solve weibull-lognormal
  laguerre example weibull-lognormal > model.toml
  laguerre solve model.toml -m availability --times 0:500:50 --plot availability.svg
  laguerre fit outages.csv -o model.toml

Exit status: 0 done; 2 bad input or a limit; 3 results printed, but the tolerance was missed or methods disagree."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: one a core]. Results do not depend on it
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=512), display_order = 900)]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute measures of a model over time
    #[command(after_help = "\
Examples:
  laguerre solve weibull-lognormal -m availability -m mttf --times 1,10,100
  laguerre solve weibull-lognormal --exponential-twin
  laguerre solve thesis-4 -m availability --vary a=0.6,0.8,1 --plot sweep.svg
  laguerre solve rejuvenation -m steady_unavailability --sensitivity --plot tornado.svg
  laguerre solve two-units-one-crew --report report.html")]
    Solve(Solve),
    /// Show the chance of exceeding each down time in one period
    #[command(after_help = "\
Examples:
  laguerre downtime weibull-lognormal --period 720 --steady
  laguerre downtime weibull-lognormal --period 720 --twin --log-y --plot downtime.svg")]
    Downtime(Downtime),
    /// Find the values of one to four parameters that make a measure least or greatest
    #[command(
        alias = "optimise",
        after_help = "\
Examples:
  laguerre optimize rejuvenation --over interval=2:48 --maximize steady_availability --plot interval.svg
  laguerre optimize rejuvenation --over interval=2:48 --maximize 'average(availability)' --times 100"
    )]
    Optimize(Optimize),
    /// Solve by every method that applies, and compare them
    #[command(after_help = "Example:\n  laguerre check thesis-4 -m availability --times 1,10,100")]
    Check(Query),
    /// Estimate a model from a table of durations or a log of outages
    #[command(after_help = "\
Examples:
  laguerre fit outages.csv -o model.toml
  laguerre fit outages.csv --start opened --end resolved --unit minute --family lognormal --plot fit.svg
  laguerre fit repairs.csv --age hours --asset engine --family power-law -o model.toml")]
    Fit(Box<Fit>),
    /// Count the minimal cut sets of a block diagram or a fault tree, and list the likeliest
    #[command(after_help = "Example:\n  laguerre cuts web-tier --times 8760 --first 5")]
    Cuts(Cuts),
    /// Draw the blocks or the states of a model
    #[command(after_help = "Example:\n  laguerre draw web-tier -o blocks.svg")]
    Draw(Draw),
    /// Write an Open-PSA fault tree as a model file, so that real laws can be put in
    #[command(after_help = "Example:\n  laguerre convert tree.xml -o model.toml")]
    Convert(Convert),
    /// Find when to stop testing a tokuno-yamada model
    #[command(
        after_help = "Example:\n  laguerre release thesis-2-release --reliability 0.95 --mission 2.5 --costs 1,10,0.2 --fault-content 30"
    )]
    Release(Release),
    /// Make the moment tables of the 1984 paper for a sumita-shanthikumar model
    #[command(after_help = "Example:\n  laguerre moments general-1984 --failures 10")]
    Moments(Moments),
    /// List the built-in models, or print one
    Example { name: Option<String> },
    /// List the measures and laws that can be named
    List { what: Option<Listing> },
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Listing {
    Measures,
    Laws,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// For reading: only the digits that the error supports
    #[default]
    Table,
    /// For spreadsheets: every digit, and a column of errors
    Csv,
    /// For programs
    Json,
}

impl From<Format> for crate::output::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Table => Self::Table,
            Format::Csv => Self::Csv,
            Format::Json => Self::Json,
        }
    }
}

#[derive(Args)]
pub struct Input {
    /// A model file, an Open-PSA .xml fault tree, a .tra or .drn chain, the name of a built-in example, or - for standard input
    pub model: PathBuf,
    /// Give a parameter another value (repeatable)
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// For a chain: the label of the up states, or !LABEL for that of the down ones
    #[arg(long, value_name = "LABEL")]
    pub up: Option<String>,
    /// For a .drn chain: the reward model that `reward` is [default: the first]
    #[arg(long, value_name = "NAME")]
    pub reward: Option<String>,
    /// For a fault tree: the gate that is the top event [default: the one that no other uses]
    #[arg(long, value_name = "GATE")]
    pub top: Option<String>,
}

#[derive(Args)]
pub struct Source {
    #[command(flatten)]
    pub input: Input,
    /// How to write the result
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
}

#[derive(Args)]
pub struct Cuts {
    #[command(flatten)]
    pub source: Source,
    /// The one time at which the probabilities are taken [default: the model's last]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub times: Option<String>,
    /// How many to list
    #[arg(long, value_name = "N", default_value = "20", value_parser = count)]
    pub first: usize,
    #[command(flatten)]
    pub accuracy: Accuracy,
}

#[derive(Args)]
pub struct Draw {
    #[command(flatten)]
    pub input: Input,
    /// An .svg or .png file
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Begin from this group, or from this gate of a fault tree
    #[arg(long, value_name = "NAME")]
    pub group: Option<String>,
}

#[derive(Args)]
pub struct Convert {
    /// An Open-PSA .xml file, or - for standard input
    pub model: PathBuf,
    /// The gate that is the top event [default: the one that no other uses]
    #[arg(long, value_name = "GATE")]
    pub top: Option<String>,
    /// Write it to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Query {
    /// A measure to compute (repeatable); `laguerre list measures` shows them
    #[arg(short, long = "measure", value_name = "MEASURE")]
    pub measures: Vec<String>,
    /// A list such as 1,10,100, a range START:END:STEP, or a geometric one START:END:xFACTOR
    #[arg(long, allow_hyphen_values = true)]
    pub times: Option<String>,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub accuracy: Accuracy,
}

#[derive(Args)]
pub struct Accuracy {
    /// The greatest error to accept, relative for values above 1
    #[arg(long = "tol", value_name = "TOL", default_value = "1e-10", allow_negative_numbers = true)]
    pub tolerance: f64,
    /// Simulate what has no exact form until its 99.9% interval is within this share of it, such as 0.01
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub precision: Option<f64>,
    /// The plain runs of --method simulation, if no precision is named
    #[arg(long, value_name = "N", default_value = "100000", value_parser = count)]
    pub runs: usize,
    /// The seed of a simulation or a band
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub query: Query,
    /// laguerre, convolution, closed-form, uniformization or simulation [default: whichever suits]
    #[arg(long)]
    pub method: Option<Method>,
    /// Say which solvers were used, which were passed over, and why
    #[arg(long)]
    pub explain: bool,
    /// Solve at each of a parameter's values, written like --times; repeat it for a grid
    #[arg(long, value_name = "NAME=VALUES")]
    pub vary: Vec<String>,
    /// Also solve with every law replaced by the exponential one of the same mean
    #[arg(long, visible_alias = "twin")]
    pub exponential_twin: bool,
    /// Also give each measure's derivative in each parameter, ranked by elasticity
    #[arg(long)]
    pub sensitivity: bool,
    /// Also rank every component of a block diagram by the four importance measures
    #[arg(long)]
    pub importance: bool,
    /// Rank them in the long run, and not at each time
    #[arg(long, requires = "importance")]
    pub steady: bool,
    /// Also give the central range of each value over the model's uncertainty section, such as 0.9
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    pub band: Option<f64>,
    /// The draws of a band [default: 1024, or more for a level above 0.96]
    #[arg(long, value_name = "N", requires = "band", value_parser = count)]
    pub draws: Option<usize>,
    /// Draw the curves in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Plot on a logarithmic horizontal axis, as is automatic for geometric times
    #[arg(long)]
    pub log_x: bool,
    /// Plot on a logarithmic vertical axis; an availability is drawn as 1 less it, to show its nines
    #[arg(long)]
    pub log_y: bool,
    /// Draw all the measures in one panel
    #[arg(long)]
    pub overlay: bool,
    /// Write one self-contained HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub struct Downtime {
    /// The length of the period, in the model's time unit
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub period: f64,
    /// Start it at a random moment of the long run, not at time 0
    #[arg(long)]
    pub steady: bool,
    /// The down times, written like --times [default: round ones that span the distribution]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    pub at: Option<String>,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub accuracy: Accuracy,
    /// laguerre, uniformization or simulation [default: whichever suits]
    #[arg(long)]
    pub method: Option<Method>,
    /// Say which solvers were used, which were passed over, and why
    #[arg(long)]
    pub explain: bool,
    /// Also solve with every law replaced by the exponential one of the same mean
    #[arg(long, visible_alias = "twin")]
    pub exponential_twin: bool,
    /// Draw the distribution in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Plot on a logarithmic vertical axis
    #[arg(long)]
    pub log_y: bool,
}

#[derive(Args)]
pub struct Optimize {
    /// A parameter and its bounds; give one to four
    #[arg(long, value_name = "NAME=LOW:HIGH", required = true)]
    pub over: Vec<String>,
    /// The measure to make least
    #[arg(long, alias = "minimise", value_name = "MEASURE", required_unless_present = "maximize")]
    pub minimize: Option<String>,
    /// The measure to make greatest
    #[arg(long, alias = "maximise", value_name = "MEASURE", conflicts_with = "minimize")]
    pub maximize: Option<String>,
    /// The one time at which a curve is taken
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub times: Option<String>,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub accuracy: Accuracy,
    /// laguerre, convolution, closed-form, uniformization or simulation [default: whichever suits]
    #[arg(long)]
    pub method: Option<Method>,
    /// Draw the objective against each parameter in an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Moments {
    #[command(flatten)]
    pub source: Source,
    /// The number of failures to follow
    #[arg(long, value_name = "M")]
    pub failures: usize,
    /// The length of the series
    #[arg(long, value_name = "N", default_value_t = 101)]
    pub terms: usize,
    /// The times of the table of missing probability
    #[arg(long, default_value = "0:20:4")]
    pub times: String,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Release {
    #[command(flatten)]
    pub source: Source,
    /// The probability with which a mission after release must pass without failure
    #[arg(long, value_name = "R0", requires = "mission", required_unless_present = "costs")]
    pub reliability: Option<f64>,
    /// The length of that mission
    #[arg(long, value_name = "X0", requires = "reliability")]
    pub mission: Option<f64>,
    /// The costs of a debugging in testing, of one in operation, and of a unit of testing time
    #[arg(long, value_name = "C1,C2,C3", requires = "fault_content", allow_hyphen_values = true)]
    pub costs: Option<String>,
    /// The number of faults present at the start
    #[arg(long, value_name = "N", requires = "costs")]
    pub fault_content: Option<f64>,
}

/// A whole number, which may be written as 1e6.
fn count(text: &str) -> Result<usize, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| *x >= 0.0 && x.fract() == 0.0)
        .map(|x| x as usize)
        .ok_or("expected a whole number")
}

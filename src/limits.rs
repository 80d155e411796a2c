//! Sizes past which a request is refused with [`ErrorKind::Limit`]. Later releases may raise them.

use crate::error::{Error, ErrorKind, Result};

/// Error or fault levels in a model.
pub const LEVELS: usize = 100_000;
/// States in a model, after any expansion that a measure or method needs.
pub const STATES: usize = 500_000;
/// Branches (a transition with one destination) in a model.
pub const TRANSITIONS: usize = 20_000_000;
/// States through which one clock keeps running, and phases of one phase-type law.
pub const PHASES: usize = 200;
/// Components in a block diagram.
pub const COMPONENTS: usize = 2_000;
/// Combinations of its components' states in a diagram that is solved as one machine, unless it is a Markov chain.
pub const PRODUCT_STATES: usize = 2_100;
/// Rows of a kernel whose convolution powers are summed: the up states that can all lead to one another.
pub const KERNEL_ORDER: usize = 256;
/// Units in one bank of like components.
pub const BANK: usize = 100_000;
/// Nodes in the decision diagram of a block diagram, with those that are made on the way to it.
pub const DIAGRAM_NODES: usize = 12_000_000;
/// Minimal cut sets that are listed. Any number can be counted.
pub const CUT_SETS: usize = 10_000;
/// States in a picture.
pub const DRAWN_STATES: usize = 40;
/// Tests or replacements of one component, where each has to be followed.
pub const DATES: usize = 100_000;
/// Times in one solve.
pub const TIMES: usize = 1_000_001;
/// Values in one result: times, by measures, by sweep points.
pub const VALUES: usize = 20_000_000;
/// Terms in a Laguerre series.
pub const TERMS: usize = 131_072;
/// Numbers in one matrix series, or in the series of all the states of a model.
pub const COEFFICIENTS: usize = 250_000_000;
/// Points in a parameter sweep.
pub const SWEEP_POINTS: usize = 10_000;
/// Parameters that are optimised together.
pub const OPTIMISED_PARAMETERS: usize = 4;
/// Parameters that have an uncertainty.
pub const UNCERTAIN_PARAMETERS: usize = 256;
/// Draws of a band.
pub const DRAWS: usize = 65_536;
/// Values in all the draws of a band.
pub const BAND_VALUES: usize = 40_000_000;
/// Runs in a simulation.
pub const RUNS: usize = 1_000_000_000;
/// Events in a simulation, over all its runs.
pub const EVENTS: usize = 4_000_000_000;
/// Depth of nesting in an expression.
pub const NESTING: usize = 100;
/// Bytes in a model file.
pub const MODEL_BYTES: usize = 64 << 20;
/// Bytes in a data or chain file.
pub const DATA_BYTES: usize = 512 << 20;
/// Cells in a table.
pub const CELLS: usize = 25_000_000;
/// Rows in a table.
pub const ROWS: usize = 5_000_000;
/// Bytes in one line of a table.
pub const LINE_BYTES: usize = 16 << 20;
/// Durations in a sample whose rows have counts.
pub const DURATIONS: usize = 10_000_000;
/// Values in the lists of a model file, where an inline table counts twice.
pub const MODEL_VALUES: usize = 4_200_000;
/// Values, keys and lines in a model file, where a decimal fraction counts twice.
pub const MODEL_ITEMS: usize = 10_000_000;
/// Values in a result that is written as a table, as JSON or in a report. CSV takes all of [`VALUES`].
pub const PRINTED_VALUES: usize = 5_000_000;
/// Entries in the LU factors of a model's kernel.
pub const LU_ENTRIES: usize = 60_000_000;
/// Multiplications to find those factors, where ten in a dense row count as one.
pub const LU_OPERATIONS: u64 = 10_000_000_000;

/// The error for `count` of `what` where at most `limit` are allowed.
pub(crate) fn exceeded(what: &str, count: impl std::fmt::Display, limit: usize) -> Error {
    Error::new(ErrorKind::Limit, format!("too many {what}: {count}, and the limit is {limit}"))
}

pub(crate) fn check(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit { Err(exceeded(what, count, limit)) } else { Ok(()) }
}

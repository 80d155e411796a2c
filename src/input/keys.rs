//! The keys of each table of a model file. A reader accepts no others.

/// The keys that one kind of table may have.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Keys {
    /// The family or section, or what an entry of a list or table is.
    pub name: &'static str,
    /// Its keys.
    pub keys: &'static [&'static str],
}

const fn table(name: &'static str, keys: &'static [&'static str]) -> Keys {
    Keys { name, keys }
}

pub(super) const EVERY_FILE: Keys =
    table("every file", &["model", "title", "time_unit", "times", "measures", "parameters", "uncertainty"]);

pub(super) const STATES: Keys = table("states", &["initial", "states", "transitions"]);
pub(super) const STATE: Keys = table("state", &["up", "reward", "planned", "cost"]);
pub(super) const TRANSITION: Keys = table("transition", &["from", "to", "rate", "after", "clock", "cost"]);

pub(super) const BLOCKS: Keys = table(
    "blocks",
    &["structure", "groups", "components", "downtime_cost", "crews", "ageing_while_down", "common_cause"],
);
pub(super) const COMMON_CAUSE: Keys = table("common_cause", &["members", "beta"]);
pub(super) const COMPONENT: Keys = table(
    "component",
    &[
        "lifetime",
        "repair",
        "maintenance",
        "standby",
        "age",
        "replace_at_age",
        "replace_every",
        "test_every",
        "first_test",
        "failure_cost",
        "maintenance_cost",
        "count",
        "needed",
        "crews",
        "crew",
        "dormancy",
        "restoration",
        "test_coverage",
        "full_test_every",
        "initially_down",
        "availability",
        "unavailability",
    ],
);

pub(super) const SUMITA_SHANTHIKUMAR: Keys =
    table("sumita-shanthikumar", &["max_errors", "initial", "lifetime", "repair", "after_repair", "observed"]);
pub(super) const OBSERVED: Keys = table("observed", &["time", "failures"]);

pub(super) const TOKUNO_YAMADA: Keys = table(
    "tokuno-yamada",
    &[
        "lifetime",
        "repair",
        "perfect_debugging",
        "faults",
        "corrected",
        "debuggings",
        "other_failures",
        "restart",
        "unsafe_failures",
        "degradation",
        "unsafe_operation",
        "usage",
    ],
);
pub(super) const OTHER_FAILURES: Keys = table("other_failures", &["lifetime", "repair"]);
pub(super) const RESTART: Keys = table("restart", &["probability", "duration"]);
pub(super) const UNSAFE_FAILURES: Keys = table("unsafe_failures", RESTART.keys);
pub(super) const DEGRADATION: Keys = table("degradation", &["start_rate", "end_rate", "capacity", "ratio"]);
pub(super) const USAGE: Keys = table("usage", &["start_rate", "end_rate"]);
pub(super) const UNSAFE_OPERATION: Keys = table("unsafe_operation", USAGE.keys);

pub(super) const QUANTILES: Keys = table("quantiles", &["given", "offsets", "log_offsets"]);

/// Every table of a model file.
pub const KEYS: &[Keys] = &[
    EVERY_FILE,
    QUANTILES,
    STATES,
    STATE,
    TRANSITION,
    BLOCKS,
    COMPONENT,
    COMMON_CAUSE,
    SUMITA_SHANTHIKUMAR,
    OBSERVED,
    TOKUNO_YAMADA,
    OTHER_FAILURES,
    RESTART,
    UNSAFE_FAILURES,
    DEGRADATION,
    UNSAFE_OPERATION,
    USAGE,
];

/// Keys of the top of a file that are easily written under `[parameters]`.
pub(super) const MISPLACED: &[&str] = &[
    "lifetime",
    "repair",
    "after_repair",
    "perfect_debugging",
    "faults",
    "corrected",
    "debuggings",
    "times",
    "measures",
];

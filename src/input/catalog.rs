//! The measures, laws, keys and example models that can be named in text.

pub use super::keys::{KEYS, Keys};

/// One name, with what it takes and what it means.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name.
    pub name: &'static str,
    /// The arguments. Semicolons separate the forms of a law.
    pub arguments: &'static str,
    /// The model families that have it.
    pub families: &'static str,
    /// What it is, in a sentence.
    pub summary: &'static str,
}

const fn entry(name: &'static str, arguments: &'static str, families: &'static str, summary: &'static str) -> Entry {
    Entry { name, arguments, families, summary }
}

/// Every measure.
#[rustfmt::skip]
pub const MEASURES: &[Entry] = &[
    entry("availability", "", "all", "The probability of being up."),
    entry("unavailability", "planned", "all", "The probability of being down, to six significant digits down to 1e-12. With planned = false, other than for planned work."),
    entry("reliability", "", "all", "The probability of no failure so far."),
    entry("unreliability", "", "all", "1 less the reliability. It keeps six significant digits down to 1e-15."),
    entry("hazard", "", "all", "The hazard rate of the first failure, -R'/R."),
    entry("failures", "", "all", "The expected number of failures."),
    entry("interval_reliability", "x", "all", "The probability of being up throughout [t, t + x]."),
    entry("mean_available_time", "", "all", "The mean time to the next failure, given that the system is up."),
    entry("downtime_exceeds", "x, steady, planned", "all", "The probability of more than x of down time in [0, t]. With steady = true, in a typical period of length t."),
    entry("sla_breach", "target, steady, planned", "all", "The probability that the availability over [0, t] is below a target, such as 0.999."),
    entry("downtime_quantile", "p, steady, planned", "all", "The least down time that [0, t] stays within with probability p."),
    entry("average", "of", "all", "The mean of a curve over [0, t]."),
    entry("integral", "of", "all", "The integral of a curve over [0, t]."),
    entry("mttf", "", "all", "The mean time to the first failure."),
    entry("steady_availability", "", "all", "The long-run share of time that the system is up."),
    entry("steady_unavailability", "planned", "all", "The long-run share of time that the system is down, to six significant digits."),
    entry("failure_frequency", "", "all", "The long-run number of failures in each unit of time: the PFH of IEC 61508."),
    entry("mtbf", "", "all", "The long-run mean time between failures."),
    entry("mean_down_time", "", "all", "The unplanned down time for each failure, in the long run."),
    entry("time_when", "of, value", "all", "The first time, within the span of the times, at which a curve crosses a value."),
    entry("time_of_peak", "of", "all", "The time, within the span of the times, at which a curve is greatest."),
    entry("probability", "up, failures, errors, age_at_most, mode, corrected, state", "all but blocks", "The probability of a condition on the state."),
    entry("debugged", "", "sumita-shanthikumar", "The probability that no error remains."),
    entry("remaining_errors", "", "sumita-shanthikumar", "The expected number of errors present."),
    entry("failures_to_debug", "m", "sumita-shanthikumar", "The probability that debugging ends after exactly m failures."),
    entry("debugging_time_mean", "", "sumita-shanthikumar", "The mean time until no error remains."),
    entry("debugging_time_variance", "", "sumita-shanthikumar", "The variance of the time until no error remains."),
    entry("first_passage", "n", "tokuno-yamada", "The probability that n faults have been corrected."),
    entry("corrected_faults", "", "tokuno-yamada", "The expected number of faults corrected."),
    entry("corrected_faults_variance", "", "tokuno-yamada", "The variance of the number of faults corrected."),
    entry("corrected_faults_cv", "", "tokuno-yamada", "The coefficient of variation of the number of faults corrected."),
    entry("imperfect_debuggings", "", "tokuno-yamada", "The expected number of debuggings that corrected nothing."),
    entry("safety", "", "tokuno-yamada", "The probability of not being unsafe."),
    entry("safe_availability", "", "tokuno-yamada", "The probability of being up and not unsafe."),
    entry("computation_availability", "", "tokuno-yamada", "The expected capacity."),
    entry("service_availability_in_use", "", "tokuno-yamada", "Given a use in progress, the probability that it ends before a failure."),
    entry("service_unavailability_cancelled", "", "tokuno-yamada", "The probability of being down and of a request arriving before restoration ends."),
    entry("service_unavailability_under_restoration", "", "tokuno-yamada", "Given that the system is down, the probability of a request before restoration ends."),
    entry("disappointment_in_use", "", "tokuno-yamada", "Given a use in progress, the probability of a failure before it ends."),
    entry("disappointment_under_restoration", "", "tokuno-yamada", "Another name for the service unavailability under restoration."),
    entry("first_passage_mean", "n", "tokuno-yamada", "The mean time until n faults have been corrected."),
    entry("first_passage_variance", "n", "tokuno-yamada", "The variance of the time until n faults have been corrected."),
    entry("inherent_availability", "n", "tokuno-yamada", "Mean up time over mean cycle time at level n."),
    entry("maintenance_factor", "n", "tokuno-yamada", "Mean down time over mean up time at level n."),
    entry("cost", "", "states and blocks", "The expected total cost in [0, t]."),
    entry("cost_rate", "", "states and blocks", "The long-run cost for each unit of time."),
    entry("discounted_cost", "rate", "states and blocks", "The expected total cost over all time, with a cost at t weighted by exp(-rate t)."),
    entry("birnbaum", "component, steady", "blocks", "The unavailability with the component down, less that with it up. With steady = true, in the long run."),
    entry("criticality", "component, steady", "blocks", "The share of the unavailability that is the component's doing."),
    entry("risk_achievement", "component, steady", "blocks", "The factor by which the unavailability rises with the component down."),
    entry("risk_reduction", "component, steady", "blocks", "The factor by which the unavailability falls with the component up."),
    entry("fussell_vesely", "component, steady", "blocks", "The chance that some minimal cut set with the component in it is down, given that the system is."),
    entry("reward", "", "states", "The expected reward of the current state."),
];

/// Every law.
#[rustfmt::skip]
pub const LAWS: &[Entry] = &[
    entry("exponential", "rate; mean", "all", "No memory. A rate of 0 means never."),
    entry("erlang", "stages, rate; stages, mean", "all", "A sum of exponential stages; the rate is that of one stage."),
    entry("gamma", "shape, rate; shape, scale; shape, mean; mean, cv", "all", "Erlang's law with any shape."),
    entry("weibull", "shape, scale; shape, mean", "all", "Wears out for a shape above 1; infant mortality below."),
    entry("lognormal", "mu, sigma; mean, cv; median, sigma", "all", "The usual law of repair times."),
    entry("inverse_gaussian", "mean, shape", "all", "A first passage time; fits many repair times."),
    entry("loglogistic", "shape, scale", "all", "A power-law tail; the scale is the median."),
    entry("lomax", "shape, scale", "all", "Pareto type II; the mean is infinite up to shape 1."),
    entry("gompertz", "shape, rate", "all", "A hazard that grows exponentially: survival exp(-shape (exp(rate t) - 1))."),
    entry("truncated_normal", "mu, sigma", "all", "A normal law, given that it is positive."),
    entry("deterministic", "value", "all", "A fixed time."),
    entry("uniform", "min, max", "all", "Any time in a range."),
    entry("triangular", "min, mode, max", "all", "A three-point estimate."),
    entry("empirical", "values; file", "all", "Measurements, as a list or a table; a file may have column, sheet and decimal."),
    entry("phase_type", "initial, generator", "all", "The time until a Markov chain is absorbed."),
    entry("mixture", "weights, of", "all", "One of several laws, chosen at random."),
    entry("aged", "law, age", "all", "What is left of a law, given that it has lasted this long."),
    entry("sum", "law, law, ...", "all", "Steps that follow one another."),
];

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../docs/examples/", $name, ".toml")))),*]
    };
}

/// The name and text of each built-in model file.
pub const EXAMPLES: &[(&str, &str)] = examples![
    "weibull-lognormal",
    "two-state",
    "fixed-repair",
    "field-debugging",
    "general-1984",
    "general-1984-observed",
    "thesis-2",
    "thesis-2-release",
    "thesis-3",
    "thesis-4",
    "thesis-5",
    "thesis-6",
    "thesis-7",
    "thesis-8",
    "thesis-9",
    "thesis-10-reliability",
    "thesis-10-availability",
    "service-2007",
    "intermittent-use",
    "two-units-one-crew",
    "rejuvenation",
    "age-replacement",
    "proof-test",
    "cold-standby",
    "disk-durability",
    "unit-redundancy",
    "component-redundancy",
    "web-tier",
    "safety-function",
    "one-crew-line",
    "three-zones",
];

//! The measures that are asked of a model, and the times.

use super::style::Style;
use super::{Drawn, LATTICE};
use crate::dice::Dice;

/// The latest time that is asked about, which is some five lifetimes.
pub const HORIZON: f64 = 1500.0;

/// A measure. Its times are in ticks.
#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    /// One with no arguments, by its name.
    Plain(&'static str),
    /// One whose argument is a count.
    Counted(&'static str, usize),
    /// An importance, and the number of its component.
    Importance(&'static str, usize),
    SteadyImportance(&'static str, usize),
    /// The same with planned time left out.
    Unplanned(Box<Question>),
    Probability(Condition),
    IntervalReliability(f64),
    DowntimeExceeds {
        x: f64,
        steady: bool,
    },
    SlaBreach {
        percent: f64,
        steady: bool,
    },
    DowntimeQuantile {
        p: f64,
        steady: bool,
    },
    /// The reciprocal of the rate.
    DiscountedCost(f64),
    Average(Box<Question>),
    Integral(Box<Question>),
    /// Of a curve that is a pure number.
    TimeWhen(Box<Question>, f64),
    TimeOfPeak(Box<Question>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition {
    pub up: Option<bool>,
    pub state: Option<usize>,
    pub errors: Option<usize>,
    pub failures: Option<usize>,
    pub age_at_most: Option<f64>,
    pub corrected: Option<usize>,
    pub mode: Option<&'static str>,
}

use Question::{Counted, Plain};

impl Condition {
    fn arguments(&self, style: &Style) -> Vec<(&'static str, String)> {
        let arguments = [
            ("up", self.up.map(|up| up.to_string())),
            ("state", self.state.map(|state| style.name(state))),
            ("errors", self.errors.map(|errors| errors.to_string())),
            ("failures", self.failures.map(|failures| failures.to_string())),
            ("age_at_most", self.age_at_most.map(|age| style.time(age))),
            ("corrected", self.corrected.map(|corrected| corrected.to_string())),
            ("mode", self.mode.map(str::to_owned)),
        ];
        arguments.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

impl Question {
    pub fn text(&self, style: &Style) -> String {
        let (name, arguments) = self.call(style);
        style.note(name);
        arguments.iter().for_each(|(key, _)| style.note(&format!("{name}.{key}")));
        let arguments: Vec<String> = arguments.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
    }

    /// The question that this one leaves planned time out of, or else itself.
    pub fn with_planned(&self) -> &Self {
        if let Self::Unplanned(of) = self { of } else { self }
    }

    /// Another question, with planned time left out if it is of this one.
    pub fn likewise(&self, other: Self) -> Self {
        if let Self::Unplanned(_) = self { Self::Unplanned(Box::new(other)) } else { other }
    }

    fn call(&self, style: &Style) -> (&'static str, Vec<(&'static str, String)>) {
        let with_steady = |key: &'static str, value: String, steady: bool| {
            [(key, value)].into_iter().chain(steady.then(|| ("steady", "true".to_owned()))).collect()
        };
        match self {
            Plain(name) => (name, Vec::new()),
            Counted(name @ "failures_to_debug", m) => (name, vec![("m", m.to_string())]),
            Counted(name, n) => (name, vec![("n", n.to_string())]),
            Self::Importance(name, component) => (name, vec![("component", style.name(*component))]),
            Self::SteadyImportance(name, component) => (name, with_steady("component", style.name(*component), true)),
            Self::Unplanned(of) => {
                let (name, arguments) = of.call(style);
                (name, [arguments, vec![("planned", "false".to_owned())]].concat())
            }
            Self::Probability(condition) => ("probability", condition.arguments(style)),
            Self::IntervalReliability(x) => ("interval_reliability", vec![("x", style.time(*x))]),
            Self::DowntimeExceeds { x, steady } => ("downtime_exceeds", with_steady("x", style.time(*x), *steady)),
            Self::SlaBreach { percent, steady } => {
                ("sla_breach", with_steady("target", (percent / 100.0).to_string(), *steady))
            }
            Self::DowntimeQuantile { p, steady } => ("downtime_quantile", with_steady("p", p.to_string(), *steady)),
            Self::DiscountedCost(mean) => ("discounted_cost", vec![("rate", style.rate(1.0 / mean))]),
            Self::Average(of) => ("average", vec![("of", of.text(style))]),
            Self::Integral(of) => ("integral", vec![("of", of.text(style))]),
            Self::TimeWhen(of, value) => ("time_when", vec![("of", of.text(style)), ("value", value.to_string())]),
            Self::TimeOfPeak(of) => ("time_of_peak", vec![("of", of.text(style))]),
        }
    }

    /// The power of time in its dimension.
    pub fn power(&self) -> i32 {
        match self {
            Plain("hazard" | "cost_rate" | "failure_frequency") => -1,
            Plain("mtbf" | "mean_down_time") => 1,
            Plain("mttf" | "mean_available_time" | "debugging_time_mean") | Counted("first_passage_mean", _) => 1,
            Self::DowntimeQuantile { .. } | Self::TimeWhen(..) | Self::TimeOfPeak(_) => 1,
            Plain("debugging_time_variance") | Counted("first_passage_variance", _) => 2,
            Self::Average(of) | Self::Unplanned(of) => of.power(),
            Self::Integral(of) => of.power() + 1,
            _ => 0,
        }
    }
}

/// Three times after 0. Most are sums of the model's own fixed times, where its curves jump.
pub fn times(model: &Drawn, dice: &mut Dice) -> Vec<f64> {
    let fixed = [model.fixed_times(), vec![60.0, 240.0]].concat();
    let mut times = vec![0.0];
    while times.len() < 4 {
        let time = match dice.below(4) {
            0 => LATTICE * dice.below((HORIZON / LATTICE) as usize) as f64,
            _ => dice.pick(&[1.0, 1.0, 2.0, 3.0, 4.0]) * dice.pick(&fixed) + dice.pick(&[0.0, 1.0]) * dice.pick(&fixed),
        };
        if time <= HORIZON && !times.contains(&time) {
            times.push(time);
        }
    }
    times.sort_by(f64::total_cmp);
    times
}

/// Every measure that the model has.
pub fn questions(model: &Drawn, dice: &mut Dice) -> Vec<Question> {
    let lengths: Vec<f64> = model.fixed_times().into_iter().filter(|&time| time <= 240.0).chain([30.0, 60.0]).collect();
    let mut all = ["availability", "unavailability", "reliability", "unreliability", "failures"].map(Plain).to_vec();
    all.extend(of_family(model, &lengths, dice));
    let [averaged, integrated, searched] = [(); 3].map(|()| {
        let curve = if dice.chance(0.5) { all[dice.below(2)].clone() } else { dice.pick(&all) };
        Box::new(if is_mean_over_histories(&curve) { curve } else { Plain("unavailability") })
    });
    all.extend(["hazard", "mean_available_time", "mttf", "steady_availability", "steady_unavailability"].map(Plain));
    all.extend([
        Question::IntervalReliability(dice.pick(&lengths)),
        Question::DowntimeExceeds {
            x: dice.pick(&[1.0, 1.0, 2.0, 0.0]) * dice.pick(&lengths),
            steady: dice.chance(0.3),
        },
        Question::SlaBreach { percent: dice.pick(&[50.0, 75.0, 90.0, 95.0]), steady: dice.chance(0.3) },
        Question::DowntimeQuantile { p: dice.pick(&[0.5, 0.9]), steady: dice.chance(0.3) },
        Question::Average(averaged),
        Question::Integral(integrated),
        Question::TimeWhen(searched.clone(), dice.pick(&[0.1, 0.3, 0.7, 0.9])),
        Question::TimeOfPeak(searched),
    ]);
    all.extend(["failure_frequency", "mtbf", "mean_down_time"].map(Plain));
    let counts_planned = |question: &&Question| {
        matches!(
            question,
            Plain("unavailability" | "steady_unavailability")
                | Question::DowntimeExceeds { .. }
                | Question::SlaBreach { .. }
                | Question::DowntimeQuantile { .. }
        )
    };
    let unplanned: Vec<Question> =
        all.iter().filter(counts_planned).map(|of| Question::Unplanned(Box::new(of.clone()))).collect();
    all.extend(unplanned.into_iter().filter(|_| model.has_planned_work()));
    all
}

/// Whether it is a curve that is the plain mean of something in each history.
pub fn is_mean_over_histories(question: &Question) -> bool {
    match question {
        Plain(name) => [
            "availability",
            "unavailability",
            "reliability",
            "unreliability",
            "failures",
            "cost",
            "reward",
            "debugged",
            "remaining_errors",
            "corrected_faults",
            "imperfect_debuggings",
            "safety",
        ]
        .contains(name),
        Question::Probability(_) | Counted("first_passage", _) => true,
        _ => false,
    }
}

fn of_family(model: &Drawn, lengths: &[f64], dice: &mut Dice) -> Vec<Question> {
    let costs = [Plain("cost"), Plain("cost_rate"), Question::DiscountedCost(dice.pick(&[300.0, 600.0]))];
    let condition = Condition { up: dice.maybe(0.4, |dice| dice.chance(0.5)), ..Condition::default() };
    let mut all = Vec::new();
    match model {
        Drawn::States(chart) => {
            let state = Some(dice.below(chart.states.len()));
            all.extend([Plain("reward"), Question::Probability(Condition { state, ..condition })]);
            all.extend(costs);
        }
        Drawn::Blocks(diagram) => {
            let (component, kinds) = (
                dice.below(diagram.components.len()),
                ["birnbaum", "criticality", "risk_achievement", "risk_reduction", "fussell_vesely"],
            );
            all.extend(kinds.map(|kind| Question::Importance(kind, component)));
            all.extend(kinds.map(|kind| Question::SteadyImportance(kind, component)));
            all.extend(costs);
        }
        Drawn::Errors(errors) => {
            all.extend(["debugged", "remaining_errors", "debugging_time_mean", "debugging_time_variance"].map(Plain));
            all.push(Counted("failures_to_debug", dice.below(4)));
            all.push(Question::Probability(Condition {
                errors: Some(dice.below(errors.most() + 1)),
                failures: dice.maybe(0.4, |dice| dice.below(3)),
                age_at_most: dice.maybe(0.5, |dice| dice.pick(lengths)),
                ..condition
            }));
        }
        Drawn::Growth(growth) => {
            let counts =
                ["corrected_faults", "corrected_faults_variance", "corrected_faults_cv", "imperfect_debuggings"];
            all.extend(counts.map(Plain));
            let level = growth.corrected + 1 + dice.below(2);
            all.extend(
                ["first_passage", "first_passage_mean", "first_passage_variance"].map(|name| Counted(name, level)),
            );
            all.extend(["inherent_availability", "maintenance_factor"].map(|name| Counted(name, growth.corrected)));
            let (modes, corrected) = (growth.modes(), dice.maybe(0.5, |_| level));
            all.push(Question::Probability(Condition { mode: Some(dice.pick(&modes)), corrected, ..condition }));
            let of_modes: [(&str, &[&str]); 3] = [
                ("unsafe", &["safety", "safe_availability"]),
                ("degraded", &["computation_availability"]),
                (
                    "in_use",
                    &[
                        "service_availability_in_use",
                        "disappointment_in_use",
                        "service_unavailability_cancelled",
                        "service_unavailability_under_restoration",
                        "disappointment_under_restoration",
                    ],
                ),
            ];
            let names = of_modes.into_iter().filter(|(mode, _)| modes.contains(mode)).flat_map(|(_, names)| names);
            all.extend(names.map(|name| Plain(name)));
        }
    }
    all
}

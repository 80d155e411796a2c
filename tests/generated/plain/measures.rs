//! Each measure by its definition in the manual.

use super::history::{Entry, History, Sight, Wait};
use super::sample::on_grain;
use super::tally::{Observation, Statistic, Verdict, verdict};
use crate::dice::Dice;
use crate::draw::Drawn;
use crate::draw::growth::{Growth, Switch};
use crate::draw::question::Question::{self, Counted, Plain};
use crate::draw::question::{Condition, HORIZON};

/// Typical periods that one history of the long run gives.
const PERIODS: usize = 16;

/// How much is simulated.
#[derive(Clone, Copy)]
pub struct Effort {
    pub runs: usize,
    /// The moves of all the runs together, after which no more are begun.
    pub moves: usize,
    /// The ticks that a history of the long run leaves out at its start. It then follows as many.
    pub warm_up: f64,
}

/// The simulator's verdict on a measure at each of some times. A single number takes one time, and ignores it.
pub fn simulate(model: &Drawn, question: &Question, times: &[f64], effort: Effort, dice: Dice) -> Vec<Verdict> {
    let chart = match (model, question) {
        (Drawn::Growth(growth), Counted("inherent_availability" | "maintenance_factor", level)) => {
            Some(growth.held_at(*level))
        }
        // No history is long enough to show where endless growth leads.
        (Drawn::Growth(Growth { grows: true, faults: None, .. }), _) if is_of_long_run(question) => {
            return vec![Verdict::Unknown; times.len()];
        }
        _ => model.as_chart(),
    };
    let mut observer = Observer {
        model,
        history: History::new(model, chart.as_ref(), dice),
        warm_up: effort.warm_up,
        down_time: |entry| entry.down_time,
    };
    let mut observations = vec![Vec::new(); times.len()];
    while observations[0].len() < effort.runs && observer.history.moves < effort.moves {
        observer.history.restart();
        observations.iter_mut().zip(times).for_each(|(all, &t)| all.push(observer.observe(question, t)));
    }
    let statistic = match question {
        Plain("corrected_faults_variance" | "debugging_time_variance") | Counted("first_passage_variance", _) => {
            Statistic::Variance
        }
        Plain("corrected_faults_cv") => Statistic::Variation,
        _ => Statistic::Mean,
    };
    observations.iter().map(|observations| verdict(observations, statistic, unit(question))).collect()
}

pub fn is_of_long_run(question: &Question) -> bool {
    matches!(
        question.with_planned(),
        Plain(
            "steady_availability"
                | "steady_unavailability"
                | "cost_rate"
                | "failure_frequency"
                | "mtbf"
                | "mean_down_time"
        ) | Question::SteadyImportance(..)
            | Counted("inherent_availability" | "maintenance_factor", _)
            | Question::DowntimeExceeds { steady: true, .. }
            | Question::SlaBreach { steady: true, .. }
    )
}

/// How much one unusual history could differ from the rest.
fn unit(question: &Question) -> f64 {
    match question {
        Plain("cost") | Question::DiscountedCost(_) => 100.0,
        Question::Average(of) => unit(of),
        Question::Integral(of) => unit(of) * HORIZON,
        // A history of the long run is an average already.
        Plain("failure_frequency") => 0.1 / HORIZON,
        Plain("mtbf" | "mean_down_time") => HORIZON,
        _ if is_of_long_run(question) => 0.1,
        _ => (0.1 * HORIZON).powi(question.power()),
    }
}

struct Observer<'a> {
    model: &'a Drawn,
    history: History<'a>,
    warm_up: f64,
    /// The down time that counts.
    down_time: fn(&Entry) -> f64,
}

/// Whether a minimal cut set with this component is among those that are down. There is a bit for each that is `up`, and
/// one more for a common cause.
fn has_cut_with(diagram: &crate::draw::blocks::Diagram, up: u32, component: usize) -> bool {
    let bits = diagram.components.len() + 1;
    let is_minimal =
        |cut: u32| !diagram.is_up(!cut) && (0..bits).all(|k| cut >> k & 1 == 0 || diagram.is_up(!cut | 1 << k));
    (0..1 << bits).any(|cut: u32| cut & up == 0 && cut >> component & 1 == 1 && is_minimal(cut))
}

fn of_wait(wait: Wait) -> Observation {
    match wait {
        Wait::Of(length) => Observation::of(length),
        Wait::AtLeast(length) => Observation { is_cut_short: true, ..Observation::of(length) },
    }
}

impl Observer<'_> {
    fn observe(&mut self, question: &Question, t: f64) -> Observation {
        let history = &mut self.history;
        match *question {
            Plain(name) => self.plain(name, t),
            Counted(name, count) => self.counted(name, count, t),
            Question::Importance(name, component) => self.importance(name, component, t, None),
            Question::SteadyImportance(name, component) => {
                let from = self.late_moment();
                self.importance(name, component, from, Some(self.warm_up))
            }
            Question::Unplanned(ref of) if **of == Plain("unavailability") => {
                Observation::of(history.at(t).sight.is_down_unplanned())
            }
            Question::Unplanned(ref of) => {
                self.down_time = |entry| entry.unplanned_time;
                self.observe(of, t)
            }
            Question::Probability(ref condition) => Observation::of(holds(condition, &history.at(t), t)),
            Question::IntervalReliability(x) => {
                Observation::of(history.at(t).sight.up && !history.meets(t, x, |sight| !sight.up))
            }
            Question::DowntimeExceeds { x, steady } => self.exceeds(x, t, steady),
            Question::SlaBreach { percent, steady } => self.exceeds((100.0 - percent) * t / 100.0, t, steady),
            // Discounting is the chance that an exponential time has not yet ended.
            Question::DiscountedCost(mean) => {
                let end = mean * history.dice.exponential();
                Observation::of(history.at(end).cost)
            }
            Question::Average(ref of) => {
                let moment = t * history.dice.uniform();
                self.observe(of, moment)
            }
            Question::Integral(ref of) => Observation::of(t * self.observe(&Question::Average(of.clone()), t).above),
            Question::DowntimeQuantile { .. } | Question::TimeWhen(..) | Question::TimeOfPeak(_) => {
                unreachable!("a search is checked through its curve")
            }
        }
    }

    fn plain(&mut self, name: &str, t: f64) -> Observation {
        let (now, start) = (self.history.at(t), self.history.start());
        let has_failed = |entry: &Entry| entry.failures > 0 || !(start.up || start.planned);
        let Sight { up, mode, level, reward, .. } = now.sight;
        match name {
            "availability" => Observation::of(up),
            "unavailability" => Observation::of(!up),
            "reliability" => Observation::of(!has_failed(&now)),
            "unreliability" => Observation::of(has_failed(&now)),
            "failures" => Observation::of(now.failures as f64),
            "cost" => Observation::of(now.cost),
            "reward" => Observation::of(reward),
            "mttf" => of_wait(self.history.wait(None, has_failed)),
            "mean_available_time" if !up => self.by_start(Observation::ratio(0.0, 0.0)),
            "mean_available_time" => {
                let wait = of_wait(self.history.wait(Some(t), |entry| !entry.sight.up));
                self.by_start(wait)
            }
            "steady_availability" => Observation::of(1.0 - self.long_run(|entry| entry.down_time)),
            "steady_unavailability" => Observation::of(self.long_run(self.down_time)),
            "failure_frequency" => Observation::of(self.long_run(|entry| entry.failures as f64)),
            "mtbf" => Observation::ratio(1.0, self.long_run(|entry| entry.failures as f64)),
            "mean_down_time" => {
                let (from, length) = (self.late_moment(), self.warm_up);
                let down = self.history.growth(|entry| entry.unplanned_time, from, length);
                Observation::ratio(down, self.history.growth(|entry| entry.failures as f64, from, length))
            }
            "cost_rate" => Observation::of(self.long_run(|entry| entry.cost)),
            "debugged" => Observation::of(level == 0),
            "debugging_time_mean" | "debugging_time_variance" => {
                of_wait(self.history.wait(None, |entry| entry.sight.level == 0))
            }
            "remaining_errors" | "corrected_faults" | "corrected_faults_variance" | "corrected_faults_cv" => {
                Observation::of(level as f64)
            }
            "imperfect_debuggings" => Observation::of(now.futile_debuggings as f64),
            "safety" => Observation::of(mode != "unsafe"),
            "safe_availability" => Observation::of(up && mode != "unsafe"),
            "computation_availability" => {
                Observation::of(f64::from(up) * Switch::CAPACITY * if mode == "degraded" { Switch::RATIO } else { 1.0 })
            }
            _ => self.service(name, now.sight, t),
        }
    }

    /// The time until the next request, or until a use ends, has no memory and is drawn afresh.
    fn service(&mut self, name: &str, now: Sight, t: f64) -> Observation {
        let Drawn::Growth(Growth { switch: Some(Switch { means, .. }), .. }) = self.model else { panic!("{name}") };
        let [request, end_of_use] = means.map(|mean| mean * self.history.dice.exponential());
        let is_in_use = now.mode == "in_use";
        let is_cut_off = is_in_use && self.history.meets(t, end_of_use, |sight| sight.is_failure);
        let is_turned_away = !now.up && !self.history.meets(t, request, |sight| sight.up);
        match name {
            "service_availability_in_use" => self.by_start(Observation::ratio(is_in_use && !is_cut_off, is_in_use)),
            "disappointment_in_use" => self.by_start(Observation::ratio(is_cut_off, is_in_use)),
            "service_unavailability_cancelled" => Observation::of(is_turned_away),
            "service_unavailability_under_restoration" | "disappointment_under_restoration" => {
                self.by_start(Observation::ratio(is_turned_away, !now.up))
            }
            _ => panic!("the plain simulator does not know {name}"),
        }
    }

    /// A growth model takes its conditional measures for each level at the start.
    fn by_start(&self, observation: Observation) -> Observation {
        let stratum = if matches!(self.model, Drawn::Growth(_)) { self.history.start().level } else { 0 };
        Observation { stratum, ..observation }
    }

    fn counted(&mut self, name: &str, count: usize, t: f64) -> Observation {
        match name {
            "first_passage" => Observation::of(self.history.at(t).sight.level >= count),
            "first_passage_mean" | "first_passage_variance" => {
                of_wait(self.history.wait(None, |entry| entry.sight.level >= count))
            }
            "failures_to_debug" => {
                let is_over = |entry: &Entry| entry.sight.up && (entry.sight.level == 0 || entry.failures > count);
                let Wait::Of(time) = self.history.wait(None, is_over) else { unreachable!() };
                let end = self.history.at(time);
                Observation::of(end.sight.level == 0 && end.failures == count)
            }
            "inherent_availability" => self.plain("steady_availability", t),
            "maintenance_factor" => {
                let down = self.long_run(|entry| entry.down_time);
                Observation::ratio(down, 1.0 - down)
            }
            _ => panic!("the plain simulator does not know {name}"),
        }
    }

    /// At a time, or over some `length` from then.
    fn importance(&mut self, name: &str, component: usize, t: f64, length: Option<f64>) -> Observation {
        let Drawn::Blocks(diagram) = self.model else { panic!("{name}") };
        let down_without = |now: &Sight| !diagram.is_up(now.components & !(1 << component));
        let down_with = |now: &Sight| !diagram.is_up(now.components | 1 << component);
        let mut chance = |holds: &dyn Fn(&Sight) -> bool| match length {
            Some(length) => self.history.mean(holds, t, length),
            None => f64::from(holds(&self.history.at(t).sight)),
        };
        let down = chance(&|now| !now.up);
        match name {
            "birnbaum" => Observation::of(chance(&|now| down_without(now) && !down_with(now))),
            "criticality" => Observation::ratio(chance(&|now| !now.up && !down_with(now)), down),
            "fussell_vesely" => {
                Observation::ratio(chance(&|now| has_cut_with(diagram, now.components, component)), down)
            }
            "risk_achievement" => Observation::ratio(chance(&down_without), down),
            "risk_reduction" => Observation::ratio(down, chance(&down_with)),
            _ => panic!("the plain simulator does not know {name}"),
        }
    }

    /// A random moment of the long run.
    fn late_moment(&mut self) -> f64 {
        on_grain(self.warm_up * (1.0 + self.history.dice.uniform()))
    }

    /// How fast a total grows in the long run.
    fn long_run(&mut self, total: fn(&Entry) -> f64) -> f64 {
        let from = self.late_moment();
        self.history.growth(total, from, self.warm_up) / self.warm_up
    }

    fn exceeds(&mut self, allowed: f64, length: f64, steady: bool) -> Observation {
        let starts: Vec<f64> = if steady { (0..PERIODS).map(|_| self.late_moment()).collect() } else { vec![0.0] };
        let breaches =
            starts.iter().filter(|&&from| self.history.growth(self.down_time, from, length) > allowed).count();
        Observation::of(breaches as f64 / starts.len() as f64)
    }
}

fn holds(condition: &Condition, now: &Entry, t: f64) -> bool {
    let Condition { up, state, errors, failures, age_at_most, corrected, mode } = *condition;
    up.is_none_or(|up| up == now.sight.up)
        && state.is_none_or(|state| state == now.sight.state)
        && errors.or(corrected).is_none_or(|level| level == now.sight.level)
        && failures.is_none_or(|failures| failures == now.failures)
        && age_at_most.is_none_or(|age| t - now.time <= age)
        && mode.is_none_or(|mode| mode == now.sight.mode)
}

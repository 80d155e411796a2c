//! Measures against one another.

use super::Answer;
use super::subject::{Number, Subject, WIDENING};
use crate::draw::question::{HORIZON, Question, Question::Plain};
use crate::draw::{Drawn, LATTICE};
use laguerre::Period;

const KIND: &str = "identities between measures";
const ROUNDING: f64 = 1e-15;

fn integral(of: &'static str) -> Question {
    Question::Integral(Box::new(Plain(of)))
}

pub fn between_measures(subject: &Subject, answers: &[Answer]) {
    let of = |name: &'static str| answers.iter().find(|answer| *answer.0 == Plain(name)).map(|answer| &answer.1[..]);
    let each_pair = |names: [&'static str; 2], holds: fn(Number, Number) -> bool| {
        for (&a, &b) in of(names[0]).unwrap_or_default().iter().zip(of(names[1]).unwrap_or_default()) {
            subject.expect(KIND, holds(a, b), &Plain(names[0]), || format!("{a:?} against {} {b:?}", names[1]));
        }
    };
    for names in [
        ["availability", "unavailability"],
        ["reliability", "unreliability"],
        ["steady_availability", "steady_unavailability"],
    ] {
        each_pair(names, |a, b| a.agrees_with(Number { value: 1.0 - b.value, ..b }, ROUNDING));
    }
    if !subject.drawn.has_planned_work() {
        each_pair(["reliability", "availability"], |a, b| a.value <= b.value + a.error + b.error + ROUNDING);
    }
    if let Some(&[mttf]) = of("mttf") {
        mttf_is_the_integral_of_reliability(subject, mttf);
    }
    if let Some(&[steady]) = of("steady_unavailability") {
        a_late_average_nears_the_long_run(subject, steady);
    }
    if answers.iter().any(|answer| matches!(answer.0, Question::DowntimeExceeds { .. })) {
        down_time_has_its_mean(subject, of("steady_unavailability").filter(|_| subject.trial.seed.is_multiple_of(3)));
    }
}

/// The hazard is the slope of -ln R just after each time.
pub fn hazard(subject: &Subject, hazards: &[Number]) {
    const STEP: f64 = 1.0 / 128.0;
    let times: Vec<f64> = subject.trial.times.iter().flat_map(|t| [0.0, 1.0, 4.0].map(|k| t + k * STEP)).collect();
    let Some(reliabilities) = subject.solve(&Plain("reliability"), &times) else { return };
    for ((r, hazard), time) in reliabilities.chunks(3).zip(hazards).zip(&subject.trial.times) {
        let [near, far] = [(1, STEP), (2, 4.0 * STEP)].map(|(k, step)| (r[0].value / r[k].value).ln() / step);
        let noise = r.iter().map(|r| r.error / r.value + ROUNDING).sum::<f64>() / STEP;
        // The two slopes differ by as much as the nearer does from the limit, even where that is approached as a root.
        // Only where the hazard is infinite, or rises from 0 as a small power, do they not settle.
        if (near - far).abs() < 0.01 * near.abs() + noise && noise.is_finite() {
            let slope = Number { value: near, error: 4.0 * (near - far).abs() + 6.0 * noise };
            let holds = hazard.agrees_with(slope, 0.0) || hazard.value.is_infinite() && near > far;
            subject.expect(KIND, holds, &Plain("hazard"), || format!("at {time}: {hazard:?} against {slope:?}"));
        }
    }
}

fn mttf_is_the_integral_of_reliability(subject: &Subject, mttf: Number) {
    const MEANS: f64 = 30.0;
    let end = [MEANS * mttf.value];
    if !(end[0] > 0.0 && mttf.value < HORIZON) {
        return;
    }
    let Some(left) = subject.solve(&Plain("reliability"), &end) else { return };
    if let Some(total) = subject.solve(&integral("reliability"), &end) {
        let beyond = (left[0].value + left[0].error + ROUNDING) * MEANS * end[0];
        subject
            .expect(KIND, mttf.agrees_with(total[0], beyond), &Plain("mttf"), || format!("{mttf:?} against {total:?}"));
    }
}

/// Whether it is sure to be near its long run after some tens of cycles.
fn settles_soon(drawn: &Drawn) -> bool {
    match drawn {
        Drawn::Blocks(diagram) => diagram
            .components
            .iter()
            .all(|own| own.repair.is_some() && own.rules.coverage.is_none_or(|coverage| coverage.1.is_some())),
        Drawn::States(chart) => chart.states.iter().all(|state| !state.exits.is_empty()),
        Drawn::Errors(_) | Drawn::Growth(_) => false,
    }
}

fn a_late_average_nears_the_long_run(subject: &Subject, steady: Number) {
    /// Every period that is drawn divides this.
    const LATE: f64 = 7_200.0;
    /// What a part of a cycle, or a slow drift out of step, may leave in an average over that long.
    const NEAR: f64 = 0.05;
    let times = [LATE, 2.0 * LATE, 3.0 * LATE];
    let Some(totals) =
        settles_soon(subject.drawn).then(|| subject.solve(&integral("unavailability"), &times)).flatten()
    else {
        return;
    };
    let [earlier, late] = [0, 1].map(|k| (totals[k + 1].value - totals[k].value) / LATE);
    let average = Number { value: late, error: (totals[1].error + totals[2].error) / LATE };
    let holds = steady.agrees_with(average, NEAR + 10.0 * (late - earlier).abs());
    subject.expect(KIND, holds, &Plain("steady_unavailability"), || format!("{steady:?} against {average:?}"));
}

/// The mean of the down time is the integral of its chance of exceeding x. That jumps only on the lattice, so each of the
/// first cells takes a Gauss rule. Beyond them, a falling curve is between its values at the ends of a step.
fn down_time_has_its_mean(subject: &Subject, steady: Option<&[Number]>) {
    const GAUSS_CELLS: f64 = 24.0;
    const RULE_ERROR: f64 = 3e-3;
    const FURTHER_STEPS: u32 = 12;
    let (period, unit) = (subject.trial.times[2], subject.style.unit);
    let near = period.min(GAUSS_CELLS * LATTICE);
    let cells = (0..(near / LATTICE) as u32).map(f64::from);
    let nodes: Vec<f64> =
        cells.flat_map(|k| [-1.0, 1.0].map(|side| LATTICE * (k + 0.5 + side / 12_f64.sqrt()))).collect();
    let steps: Vec<f64> =
        (0..=FURTHER_STEPS).map(|k| near * (period / near).powf(f64::from(k) / f64::from(FURTHER_STEPS))).collect();
    let downtimes: Vec<f64> = nodes.iter().chain(&steps).map(|ticks| ticks / unit).collect();
    let request = Period::new(period / unit).steady(steady.is_some()).downtimes(&downtimes);
    let Ok(solved) = request.solve(&subject.model, &subject.options().tolerance(1e-5)) else { return };
    let chances: Vec<f64> = solved.chances.iter().map(|chance| chance.value.unwrap()).collect();
    let (at_nodes, at_steps) = chances.split_at(nodes.len());
    let body = 0.5 * LATTICE * at_nodes.iter().sum::<f64>();
    let [most, least] =
        [0, 1].map(|end| steps.windows(2).zip(&at_steps[end..]).map(|(x, p)| (x[1] - x[0]) * p).sum::<f64>());
    let unsure = period
        * solved
            .chances
            .iter()
            .map(|chance| chance.error * if chance.simulated { WIDENING } else { 1.0 })
            .fold(0.0, f64::max);
    let mean = Number { value: body + 0.5 * (most + least), error: 0.5 * (most - least) + unsure };
    let expected = match steady {
        Some(share) => Some(Number { value: period * share[0].value, error: period * share[0].error }),
        None => subject.solve(&integral("unavailability"), &[period]).map(|total| total[0]),
    };
    if let Some(expected) = expected {
        let holds = mean.agrees_with(expected, RULE_ERROR * (body + LATTICE * at_nodes[0]) + ROUNDING * period);
        let question = Question::DowntimeExceeds { x: 0.0, steady: steady.is_some() };
        subject.expect(KIND, holds, &question, || format!("in {period} the mean is {mean:?} against {expected:?}"));
    }
}

//! Random machines with timers and bounded durations, on whole grids of times, for the honesty test.

use crate::cells::{Curve, Duration, Race, Rule};
use crate::honesty::{Trial, between, pick};
use crate::support::model;
use laguerre::Random;

/// The reference is solved with two numbers of nodes. Its error is taken as this many times their difference.
const NODES: [usize; 2] = [14, 20];
const MARGIN: f64 = 2.0;
/// The x of `interval_reliability`, in steps.
const MISSION: u32 = 3;

fn steps(random: &mut Random, most: u32) -> u32 {
    1 + (random.uniform() * f64::from(most)) as u32
}

/// Any law but a fixed one, on a scale of up to `most` steps.
fn random_duration(random: &mut Random, most: u32) -> Duration {
    let (scale, start) = (f64::from(3 + steps(random, most)), steps(random, most) - 1);
    let middle = start + steps(random, most);
    let choices = [
        Duration::Uniform(start, middle),
        Duration::Triangular(start, middle, middle + steps(random, most)),
        Duration::Weibull { shape: pick(random, &[1.0, 2.0, 2.5, 3.0, 3.5]), scale },
        Duration::Erlang { stages: steps(random, 4), mean: scale },
        Duration::Lognormal { median: scale, sigma: pick(random, &[0.25, 0.5, 0.75]) },
        Duration::Gompertz { shape: pick(random, &[0.05, 0.5]), scale },
    ];
    pick(random, &choices)
}

/// State 0 is up, and ends by a failure or a timer. States 1 and 2 are down, and one may lead to the other.
fn races(random: &mut Random) -> [Race; 3] {
    let run = Race(vec![(random_duration(random, 40), 1), (Duration::Fixed(steps(random, 25)), 2)]);
    let mut down = |other: usize| {
        let (fixed, free) = (Duration::Fixed(steps(random, 6)), random_duration(random, 6));
        match steps(random, 5) {
            1 | 2 => Race(vec![(fixed, 0)]),
            3 | 4 => Race(vec![(free, 0)]),
            _ => Race(vec![(free, 0), (fixed, other)]),
        }
    };
    [run, down(2), down(1)]
}

fn reference(nodes: usize, races: &[Race], measure: &str, times: &[f64], step: f64) -> Vec<f64> {
    let (rule, run, cells) = (Rule::new(nodes), &races[0], times[times.len() - 1] as usize + 1);
    let up = || Curve::new(&rule, races, cells, |t| run.survival(t));
    let on_grid = |f: &dyn Fn(f64) -> f64| times.iter().map(|&t| f(t)).collect();
    match measure {
        "availability" => {
            let up = up();
            on_grid(&|t| up.at(t))
        }
        "average(availability)" => {
            let up = up();
            on_grid(&|t| up.integral(t) / t)
        }
        "failures" => {
            let ended = Curve::new(&rule, races, cells, |t| 1.0 - run.survival(t));
            on_grid(&|t| ended.at(t))
        }
        "mean_available_time" => {
            let (up, left) = (up(), Curve::new(&rule, races, cells, |t| rule.tail(t, |age| run.survival(age))));
            on_grid(&|t| if up.at(t) < 1e-3 { f64::NAN } else { step * left.at(t) / up.at(t) })
        }
        _ => {
            let lasting = Curve::new(&rule, races, cells, |t| run.survival(t + f64::from(MISSION)));
            on_grid(&|t| lasting.at(t))
        }
    }
}

/// Up to some hundreds of cycles. Half the times are whole steps, where the jumps are.
pub fn timers(random: &mut Random, most_steps: f64) -> Trial {
    let (digits, exponent) = pick(random, &[(1, 0), (4, 0), (24, 0), (1, -1), (25, -2), (7, -4), (36, 2)]);
    let typed = |steps: f64| format!("{}e{exponent}", steps * f64::from(digits));
    let races = races(random);
    let mut text = "model = 'states'\ninitial = 's0'\n".to_owned();
    text += "states = { s0 = { up = true }, s1 = { up = false }, s2 = { up = false } }\ntransitions = [";
    for (from, race) in races.iter().enumerate() {
        for (duration, to) in &race.0 {
            text +=
                &format!("{{ from = 's{from}', to = 's{to}', after = '{}' }}, ", duration.spelled(digits, exponent));
        }
    }
    text += "]";
    let mission = format!("interval_reliability(x = {})", typed(f64::from(MISSION)));
    let measures =
        ["availability", "availability", "average(availability)", "failures", "mean_available_time", &mission];
    let measure = pick(random, &measures).to_owned();

    let spacing = (between(random, 60.0, most_steps) / 60.0).floor();
    let on_grid = (1..=60).map(|k| spacing * f64::from(k));
    let times: Vec<f64> = on_grid.flat_map(|t| [t - pick(random, &[0.125, 0.5, 0.875]), t]).collect();
    let [rough, fine] = NODES.map(|nodes| reference(nodes, &races, &measure, &times, typed(1.0).parse().unwrap()));
    let mut truth = Vec::new();
    for k in (0..times.len()).filter(|&k| fine[k].is_finite()) {
        // The two may agree by chance at one time, but not at its neighbours as well.
        let nearby = k.saturating_sub(2)..times.len().min(k + 3);
        let difference = nearby.map(|j| (fine[j] - rough[j]).abs()).fold(0.0, f64::max);
        let rounding = f64::EPSILON * (20.0 + 0.25 * times[k]) * fine[k].abs().max(1.0);
        truth.push((typed(times[k]).parse().unwrap(), fine[k], MARGIN * difference + rounding));
    }
    Trial { model: model(&text), description: text, measure, truth }
}

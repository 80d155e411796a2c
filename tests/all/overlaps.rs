//! Random machines whose clocks overlap, for the honesty test.

use crate::honesty::{Opaque, Trial, between, pick};
use crate::support::{measure, model};
use laguerre::{Blocks, Component, Law, Method, Model, Options, Random, Structure};

fn reference(model: &Model, name: &str, method: Method, times: &[f64]) -> Vec<(f64, f64, f64)> {
    let solve = |method| model.solve(&[measure(name)], times, &Options::default().method(method));
    // Uniformisation refuses the mean of a very stiff chain. The default method then solves that same chain.
    let values = solve(method).or_else(|_| solve(Method::Laguerre)).unwrap().results.remove(0);
    times.iter().zip(values).map(|(&t, value)| (t, value.value.unwrap(), value.error)).collect()
}

/// Erlang laws against uniformisation. All but one class in six hide their form, and so take the general paths.
fn hidden_erlangs(random: &mut Random, class: u64) -> Trial {
    let (scale, share) = (between(random, 1e-3, 1e4), between(random, 1e-3, 0.3));
    let mut stages = || 2 + (random.uniform() * 3.0) as u32;
    let laws =
        [(stages(), scale), (stages(), share * scale), (stages(), 0.625 * scale), (stages(), 2.0 * share * scale)];
    let build = |hide: bool| {
        let law = |k: usize| {
            let law = Law::erlang(laws[k].0 as _, f64::from(laws[k].0) / laws[k].1).unwrap();
            if hide { Law::custom(Opaque(law)).unwrap() } else { law }
        };
        let (unit, other) = (Component::new(law(0)).repair(law(1)), Component::new(law(2)).repair(law(3)));
        let bank = |component: Component| Blocks::new("a".into()).with("a", component);
        let memoryless = Component::new(Law::exponential(1.0 / scale).unwrap()).repair(law(1));
        match class {
            0 => bank(unit.count(2).needed(1).standby(true).crews(1)),
            1 => bank(unit.count(2).needed(1).crews(1)),
            2 => bank(unit.count(3).needed(1).standby(true).crews(1)),
            3 => bank(memoryless.count(5).needed(3).crews(2)),
            _ => Blocks::new(Structure::Parallel(vec!["a".into(), "b".into()])).with("a", unit).with("b", other),
        }
        .downtime_cost(3.0)
        .build()
        .unwrap()
    };
    let of_failure = ["unreliability", "reliability", "hazard", "mttf"];
    let of_repair = ["unavailability", "failures", "average(availability)", "steady_unavailability", "cost_rate"];
    // Only the first failure of independent units depends on both their ages.
    let name = if class < 4 && random.uniform() < 0.5 { pick(random, &of_repair) } else { pick(random, &of_failure) };
    let times: Vec<f64> = (0..4).map(|_| scale * between(random, 0.05, 10.0)).collect();
    Trial {
        description: format!("class {class}, Erlang stages and means {laws:?}"),
        model: build(class != 5),
        measure: name.into(),
        truth: reference(&build(false), name, Method::Uniformization, &times),
    }
}

/// Two independent units written as one machine, against the product of their own curves. Erlang laws have only a few
/// different remainders, and these laws have infinitely many.
fn independent_pair(random: &mut Random) -> Trial {
    let scale = between(random, 1e-3, 1e4);
    let mut law = |mean: f64| {
        let laws = [
            format!("weibull(shape = {}, mean = {mean:e})", pick(random, &[0.8, 1.2, 1.5, 2.0, 3.0])),
            format!("lognormal(mean = {mean:e}, cv = {})", pick(random, &[0.5, 1.0, 2.0])),
            format!("gamma(mean = {mean:e}, cv = {})", pick(random, &[0.6, 0.8, 1.2])),
            format!("loglogistic(shape = 3, scale = {mean:e})"),
        ];
        laws[(random.uniform() * 4.0) as usize].clone()
    };
    let laws = [[law(scale), law(scale / 32.0)], [law(scale / 2.0), law(scale / 256.0)]];
    let mut transitions = Vec::new();
    for (state, unit) in (0..4).flat_map(|state| [(state, 0), (state, 1)]) {
        let (is_down, to) = (state >> unit & 1, state ^ 1 << unit);
        let after = &laws[unit][is_down];
        transitions
            .push(format!("{{ from = 's{state}', to = 's{to}', after = '{after}', clock = 'c{unit}{is_down}' }}"));
    }
    let states = "s0 = { up = true }, s1 = { up = true }, s2 = { up = true }, s3 = { up = false }";
    let text = format!(
        "model = 'states'\ninitial = 's0'\nstates = {{ {states} }}\ntransitions = [{}]",
        transitions.join(", ")
    );
    let [a, b] = laws.map(|[lifetime, repair]| format!("{{ lifetime = '{lifetime}', repair = '{repair}' }}"));
    let apart = model(&format!("model = 'blocks'\nstructure = 'parallel(a, b)'\n[components]\na = {a}\nb = {b}"));
    let name = pick(random, &["unavailability", "unavailability", "failures", "steady_unavailability"]);
    let times = [1.0, 2.0, 4.0].map(|factor| factor * scale * between(random, 0.5, 1.0));
    Trial {
        model: model(&text),
        description: text,
        measure: name.into(),
        truth: reference(&apart, name, Method::Laguerre, &times),
    }
}

/// Each class in turn.
pub fn overlaps(seed: u64) -> Trial {
    let random = &mut Random::new(seed);
    match seed % 9 {
        class @ 0..6 => hidden_erlangs(random, class),
        6 | 7 => hidden_erlangs(random, 1 + 3 * (seed % 2)),
        _ => independent_pair(random),
    }
}

//! Optima, sensitivities, importances and bands.

use crate::support::{assert_agrees_with, assert_covers, assert_mentions, model, run, solve, with_threads};
use laguerre::fit::{Columns, FitOptions, History};
use laguerre::output::{Format, Render};
use laguerre::{Derivative, Goal, Law, Method, ModelFile, Optimum, Options, Place, Random, Study, Sweep};

fn file(text: &str) -> ModelFile {
    text.parse().unwrap()
}

/// Age replacement that takes no time, and costs a fifth of a failure.
fn replacement(lifetime: &str) -> ModelFile {
    file(&format!(
        "model = 'states'\ninitial = 'run'\nstates.run.up = true\nparameters.T = 500\ntransitions = [
        {{ from = 'run', to = 'run', after = '{lifetime}', cost = 5 }},
        {{ from = 'run', to = 'run', after = 'deterministic(value = T)', cost = 1 }}]"
    ))
}

/// A model whose cost rate is any expression in a and b.
fn costing(expression: &str) -> ModelFile {
    file(&format!(
        "model = 'states'\ninitial = 'run'\nstates.run = {{ up = true, cost = '{expression}' }}\nparameters = {{ a = 1, b = 1 }}
        transitions = [{{ from = 'run', to = 'run', after = 'exponential(rate = 1)' }}]"
    ))
}

fn cheapest(file: &ModelFile, over: &[(&str, f64, f64)]) -> Optimum {
    let goal =
        over.iter().fold(Goal::minimize("cost_rate"), |goal, &(name, low, high)| goal.over(name, low, high).unwrap());
    goal.solve(file, &Options::default()).unwrap()
}

#[track_caller]
fn assert_best(optimum: &Optimum, truths: &[f64], within: f64) {
    for (best, truth) in optimum.parameters.iter().zip(truths) {
        assert!(
            (best.value - truth).abs() <= best.error() && best.error() <= within * truth,
            "{best:?} is not {truth}"
        );
    }
}

#[test]
fn the_best_age_of_replacement_matches_barlow_and_proschans_condition() {
    let optimum = cheapest(&replacement("weibull(shape = 2.5, scale = 1000)"), &[("T", 50.0, 3000.0)]);
    assert_best(&optimum, &[493.046_957_596_634_1], 1e-5);
    assert_covers(&[optimum.value], &[0.003_462_042_738_789_268_7], 1e-15);
}

#[test]
fn replacement_that_does_not_pay_is_said_not_to() {
    for (lifetime, place) in [("exponential(mean = 1000)", Place::UpperBound), ("exponential(mean = 20)", Place::Flat)]
    {
        let optimum = cheapest(&replacement(lifetime), &[("T", 50.0, 3000.0)]);
        assert_eq!((optimum.parameters[0].place, optimum.parameters[0].value), (place, 3000.0));
        assert_mentions(&optimum.render(Format::Table), &["replacement does not pay"]);
    }
}

#[test]
fn a_wide_local_optimum_does_not_hide_a_narrow_better_one() {
    assert_best(
        &cheapest(&costing("1 + min((a - 3)^2 / 100 + 0.1, 9 * (a - 8.1)^2)"), &[("a", 0.0, 10.0)]),
        &[8.1],
        1e-5,
    );
}

#[test]
fn two_parameters_are_found_along_a_valley_and_not_where_it_has_no_end() {
    let over = [("a", 0.0, 5.0), ("b", 0.0, 5.0)];
    assert_best(&cheapest(&costing("1 + (a - 1.3)^2 + 30 * (b - 2 * a)^2"), &over), &[1.3, 2.6], 1e-4);
    let endless = cheapest(&costing("1 + (a + b - 5.3)^2"), &over);
    assert!(endless.parameters.iter().all(|best| best.place == Place::TradeOff), "{:?}", endless.parameters);
}

#[test]
fn a_bound_of_zero_does_not_hide_an_optimum_at_a_small_scale() {
    let optimum = cheapest(&replacement("weibull(shape = 2.5, scale = 1000)"), &[("T", 0.0, 1e7)]);
    assert_best(&optimum, &[493.046_957_596_634_1], 1e-5);
    assert_best(&cheapest(&costing("1 + (a - 2.5)^2"), &[("a", 0.0, 1e9)]), &[2.5], 1e-5);
}

#[test]
fn an_optimum_is_followed_along_the_edge_of_the_valid_values() {
    // A budget of a + 2 b <= 9.7 is best spent half on each.
    let optimum = cheapest(&costing("100 - a * b + 0 * sqrt(9.7 - a - 2 * b)"), &[("a", 1.0, 10.0), ("b", 1.0, 10.0)]);
    assert_best(&optimum, &[4.85, 2.425], 1e-3);
    assert!(optimum.parameters.iter().all(|best| best.place == Place::Edge), "{:?}", optimum.parameters);
    assert_covers(&[optimum.value], &[100.0 - 4.85 * 2.425], 1e-13);
}

const BANK: &str = "model = 'blocks'\nstructure = 'a'\ndowntime_cost = 100\nparameters = { units = 2, mttr = 1 }
    components.a = { lifetime = 'exponential(mean = 9)', repair = 'exponential(mean = mttr)', count = 'units', needed = 1, failure_cost = 1 }";

#[test]
fn a_count_is_optimised_over_whole_numbers() {
    // The cost rate is units / 10 + 100 / 10^units.
    let optimum = cheapest(&file(BANK), &[("units", 1.0, 8.0)]);
    assert!(optimum.parameters[0].is_whole);
    assert_best(&optimum, &[3.0], 0.0);
}

fn study(file: &ModelFile, sweep: Sweep) -> Study {
    sweep.solve(file, &Options::default()).unwrap()
}

fn derivatives(file: &ModelFile, measure: &str, times: &[f64]) -> Vec<Vec<Derivative>> {
    let sweep = Sweep::new().measures([measure]).times(times).sensitivities(true);
    let study = sweep.solve(file, &Options::default().tolerance(1e-12)).unwrap();
    study.runs[0].sensitivities.iter().map(|own| own.derivatives[0].clone()).collect()
}

#[track_caller]
fn assert_slope(derivative: Derivative, truth: f64) {
    let (value, error) = derivative.known().unwrap_or_else(|| panic!("{derivative:?}"));
    assert!((value - truth).abs() <= error && error <= 1e-5 * truth.abs(), "{derivative:?} is not {truth}");
}

#[test]
fn derivatives_match_differences_of_inversions_at_256_bits() {
    let unit = file(
        "model = 'blocks'\nstructure = 'a'\nparameters = { k = 1.5, mttr = 4 }
        components.a = { lifetime = 'weibull(shape = k, scale = 100)', repair = 'lognormal(mean = mttr, cv = 1)' }",
    );
    let found = derivatives(&unit, "availability", &[60.0]);
    assert_slope(found[0][0], 0.002_445_599_034_654_281_3);
    assert_slope(found[1][0], -0.008_782_649_265_623_907);
}

#[test]
fn counts_kinks_and_jumps_are_named_and_a_kink_nearby_is_not() {
    let of_bank = derivatives(&file(BANK), "steady_unavailability", &[]);
    assert_eq!(of_bank[0][0], Derivative::Whole);
    assert_slope(of_bank[1][0], 2.0 * 0.1 * 0.09);

    let of_cost = derivatives(&costing("max(a, 1) + max(3 * b, 2.997)"), "cost_rate", &[]);
    assert_eq!(of_cost[0][0], Derivative::Kink);
    assert_slope(of_cost[1][0], 3.0);
    // The first replacement is due at the very time asked for.
    assert_eq!(derivatives(&replacement("exponential(mean = 1000)"), "cost", &[500.0])[0][0], Derivative::Kink);
}

#[test]
fn a_parameter_that_matters_on_a_far_smaller_scale_than_its_own_has_no_kink() {
    let unit = file(
        "model = 'blocks'\nstructure = 'a'\nparameters = { z = 0, p = 0.999999 }
        components.a.lifetime = 'exponential(rate = z + (1 - p) / 1000)'",
    );
    let found = derivatives(&unit, "mttf", &[]);
    assert_slope(found[0][0], -1e18);
    assert_slope(found[1][0], 1e15);
}

const VALVES_AND_PUMPS: &str = "model = 'blocks'\nstructure = 'parallel(series(v1, p1), series(v2, p2))'\n[components]
    v1.lifetime = 'exponential(rate = -log(0.6))'\np1.lifetime = 'exponential(rate = -log(0.4))'
    v2.lifetime = 'exponential(rate = -log(0.5))'\np2.lifetime = 'exponential(rate = -log(0.3))'";

#[test]
fn importances_match_those_found_by_hand() {
    let diagram = model(VALVES_AND_PUMPS);
    let truths =
        [("birnbaum", 0.51), ("criticality", 9.0 / 19.0), ("risk_achievement", 25.0 / 19.0), ("risk_reduction", 1.9)];
    for (name, truth) in truths {
        assert_covers(&solve(&diagram, &format!("{name}(p1)"), &[1.0]), &[truth], 1e-15);
    }
    assert_agrees_with(Method::Simulation, &diagram, &["birnbaum(v2)", "risk_reduction(p2)"], &[0.5]);
}

#[test]
fn like_components_and_repeated_ones_are_ranked_under_their_own_names() {
    let like = "{ lifetime = 'exponential(rate = 1e-3)', repair = 'exponential(rate = 1)' }";
    let text = format!(
        "model = 'blocks'\nstructure = 'series(s, at_least(2, a, b, c), parallel(s, a))'
        components = {{ a = {like}, b = {like}, c = {like}, s = {like} }}"
    );
    let (diagram, q) = (model(&text), 1e-3 / 1.001);
    assert_covers(&solve(&diagram, "birnbaum(b)", &[100.0]), &[(1.0 - q) * 2.0 * q * (1.0 - q)], 1e-15);
    let two_down = 3.0 * q * q * (1.0 - q) + q * q * q;
    assert_covers(&solve(&diagram, "risk_reduction(s)", &[100.0]), &[(q + (1.0 - q) * two_down) / two_down], 1e-14);
    let table = study(&file(&text), Sweep::new().times(&[100.0]).importance(true)).render(Format::Table);
    let ranking = table.lines().skip_while(|line| !line.contains("criticality")).nth(1).unwrap();
    assert_eq!(ranking.split_whitespace().nth(1), Some("s"));
}

fn uncertain(law: &str) -> ModelFile {
    file(&format!(
        "model = 'blocks'\nstructure = 'a'\nparameters = {{ mtbf = 500, mttr = 5 }}\nuncertainty = {{ {law} }}
        components.a = {{ lifetime = 'weibull(shape = 2, mean = mtbf)', repair = 'exponential(mean = mttr)' }}"
    ))
}

fn band_of(file: &ModelFile) -> Study {
    study(file, Sweep::new().measures(["steady_unavailability"]).band(0.9).unwrap())
}

#[test]
fn a_band_has_the_quantiles_of_a_monotone_function_of_correlated_parameters() {
    let laws = "mtbf = 'lognormal(median = 500, sigma = 0.3)', mttr = 'lognormal(median = 5, sigma = 0.4)'";
    let file = uncertain(&format!("{laws}, correlations = [['mtbf', 'mttr', 0.5]]"));
    let (low, high) = band_of(&file).runs[0].band.as_ref().unwrap().ranges[0][0].unwrap();
    let factor = (1.644_853_626_951_472 * (0.09_f64 + 0.16 - 0.12).sqrt()).exp();
    for (end, odds) in [(low, 0.01 / factor), (high, 0.01 * factor)] {
        assert!((end / (odds / (1.0 + odds)) - 1.0).abs() < 0.02, "{end}");
    }
    let on = |threads| with_threads(threads, || band_of(&file).render(Format::Csv));
    assert_eq!(on(1), on(3));
    assert_mentions(&study(&file, Sweep::new()).render(Format::Table), &["--band"]);
}

#[test]
fn invalid_draws_are_counted_and_a_parameter_that_is_set_is_held() {
    let mut file = uncertain("mtbf = 'normal(mean = 500, sd = 500)'");
    let study = band_of(&file);
    // A normal law is negative one deviation below its mean with probability 0.1587.
    assert!(study.runs[0].band.as_ref().unwrap().invalid.abs_diff(162) <= 1);
    assert_mentions(&study.warnings()[0], &["of 1024 draws are invalid", "mtbf"]);
    let few = Sweep::new().measures(["mttf"]).band(0.999).unwrap().draws(16).unwrap();
    assert_mentions(&few.solve(&file, &Options::default()).unwrap().warnings().concat(), &["too few"]);
    file.set("mtbf", 95.0).unwrap();
    assert_mentions(&band_of(&file).render(Format::Table), &["0.05", "Held at the values given: mtbf"]);
}

#[test]
fn the_band_of_a_fitted_log_covers_the_truth_as_often_as_it_says() {
    let (lifetime, repair) = (Law::weibull(1.8, 220.0).unwrap(), Law::lognormal(0.7, 1.0).unwrap());
    let (truth, folder) = (repair.mean() / (repair.mean() + lifetime.mean()), tempfile::tempdir().unwrap());
    let covers = |seed: &u64| {
        let (mut random, mut now, mut log) = (Random::new(*seed), 0.0, "start,end\n".to_owned());
        for _ in 0..50 {
            let start = now + lifetime.sample(&mut random);
            now = start + repair.sample(&mut random);
            log += &format!("{start},{now}\n");
        }
        let path = folder.path().join("log.csv");
        std::fs::write(&path, log).unwrap();
        let fitted = History::read(&path, &Columns::default()).unwrap().fit(&FitOptions::default()).unwrap();
        let sweep = Sweep::new().measures(["steady_unavailability"]).band(0.9).unwrap().draws(256).unwrap();
        let study = study(&file(&fitted.model_file().unwrap()), sweep);
        study.runs[0].band.as_ref().unwrap().ranges[0][0].is_some_and(|(low, high)| (low..=high).contains(&truth))
    };
    let covered = (0..500).filter(covers).count();
    println!("{covered} of 500 bands cover the truth");
    assert!((430..=470).contains(&covered), "{covered} of 500");
}

#[test]
fn the_commands_draw_what_they_find_and_refuse_what_they_cannot_do() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.toml"), uncertain("mtbf = 'lognormal(mean = 500, cv = 0.3)'").text().unwrap())
        .unwrap();
    let command = |line: &str| run(folder.path(), &line.split(' ').collect::<Vec<_>>());
    let printed =
        command("solve m.toml -m availability --band 0.9 --draws 128 --sensitivity --importance --report r.html");
    assert_eq!(printed.status, 0, "{}", printed.err);
    let report = std::fs::read_to_string(folder.path().join("r.html")).unwrap();
    assert_mentions(&report, &["90% band", "elasticity of availability", "criticality", "not numerical error"]);
    for (line, words) in [
        ("solve m.toml --band 90", "0.9"),
        ("solve two-state --band 0.9", "[uncertainty]"),
        ("solve two-state --importance", "block diagram"),
        ("solve m.toml -m birnbaum(b)", "component"),
        ("optimize m.toml --over mtbf=9:1 --minimize mttf", "lower bound"),
        ("optimize m.toml --over mtfb=1:9 --minimize mttf", "mtbf"),
        ("optimize m.toml --over mtbf=1:9 --minimize availability", "one time"),
    ] {
        let refused = command(line);
        assert_eq!(refused.status, 2, "{line}");
        assert_mentions(&refused.err, &[words]);
    }
}

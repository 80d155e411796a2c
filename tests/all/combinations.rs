//! Models in which two features meet, with answers by hand or by Takacs's formula.

use crate::support::{assert_covers, assert_mentions, model, number, run, solve};
use laguerre::{Goal, Law, Measure, Model, ModelFile, Options};

fn one_component(keys: &str) -> String {
    format!("model = 'blocks'\nstructure = 'a'\ncomponents.a = {{ {keys} }}\n")
}

fn up_and_down(lifetime: &str, ways_back: [&str; 2]) -> Model {
    let back = ways_back.map(|law| format!("{{ from = 'bad', to = 'ok', after = '{law}' }}")).join(", ");
    model(&format!(
        "model = 'states'\ninitial = 'ok'\nstates = {{ ok = {{ up = true }}, bad = {{ up = false }} }}
        transitions = [{{ from = 'ok', to = 'bad', after = '{lifetime}' }}, {back}]"
    ))
}

#[test]
fn down_time_counts_every_way_out_of_an_outage() {
    let timed = up_and_down("exponential(rate = 0.002)", ["exponential(rate = 0.25)", "deterministic(value = 2)"]);
    assert_covers(&solve(&timed, "downtime_exceeds(3.6)", &[720.0]), &[0.263_917_362_859_270_8], 1e-10);
    let raced = up_and_down("uniform(min = 0, max = 12)", ["exponential(rate = 0.25)", "gamma(shape = 3, mean = 2)"]);
    assert_covers(&solve(&raced, "downtime_exceeds(3)", &[24.0]), &[0.724_957_583_306_797_2], 1e-10);
}

#[test]
fn a_replacement_age_that_is_never_reached_changes_no_down_time() {
    let keys = "lifetime = 'uniform(min = 100, max = 300)', repair = 'deterministic(value = 8)', replace_at_age = 400";
    // Five lives must end within the 688 hours that are left: the Irwin-Hall law at 0.94.
    let five_failures = 0.94_f64.powi(5) / 120.0;
    let at = |period: f64| solve(&model(&one_component(keys)), "downtime_exceeds(36)", &[period]);
    assert_covers(&at(724.0), &[five_failures], 1e-14);
}

#[test]
fn tested_units_whose_cycles_all_take_two_tests_stay_in_step() {
    let keys = "lifetime = 'uniform(min = 4, max = 6)', repair = 'deterministic(value = 1)', test_every = 4";
    // Each cycle of 8 has both in repair for 1, and both failed from the later of their failures on, for 5/3.
    let pair = model(&one_component(&format!("{keys}, count = 2, needed = 1")));
    assert_covers(&solve(&pair, "steady_unavailability", &[]), &[1.0 / 3.0], 1e-15);
    // A unit is down from 5 at the earliest until 9. One that is a test ahead is down from 1 until 5, so never with it.
    let apart = format!(
        "model = 'blocks'\nstructure = 'parallel(a, b)'\ncomponents.a = {{ {keys} }}\ncomponents.b = {{ {keys}, age = 3 }}"
    );
    assert_covers(&solve(&model(&apart), "steady_unavailability", &[]), &[0.0], 1e-15);
}

#[test]
fn a_search_does_not_step_over_a_service() {
    let keys = "lifetime = 'exponential(mean = 100000)', repair = 'exponential(mean = 8)', replace_every = 720, \
                maintenance = 'deterministic(value = 4)'";
    assert_covers(&solve(&model(&one_component(keys)), "time_when(availability, 0.5)", &[8760.0]), &[720.0], 0.0);
}

#[test]
#[ignore = "takes minutes"]
fn a_search_does_not_step_over_the_pulse_of_a_narrow_law() {
    let unit = model(&one_component(
        "lifetime = 'truncated_normal(mu = 700, sigma = 0.1)', repair = 'gamma(mean = 3, cv = 0.1)'",
    ));
    // No repair has ended by the median of the first life.
    assert_covers(&solve(&unit, "time_when(availability, 0.5)", &[87_600.0]), &[700.0], 1e-14);
}

#[test]
fn a_unit_is_up_as_its_service_ends_in_any_unit_of_time() {
    for unit in [1.0, 24.0, 168.0, 8760.0, std::f64::consts::PI] {
        let (week, work) = (168.0 / unit, 10.0 / 60.0 / unit);
        let keys = format!(
            "lifetime = 'exponential(mean = {})', repair = 'exponential(mean = {})', replace_every = {week:?}, \
             maintenance = 'deterministic(value = {work})'",
            500.0 / unit,
            2.0 / unit
        );
        let ends: Vec<f64> = (1..=52).map(|k| (168.0 * f64::from(k) + 10.0 / 60.0) / unit).collect();
        assert_covers(&solve(&model(&one_component(&keys)), "availability", &ends), &[1.0; 52], 0.0);
    }
}

#[test]
fn a_tie_goes_to_the_first_transition_however_the_times_round() {
    let text = "model = 'states'\ninitial = 'a'\nstates = { a = { up = true }, b = { up = false }, c = { up = true } }
        transitions = [{ from = 'a', to = 'b', after = 'deterministic(value = 0.1 + 0.2)' },
                       { from = 'a', to = 'c', after = 'deterministic(value = 0.3)' }]";
    assert_covers(&solve(&model(text), "unavailability", &[0.3, 1.0]), &[1.0, 1.0], 0.0);
}

#[test]
fn an_optimum_is_found_among_the_jumps_of_a_total_cost() {
    let keys = "lifetime = 'weibull(shape = 2, scale = 1000)', repair = 'deterministic(value = 0)', \
                replace_every = 'interval', failure_cost = 50000, maintenance_cost = 100";
    let file: ModelFile = (one_component(keys) + "parameters.interval = 100").parse().unwrap();
    let goal = Goal::minimize("cost").at_time(8760.0).over("interval", 10.0, 190.0).unwrap();
    let optimum = goal.solve(&file, &Options::default()).unwrap();
    // With k equal periods the last service is just saved. The renewal function of this law is x^2 - x^4 / 3 + O(x^6).
    let cost = |k: f64| 100.0 * (k - 1.0) + 50_000.0 * k * ((8.76 / k).powi(2) - (8.76 / k).powi(4) / 3.0);
    let best = (47..876).map(f64::from).min_by(|a, b| cost(*a).total_cmp(&cost(*b))).unwrap();
    assert!((optimum.parameters[0].value - 8760.0 / best).abs() < 1e-6, "{:?}", optimum.parameters);
    assert!((optimum.value.value.unwrap() / cost(best) - 1.0).abs() < 1e-6);
}

#[test]
fn planned_work_of_no_length_is_down_for_an_instant_only_if_it_can_take_time() {
    let serviced = |work: &str| {
        model(&one_component(&format!(
            "lifetime = 'deterministic(value = 99)', replace_at_age = 5, maintenance = '{work}'"
        )))
    };
    let (never, sometimes) = (serviced("deterministic(value = 0)"), serviced("empirical(values = [0, 1])"));
    assert_covers(&solve(&never, "interval_reliability(4)", &[3.0]), &[1.0], 0.0);
    assert_covers(&solve(&sometimes, "interval_reliability(4)", &[3.0]), &[0.0], 0.0);
    assert_covers(&solve(&sometimes, "availability", &[5.0]), &[0.5], 0.0);
    assert_eq!(number(&sometimes, "mttf"), f64::INFINITY);
}

#[test]
fn probable_slips_are_warned_of_and_the_model_still_solves() {
    let left_out = one_component("lifetime = 'exponential(mean = 9)', repair = 'exponential(mean = 1)'")
        + "components.spare = { lifetime = 'exponential(mean = 9)' }";
    let unreached = "model = 'states'\ninitial = 'a'\nstates = { a = { up = true }, lost = { up = false } }";
    let unmended = one_component("lifetime = 'exponential(mean = 9)', test_every = 3");
    let off_calendar = one_component(
        "lifetime = 'exponential(rate = 0)', repair = 'deterministic(value = 0)', test_every = 100, test_coverage = 0.9, \
         full_test_every = 250",
    );
    let folder = tempfile::tempdir().unwrap();
    for (text, words, availability) in [
        (&left_out[..], &["warning", "m.toml", "leaves out `spare`"][..], 0.9),
        (unreached, &["warning", "`lost`"], 1.0),
        (&unmended, &["warning", "test_every but no repair for `a`"], 0.0),
        (&off_calendar, &["warning", "full_test_every", "`a`"], 1.0),
    ] {
        std::fs::write(folder.path().join("m.toml"), text).unwrap();
        let result = run(folder.path(), &["solve", "m.toml", "-m", "steady_availability", "--format", "json"]);
        assert_mentions(&result.err, words);
        assert_eq!(result.status, 0);
        assert!(
            (result.json()["measures"]["steady_availability"]["value"].as_f64().unwrap() - availability).abs() < 1e-14
        );
    }
}

#[test]
fn no_built_in_example_has_a_slip() {
    for (name, _) in laguerre::catalog::EXAMPLES {
        assert_eq!(ModelFile::example(name).unwrap().model().unwrap().warnings(), [] as [String; 0], "{name}");
    }
}

#[test]
fn a_growth_model_has_the_levels_that_a_late_starting_lifetime_reaches() {
    let growth = model(
        "model = 'tokuno-yamada'\nlifetime = 'uniform(min = 10, max = 11)'
        other_failures = { lifetime = 'uniform(min = 100, max = 200)' }",
    );
    assert_covers(&solve(&growth, "corrected_faults", &[25.0, 35.0]), &[2.0, 3.0], 1e-15);
}

#[test]
fn a_discounted_cost_covers_what_lies_past_its_last_date() {
    let serviced =
        model(&one_component("lifetime = 'exponential(rate = 1)', replace_every = 6, maintenance_cost = 100"));
    assert_covers(&solve(&serviced, "discounted_cost(0.5)", &[]), &[100.0 / 3.0_f64.exp_m1()], 1e-15);
}

#[test]
fn a_stay_of_just_the_age_asked_for_is_no_older() {
    let unit = model(
        "model = 'sumita-shanthikumar'\nmax_errors = 1\ninitial = 1\nafter_repair = { '0' = 1 }
        lifetime = 'empirical(values = [2.5, 7.5])'\nrepair = 'deterministic(value = 2)'",
    );
    assert_covers(&solve(&unit, "probability(age_at_most = 1)", &[1.0, 3.5, 3.6]), &[1.0, 0.5, 0.0], 1e-15);
}

#[test]
fn a_density_that_is_infinite_as_a_repair_ends_gives_finitely_many_failures() {
    let tested = "lifetime = 'weibull(shape = 0.8, scale = 6)', repair = 'deterministic(value = 2)', test_every = 4";
    let alone = solve(&model(&one_component(tested)), "failures", &[16.0]);
    // Beside a component that has failed for good by 1e-9, it is the system.
    let pair = format!(
        "model = 'blocks'\nstructure = 'parallel(a, b)'\ncomponents.a = {{ {tested} }}
        components.b = {{ lifetime = 'uniform(min = 0, max = 1e-9)' }}"
    );
    let (in_pair, alone) = (solve(&model(&pair), "failures", &[16.0])[0], alone[0]);
    assert!(in_pair.error < 1e-9, "{in_pair:?}");
    assert!((in_pair.value.unwrap() - alone.value.unwrap()).abs() <= in_pair.error + alone.error);
}

#[test]
fn a_tested_unit_fails_finitely_often_wherever_its_repair_puts_an_infinite_density() {
    // The repair ends within the period, a period later, as the long run's period starts, and several periods later.
    for (repair, is_exact) in [(1.0, true), (4.5, true), (2.0, false), (6.001, false), (8.0, false), (12.5, false)] {
        let found = |structure: &str| {
            let text = format!(
                "model = 'blocks'\nstructure = '{structure}'
                components.a = {{ lifetime = 'weibull(shape = 0.8, scale = 6)', \
                repair = 'deterministic(value = {repair})', test_every = 4, first_test = 2 }}
                components.b = {{ lifetime = 'exponential(rate = 1e-30)', repair = 'exponential(rate = 1)' }}"
            );
            let measures = [Measure::FailureFrequency, Measure::Failures];
            model(&text).solve(&measures, &[100.0], &Options::default()).unwrap().results.concat()
        };
        // Alone, its failures are counted by the cycle. Beside one that all but never fails, their density is integrated.
        for (alone, in_series) in found("a").into_iter().zip(found("series(a, b)")) {
            let truth = alone.value.unwrap();
            assert!(in_series.error < truth * if is_exact { 1e-8 } else { 0.02 }, "{repair}: {in_series:?}");
            assert!(
                (in_series.value.unwrap() - truth).abs() <= in_series.error + alone.error,
                "{repair}: {in_series:?}"
            );
        }
    }
}

#[test]
fn a_sum_of_fixed_times_lasts_through_the_end_of_its_first_term() {
    let law: Law = "sum(deterministic(value = 3 * 0.1), deterministic(value = 4))".parse().unwrap();
    assert_eq!([law.survival(0.3), law.cdf(0.3)], [1.0, 0.0]);
}

#[test]
fn a_density_is_finite_a_rounding_after_its_pole() {
    let law: Law = "sum(deterministic(value = 1.5), weibull(shape = 0.8, scale = 1))".parse().unwrap();
    let (time, age) = (1.5_f64.next_up(), f64::EPSILON);
    assert!((law.density(time) / (0.8 * age.powf(-0.2)) - 1.0).abs() < 1e-9);
}

#[test]
fn a_late_round_time_is_read_at_the_very_start_of_an_infinite_density() {
    let waiting = model(
        "model = 'states'\ninitial = 'stored'\nstates = { stored.up = true, running.up = true, down.up = false }\n\
         transitions = [\n\
         { from = 'stored', to = 'running', after = 'deterministic(value = 1000)' },\n\
         { from = 'running', to = 'down', after = 'weibull(shape = 0.5, scale = 2)' },\n\
         { from = 'down', to = 'running', after = 'deterministic(value = 1)' }]",
    );
    let truth = [1.0, 1.0, f64::exp(-0.5_f64.sqrt())];
    assert_covers(&solve(&waiting, "availability", &[0.001, 1000.0, 1001.0]), &truth, 1e-15);

    let replaced = model(
        "model = 'blocks'\nstructure = 'a'\n\
         components.a = { lifetime = 'weibull(shape = 0.5, scale = 2)', repair = 'deterministic(value = 1)', replace_every = 3 }",
    );
    assert_covers(&solve(&replaced, "availability", &[1.0, 19.0, 3001.0]), &[truth[2]; 3], 1e-15);
}

#[test]
fn a_hazard_is_not_sure_of_a_quotient_of_chances_that_underflow() {
    let keys = "lifetime = 'sum(deterministic(value = 5), lognormal(median = 5, sigma = 0.05))', \
                repair = 'exponential(mean = 1)', count = 3";
    let options = Options::default().method(laguerre::Method::Laguerre);
    let found = model(&one_component(keys)).solve(&[Measure::Hazard], &[20.0], &options).unwrap().results[0][0];
    // Three lognormal hazards at the age 15, by the asymptotic series of Mills's ratio.
    let z = 3.0_f64.ln() / 0.05;
    let mills = (1..8).rev().fold(1.0, |rest, k| 1.0 - f64::from(2 * k - 1) / (z * z) * rest) / z;
    let truth = 3.0 / (15.0 * 0.05 * mills);
    assert!((found.value.unwrap() - truth).abs() <= found.error, "{found:?} against {truth}");
}

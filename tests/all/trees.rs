//! Open-PSA fault trees. The values are the format's own formulas.

use crate::support::{assert_covers, assert_mentions, model, refusal, run, solve};
use laguerre::Options;

const NOW: &str = "<system-mission-time/>";

fn floats(values: &[f64]) -> String {
    values.iter().map(|value| format!("<float value='{value}'/>")).collect()
}

fn events(names: &str) -> String {
    names.split(' ').map(|name| format!("<event name='{name}'/>")).collect()
}

fn basic(name: &str, expression: &str) -> String {
    format!("<define-basic-event name='{name}'>{expression}</define-basic-event>\n")
}

/// The formula is on line 3, and the rest begins on line 4.
fn tree(formula: &str, rest: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<!DOCTYPE opsa-mef><opsa-mef><define-fault-tree name='t'>\n\
         <define-gate name='top'>{formula}</define-gate>\n{rest}</define-fault-tree></opsa-mef>"
    )
}

fn three() -> String {
    [("a", 0.1), ("b-2", 0.2), ("c", 0.3)].map(|(name, chance)| basic(name, &floats(&[chance]))).concat()
}

#[track_caller]
fn assert_top(text: &str, time: f64, truth: f64) {
    assert_covers(&solve(&model(text), "unavailability", &[time]), &[truth], 1e-15);
}

#[test]
fn gates_and_house_events_combine_as_they_say() {
    let house = |value: bool| {
        format!("{}<define-house-event name='h'><constant value='{value}'/></define-house-event>", three())
    };
    let vote = format!("<atleast min='2'>{}</atleast>", events("a b-2 c h"));
    assert_top(&tree(&vote, &house(false)), 1.0, 0.02 + 0.03 + 0.06 - 2.0 * 0.006);
    assert_top(&tree(&vote, &house(true)), 1.0, 1.0 - 0.9 * 0.8 * 0.7);
    let nested = format!("<or>{}<and>{}</and></or>", events("a"), events("b-2 c h"));
    assert_top(&tree(&nested, &house(true)), 1.0, 0.1 + 0.9 * 0.06);
    assert_eq!(model(&tree(&nested, &house(false))).components().unwrap(), ["a"]);
    assert_top(&tree(&format!("<or>{}</or>", events("a h")), &house(true)), 1.0, 1.0);
}

#[test]
fn each_law_has_its_formula() {
    let of =
        |tag: &str, values: &[f64]| tree(&events("a"), &basic("a", &format!("<{tag}>{}{NOW}</{tag}>", floats(values))));
    assert_top(&of("exponential", &[1e-3]), 500.0, -f64::exp_m1(-0.5));
    assert_top(
        &of("GLM", &[0.01, 0.002, 0.05]),
        10.0,
        0.002 / 0.052 - (0.002 - 0.01 * 0.052) / 0.052 * f64::exp(-0.52),
    );
    assert_top(&of("GLM", &[0.01, 0.002, 0.0]), 10.0, 1.0 - 0.99 * f64::exp(-0.02));
    assert_top(&of("Weibull", &[2000.0, 2.0, 100.0]), 1100.0, -f64::exp_m1(-0.25));
    assert_top(&of("periodic-test", &[1e-4, 720.0, 360.0]), 1180.0, -f64::exp_m1(-0.01));
    assert_top(&of("periodic-test", &[1e-4, 730.0, 730.0]), 8760.0, -f64::exp_m1(-0.073));
    // At the first test a share has failed, which is repaired at the rate 0.1 and may fail again.
    let (failed, [lives, repairs]) = (-f64::exp_m1(-0.36), [1e-3, 0.1].map(|rate: f64| (-rate * 20.0).exp()));
    let up = (1.0 - failed) * lives + failed * 0.1 / (0.1 - 1e-3) * (lives - repairs);
    assert_top(&of("periodic-test", &[1e-3, 0.1, 720.0, 360.0]), 380.0, 1.0 - up);
}

#[test]
fn parameters_and_arithmetic_stay_and_can_be_set() {
    let rest = format!(
        "{}<define-parameter name='base-rate' unit='hours-1'><div>{}<pow><int value='10'/><neg><int value='-2'/></neg></pow></div></define-parameter>",
        basic(
            "a",
            &format!(
                "<exponential><mul><parameter name='base-rate'/><int value='2'/></mul>{}</exponential>",
                floats(&[5.0])
            )
        ),
        floats(&[1e-12])
    );
    let mut file: laguerre::ModelFile = tree(&events("a"), &rest).parse().unwrap();
    let top = |file: &laguerre::ModelFile| solve(&file.model().unwrap(), "unavailability", &[1.0])[0].value.unwrap();
    assert!((top(&file) / 1e-13 - 1.0).abs() < 1e-12);
    file.set("base_rate", 0.1).unwrap();
    assert!((top(&file) + f64::exp_m1(-1.0)).abs() < 1e-15);
}

#[test]
fn a_beta_factor_splits_the_probability() {
    let pair = |distribution: String| {
        let group = format!(
            "<define-CCF-group name='pumps' model='beta-factor'><members><basic-event name='a'/><basic-event name='b'/></members>\
             <distribution>{distribution}</distribution><factor level='2'>{}</factor></define-CCF-group>",
            floats(&[0.2])
        );
        tree(&format!("<and>{}</and>", events("a b")), &group)
    };
    let truth = |q: f64| 0.2 * q + (1.0 - 0.2 * q) * (0.8 * q).powi(2);
    assert_top(&pair(floats(&[0.3])), 1.0, truth(0.3));
    let over_time = pair(format!("<exponential>{}{NOW}</exponential>", floats(&[0.5])));
    assert_top(&over_time, 2.0, truth(-f64::exp_m1(-1.0)));
    assert_eq!(model(&over_time).cut_sets(2.0, 0, &Options::default()).unwrap().count, 2.0);
}

#[test]
fn a_private_name_is_found_in_its_own_scope_first() {
    let inner = format!(
        "<define-component name='in' role='private'><define-gate name='g'>{}</define-gate>{}</define-component>{}",
        events("a"),
        basic("a", &floats(&[0.5])),
        basic("a", &floats(&[0.1]))
    );
    assert_top(&tree(&format!("<and>{}</and>", events("a t.in.g")), &inner), 1.0, 0.05);
}

#[test]
fn what_is_not_understood_is_refused_by_name() {
    let (a, gate) =
        (events("a"), |name: &str, input: &str| format!("<define-gate name='{name}'>{}</define-gate>", events(input)));
    let value = |expression: &str| tree(&a, &basic("a", expression));
    let entity =
        value("<float value='&e;'/>").replace("opsa-mef><opsa", "opsa-mef [<!ENTITY e SYSTEM 'other.txt'>]><opsa");
    for (text, words) in [
        (tree(&format!("<xor>{}</xor>", events("a c")), &three()), &["not coherent", "xor", "line 3"][..]),
        (tree(&format!("<and><not>{a}</not>{}</and>", events("c")), &three()), &["not coherent"]),
        (tree(&events("d"), &three()), &["`d`", "line 3"]),
        (tree(&events("x"), &(gate("x", "y") + &gate("y", "x"))), &["`x` -> `y` -> `x`"]),
        (tree(&a, &(three() + &gate("other", "c"))), &["--top", "other"]),
        (tree(&a, &(three() + &basic("a", ""))), &["twice", "line 7"]),
        (tree(&a, &(three() + "<define-substitution name='s'/>")), &["define-substitution"]),
        (tree(&format!("<atleast min='2'>{}</atleast>", events("a a c")), &three()), &["twice"]),
        (
            value(&format!("<lognormal-deviate>{}</lognormal-deviate>", floats(&[0.1, 3.0]))),
            &["lognormal-deviate", "line 4"],
        ),
        (value(&format!("<mul>{}{NOW}</mul>", floats(&[1e-5]))), &["system-mission-time"]),
        (value("<float value='0.1' scale='2'/>"), &["scale"]),
        (value(&floats(&[1.5])), &["line 4", "1.5"]),
        (value(&format!("<add>{}</add>", floats(&[0.7, 0.8]))), &["components.a", "1.5"]),
        (tree(&a, &"<define-CCF-group name='g' model='beta-factor'/>".repeat(2)), &["`g`", "twice"]),
        (value(""), &["no value"]),
        (entity, &["not valid XML", "line 4"]),
        (value("<float value='0.1'>"), &["not valid XML"]),
        (tree(&"<or>".repeat(100_000), ""), &["nesting"]),
    ] {
        assert_mentions(&refusal(&text), words);
    }
}

#[test]
fn a_converted_tree_is_the_same_model() {
    let folder = tempfile::tempdir().unwrap();
    let rest = format!(
        "{}<define-gate name='other'><label>No\nflow</label><or>{}</or></define-gate>",
        three(),
        events("a b-2")
    );
    std::fs::write(folder.path().join("t.xml"), tree(&events("c"), &rest)).unwrap();
    assert_eq!(run(folder.path(), &["convert", "t.xml", "--top", "other", "-o", "t.toml"]).status, 0);
    assert_mentions(
        &std::fs::read_to_string(folder.path().join("t.toml")).unwrap(),
        &["other = \"series(a, 'b-2')\"  # No flow"],
    );
    for source in [&["t.xml", "--top", "other"][..], &["t.toml"]] {
        let cuts = run(folder.path(), &[&["cuts", "--format", "json"], source].concat()).json();
        assert_eq!((&cuts["count"], &cuts["cut_sets"][0]["components"][0]), (&2.into(), &"b-2".into()));
        assert_eq!(cuts["cut_sets"][0]["probability"], 0.2);
    }
}

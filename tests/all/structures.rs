//! Groups, modules and cut sets, against the enumeration of every state.

use crate::support::{assert_covers, assert_mentions, model, number, refusal, run, solve};
use laguerre::{Model, Options, Random};

/// Each gate needs so many of its inputs: the components, and then the gates before it. The last is the whole.
struct Graph {
    chances: Vec<f64>,
    gates: Vec<(usize, Vec<usize>)>,
}

impl Graph {
    /// Inputs are mostly new ones, so that there are modules as well as shared blocks.
    fn draw(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let mut below = |count: usize| (random.uniform() * count as f64) as usize % count;
        let chances: Vec<f64> = (0..3 + below(7)).map(|_| [0.5, 0.1, 0.1, 0.02, 1e-5][below(5)]).collect();
        let (mut unused, mut gates): (Vec<usize>, Vec<_>) = ((0..chances.len()).collect(), Vec::new());
        while unused.len() > 1 {
            let mut inputs: Vec<usize> =
                (0..(2 + below(2)).min(unused.len())).map(|_| unused.swap_remove(below(unused.len()))).collect();
            inputs.extend((0..below(5) / 2).map(|_| below(chances.len() + gates.len())).collect::<Vec<_>>());
            unused.push(chances.len() + gates.len());
            gates.push(([1, inputs.len(), 1 + below(inputs.len())][below(3)], inputs));
        }
        Self { chances, gates }
    }

    fn model(&self, keys: impl Fn(f64) -> String) -> Model {
        let count = self.chances.len();
        let mut text = format!("model = 'blocks'\nstructure = 'n{}'\n", count + self.gates.len() - 1);
        text.extend(
            self.chances.iter().enumerate().map(|(k, &chance)| format!("components.n{k} = {{ {} }}\n", keys(chance))),
        );
        for (k, (needed, inputs)) in self.gates.iter().enumerate() {
            let inputs: String = inputs.iter().map(|input| format!(", n{input}")).collect();
            text += &format!("groups.n{} = 'at_least({needed}{inputs})'\n", count + k);
        }
        model(&text)
    }

    fn is_down(&self, down: u32) -> bool {
        let mut up: Vec<bool> = (0..self.chances.len()).map(|k| down >> k & 1 == 0).collect();
        for (needed, inputs) in &self.gates {
            up.push(inputs.iter().filter(|&&input| up[input]).count() >= *needed);
        }
        !up[up.len() - 1]
    }

    fn chance(&self, holds: impl Fn(u32) -> bool) -> f64 {
        let of = |down: u32| -> f64 {
            self.chances.iter().enumerate().map(|(k, q)| if down >> k & 1 == 1 { *q } else { 1.0 - q }).product()
        };
        (0..1 << self.chances.len()).filter(|&down| holds(down)).map(of).sum()
    }

    fn cuts(&self) -> Vec<u32> {
        let is_minimal = |cut: u32| (0..self.chances.len()).all(|k| cut >> k & 1 == 0 || !self.is_down(cut ^ 1 << k));
        (0..1 << self.chances.len()).filter(|&cut| self.is_down(cut) && is_minimal(cut)).collect()
    }
}

#[track_caller]
fn assert_near(model: &Model, name: &str, truth: f64) {
    let found = solve(model, name, &[1.0])[0];
    assert!((found.value.unwrap() - truth).abs() <= found.error + 1e-13 * truth, "{name}: {found:?} against {truth}");
    assert!(found.error < 1e-9, "{name}: {found:?}");
}

#[test]
fn random_graphs_have_the_chances_and_cuts_of_their_states() {
    for graph in (0..150).map(Graph::draw) {
        let (model, cuts) = (graph.model(|chance| format!("unavailability = {chance}")), graph.cuts());
        let down = graph.chance(|down| graph.is_down(down));
        assert_near(&model, "unavailability", down);
        let mut frequency = 0.0;
        for (k, chance) in graph.chances.iter().enumerate() {
            let critical = graph.chance(|down| graph.is_down(down | 1 << k) && !graph.is_down(down & !(1 << k)));
            assert_near(&model, &format!("birnbaum(n{k})"), critical);
            let through = graph.chance(|down| cuts.iter().any(|cut| cut >> k & 1 == 1 && cut & down == *cut));
            assert_near(&model, &format!("fussell_vesely(n{k})"), through / down);
            let if_up = graph.chance(|down| graph.is_down(down & !(1 << k)));
            if if_up > 1e-3 * down {
                let found = solve(&model, &format!("risk_reduction(n{k})"), &[1.0])[0].value.unwrap();
                assert!((found * if_up / down - 1.0).abs() < 1e-12);
            }
            frequency += critical * chance;
        }
        let repaired = graph.model(|chance| format!("unavailability = {chance}, repair = 'exponential(mean = 1)'"));
        assert_near(&repaired, "failure_frequency", frequency);

        let found = model.cut_sets(1.0, 12, &Options::default()).unwrap();
        assert_eq!((found.count, found.likeliest.len()), (cuts.len() as f64, cuts.len().min(12)));
        let mut chances: Vec<f64> = cuts.iter().map(|cut| graph.chance(|down| cut & down == *cut)).collect();
        chances.sort_by(|a, b| b.total_cmp(a));
        let mut left = cuts;
        for (set, chance) in found.likeliest.iter().zip(chances) {
            let bits: u32 = set.components.iter().map(|name| 1 << name[1..].parse::<u32>().unwrap()).sum();
            left.remove(left.iter().position(|&cut| cut == bits).expect("it is a minimal cut, and is listed once"));
            assert!((set.probability.value.unwrap() / chance - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn groups_are_shared_however_deep_they_go() {
    let mut text = "model = 'blocks'\nstructure = 'g30000'\ngroups.g0 = 'series(a, parallel(b, c))'\n".to_owned();
    text.extend(["a", "b", "c"].map(|name| format!("components.{name}.availability = 0.9\n")));
    text.extend((0..30_000).map(|k| format!("groups.g{} = 'parallel(series(g{k}, a), series(g{k}, b))'\n", k + 1)));
    assert!((number(&model(&text), "steady_availability") - 0.891).abs() < 1e-14);
}

#[test]
fn billions_of_cut_sets_are_counted_and_a_tiny_chance_keeps_its_digits() {
    let trains: Vec<String> = (0..20).map(|k| format!("series(a{k}, b{k}, c{k})")).collect();
    let mut text = format!("model = 'blocks'\nstructure = 'parallel({})'\n", trains.join(", "));
    for (name, chance) in [("a", 1e-5), ("b", 2e-5), ("c", 3e-5)] {
        text.extend((0..20).map(|k| format!("components.{name}{k}.unavailability = {chance}\n")));
    }
    let (model, train): (_, f64) = (model(&text), 6e-5 - 11e-10 + 6e-15);
    assert_near(&model, "unavailability", train.powi(20));
    let cuts = model.cut_sets(0.0, 2, &Options::default()).unwrap();
    assert_eq!(cuts.count, 3_f64.powi(20));
    assert!(cuts.likeliest[0].components.iter().all(|name| name.starts_with('c')));
    assert!((cuts.likeliest[1].probability.value.unwrap() / (3e-5_f64.powi(19) * 2e-5) - 1.0).abs() < 1e-13);
}

#[test]
fn fussell_vesely_holds_with_a_shared_crew() {
    let unit = "{ lifetime = 'exponential(mean = 10)', repair = 'exponential(mean = 1)', crew = 'one' }";
    let pair = model(&format!(
        "model = 'blocks'\nstructure = 'series(a, b)'\ncrews.one = 1\ncomponents.a = {unit}\ncomponents.b = {unit}"
    ));
    // None, one and both are down in the ratio 1 : 0.2 : 0.02.
    assert_covers(&solve(&pair, "fussell_vesely(a, steady = true)", &[]), &[0.12 / 0.22], 1e-13);
    assert_mentions(&pair.cut_sets(1.0, 5, &Options::default()).unwrap_err().to_string(), &["shared crew"]);
    assert_eq!(pair.cut_sets(1.0, 0, &Options::default()).unwrap().count, 2.0);
}

#[test]
fn faults_in_groups_are_named() {
    let with = |groups: &str| {
        refusal(&format!("model = 'blocks'\nstructure = 'left'\ncomponents.a.availability = 0.9\n[groups]\n{groups}"))
    };
    assert_mentions(
        &with("left = 'series(a, right)'\nright = 'parallel(a, left)'"),
        &["`left` -> `right` -> `left`", "line 5"],
    );
    assert_mentions(&with("left = 'a'\nspare = 'series(a, lefd)'"), &["lefd", "line 6"]);
    assert_mentions(&with("left = 'a'\na = 'left'"), &["already"]);
}

#[test]
fn pictures_keep_names_as_text_and_stay_legible() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |text: &str, more: &[&str]| {
        std::fs::write(folder.path().join("m.toml"), text).unwrap();
        let drawn = run(folder.path(), &[&["draw", "m.toml", "-o", "m.svg"], more].concat());
        assert_eq!(drawn.status, 0, "{}", drawn.err);
        (std::fs::read_to_string(folder.path().join("m.svg")).unwrap(), drawn.err)
    };
    let (svg, _) = draw(
        "model = 'blocks'\nstructure = \"parallel('<b>&', c)\"\ncomponents = { '<b>&'.availability = 0.9, c.availability = 0.9 }",
        &[],
    );
    assert!(svg.contains(">&lt;b&gt;&amp;<") && !svg.contains("<b>"));
    let (svg, _) = draw(&run(folder.path(), &["example", "two-state"]).out, &[]);
    assert_mentions(&svg, &["up, start", "rate 0.1"]);

    let mut deep = "model = 'blocks'\nstructure = 'g0'\ncomponents.a.availability = 0.9\ngroups.g50 = 'a'\n".to_owned();
    deep.extend((0..50).map(|k| format!("groups.g{k} = 'parallel(g{next}, series(g{next}, a))'\n", next = k + 1)));
    let (svg, notes) = draw(&deep, &[]);
    assert!(svg.contains(">g19<") && !svg.contains(">g30<") && notes.contains("--group"));
    assert!(draw(&deep, &["--group", "g30"]).0.contains(">g30<"));
    assert_eq!(run(folder.path(), &["solve", "m.toml", "--times", "1", "--report", "r.html"]).status, 0);
    assert_mentions(&std::fs::read_to_string(folder.path().join("r.html")).unwrap(), &["<h2>Diagram</h2>", ">g19<"]);
    assert_eq!(run(folder.path(), &["draw", "thesis-4", "-o", "m.png"]).status, 2);
}

//! Model files, expressions and their faults.

use crate::support::{assert_mentions, measure, number, refusal, seeded};
use laguerre::catalog::EXAMPLES;
use laguerre::{Law, Measure, ModelFile, Options, parse_values};
use proptest::prelude::*;

const UNIT: &str = "model = 'tokuno-yamada'\ntitle = 'Café'\nlifetime = 'exponential(mean = 4)'\n";

#[test]
fn expressions_follow_the_usual_precedence() {
    for (text, value) in [
        ("2 + 3 * 4", 14.0),
        ("2^3^2", 512.0),
        ("5 + -2^2", 1.0),
        ("8 / 4 / 2", 1.0),
        ("2^-1", 0.5),
        ("sqrt(9) * exp(0)", 3.0),
        ("1e3 - (1 - 2)", 1001.0),
    ] {
        assert_eq!(format!("deterministic(value = {text})").parse::<Law>().unwrap().mean(), value, "{text}");
    }
}

#[test]
fn faults_give_the_line_and_the_cause() {
    let faults = [
        ("repiar = 'exponential(rate = 1)'", &["repiar", "repair"][..]),
        ("repair = 'weibul(shape = 1, scale = 1)'", &["weibul", "weibull"]),
        ("repair = 'exponential(rate = -1)'", &["rate", "-1"]),
        ("repair = 'exponential(rate = mu)'", &["mu"]),
        ("repair = 'weibull(1, 2)'", &["shape"]),
        ("repair = 'exponential(rate = 0 / 0)'", &["repair"]),
        ("faults = 2.5", &["faults", "2.5"]),
        ("debuggings = 1e15", &["limit"]),
        ("repair = ", &[]),
    ];
    for (line, words) in faults {
        assert_mentions(&refusal(&format!("{UNIT}{line}")), &[&["line 4"], words].concat());
    }
    assert_mentions(&refusal(&format!("{UNIT}faults = '{}1'", "(".repeat(100_000))), &["limit"]);
    assert_mentions(&parse_values("0:1e12:1").unwrap_err().to_string(), &["limit"]);
}

#[test]
fn model_files_open_in_any_ordinary_encoding() {
    let wide = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{UNIT}").encode_utf16().flat_map(bytes).collect();
    let latin = UNIT.chars().map(|c| c as u8).collect();
    let files: [Vec<u8>; 6] = [
        format!("\u{feff}{UNIT}").into(),
        UNIT.replace('\n', "\r\n").into(),
        UNIT.replace('\n', "\r").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        latin,
    ];
    let folder = tempfile::tempdir().unwrap();
    for bytes in files {
        std::fs::write(folder.path().join("m.toml"), bytes).unwrap();
        let file = ModelFile::open(folder.path().join("m.toml")).unwrap();
        assert_eq!((file.title(), number(&file.model().unwrap(), "mttf")), (Some("Café"), 4.0));
    }
}

const PIECES: &[&str] = &[
    "",
    "0",
    "-1",
    "1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "99999999999999999999",
    "0.5",
    "n",
    "(",
    ")",
    "[",
    "]",
    "{",
    "\"",
    ",",
    "=",
    "^",
    "/",
    ":",
    "\n",
    " ",
    "é",
    "\0",
    "true",
    "[]",
    "sum",
    "uniform",
    "average(",
    "1/0",
    "#",
];

/// Replaces some of the words and signs of `text` by awkward ones.
fn mutated(text: &str, edits: &[(usize, usize)]) -> String {
    let is_word = |c: &u8| c.is_ascii_alphanumeric() || b"_.".contains(c) || !c.is_ascii();
    let mut tokens: Vec<&[u8]> = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect();
    let numbers: Vec<usize> = (0..tokens.len()).filter(|&i| tokens[i][0].is_ascii_digit()).collect();
    for &(place, piece) in edits {
        // Half of the edits put a number for a number, so that many mutants get past the syntax.
        let (place, piece) = if place % 2 == 0 {
            (numbers[place / 2 % numbers.len()], 1 + piece % 10)
        } else {
            (place / 2 % tokens.len(), piece % PIECES.len())
        };
        tokens[place] = PIECES[piece].as_bytes();
    }
    String::from_utf8(tokens.concat()).unwrap()
}

/// A model solves to probabilities or is refused with a message.
fn assert_sound(model: laguerre::Result<laguerre::Model>) {
    match model
        .and_then(|model| model.solve(&[measure("availability")], &[0.0, 1.5], &Options::default().tolerance(1e-4)))
    {
        Ok(solution) => assert!(
            solution.results[0]
                .iter()
                .all(|v| v.error >= 0.0 && v.value.map_or(v.shortfall.is_some(), |p| (0.0..=1.0).contains(&p)))
        ),
        Err(error) => assert!(error.to_string().len() > 10),
    }
}

fn edits() -> impl Strategy<Value = Vec<(usize, usize)>> {
    prop::collection::vec((0..100_000_usize, 0..1000_usize), 1..4)
}

proptest! {
    #![proptest_config(seeded(std::env::var("PROPTEST_CASES").map_or(300, |cases| cases.parse().unwrap())))]

    #[test]
    fn mutated_models_never_panic(example in 0..EXAMPLES.len(), edits in edits()) {
        let text = mutated(ModelFile::example(EXAMPLES[example].0).unwrap().text().unwrap(), &edits);
        assert_sound(text.parse::<ModelFile>().and_then(|file| file.model()));
    }

    #[test]
    fn mutated_expressions_never_panic(edits in edits()) {
        let laws = "mixture(weights = [0.5, 0.5], of = [gamma(mean = 2^2, cv = ln(3)), sum(uniform(min = 1, max = 2), lomax(shape = 3, scale = 1))])";
        if let Ok(law) = mutated(laws, &edits).parse::<Law>() {
            prop_assert!(law.mean() >= 0.0 && (0.0..=1.0).contains(&law.survival(1.5)));
        }
        if let Ok(times) = parse_values(&mutated("0:10:0.5,20:1e3:x2", &edits)) {
            prop_assert!(times.iter().all(|t| t.is_finite()));
        }
        if let Err(error) = mutated("time_when(average(probability(up = true, errors = 2)), value = 0.9)", &edits).parse::<Measure>() {
            prop_assert!(error.to_string().len() > 10);
        }
    }

    #[test]
    fn mutated_chains_never_panic(edits in edits(), in_labels: bool) {
        let mut files = ["3 4\n0 1 0.5\n1 0 2 fix\n1 2 1/3\n2 0 4\n", "0=\"init\" 1=\"up\"\n0: 0 1\n1: 1\n"].map(String::from);
        files[usize::from(in_labels)] = mutated(&files[usize::from(in_labels)], &edits);
        assert_sound(crate::chains::open(files[0].as_bytes(), files[1].as_bytes()));
    }
}

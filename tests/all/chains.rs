//! Markov chains in the formats of PRISM and Storm.

use crate::support::{assert_covers, assert_mentions, solve};
use laguerre::{Model, ModelFile};

const LABELS: &str = "0=\"init\" 1=\"deadlock\" 2=\"up\"\n1: 0 2\n";

pub fn open(transitions: &[u8], labels: &[u8]) -> laguerre::Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("chain.tra"), transitions).unwrap();
    std::fs::write(folder.path().join("chain.lab"), labels).unwrap();
    ModelFile::open_chain(folder.path().join("chain.tra"), "up")?.model()
}

#[test]
fn every_spelling_of_a_chain_gives_its_curve() {
    let storm_labels = "#DECLARATION\ninit up\n#END\n1 init up\n";
    let spellings = [
        ("2 2\n0 1 2\n1 0 0.5\n", LABELS),
        ("# Transitions (CTMC)\r\n2 2\r\n0 1 2.0E0 repair\r\n1 0 1/2 fail\r\n", LABELS),
        ("2 4\n0 1 2\n1 0 0.25\n1 0 0.25\n1 1 7\n", LABELS),
        ("2 2\n0 2:1\n1 0.5:0\n", LABELS),
        ("ctmc\n0 1 2\n1 0 0.5\n", storm_labels),
    ];
    for (transitions, labels) in spellings {
        let model = open(transitions.as_bytes(), labels.as_bytes()).unwrap();
        assert_covers(&solve(&model, "availability", &[1.0]), &[0.8 + 0.2 * (-2.5_f64).exp()], 2e-16);
    }
}

#[test]
fn malformed_chains_give_the_place() {
    let faults = [
        ("2 2\n0 1 2\n1 0 -1\n", LABELS, &["chain.tra, line 3"][..]),
        ("2 2\n0 1 2\n1 5 1\n", LABELS, &["chain.tra, line 3", "5"]),
        ("2 2\n0 1 fast\n1 0 1\n", LABELS, &["chain.tra, line 2", "fast"]),
        ("2 3\n0 1 2\n1 0 1\n", LABELS, &["chain.tra", "3"]),
        ("dtmc\n0 1 1\n1 0 1\n", LABELS, &["DTMC"]),
        ("2 2 2\n0 0 1 1\n1 0 0 1\n", LABELS, &["MDP"]),
        ("99999999999 1\n0 1 2\n", LABELS, &["limit"]),
        ("2 2\n0 1 2\n1 0 1\n", "0=\"init\" 1=\"up\"\n0: 0 9\n", &["chain.lab, line 2", "9"]),
    ];
    for (transitions, labels, words) in faults {
        assert_mentions(&open(transitions.as_bytes(), labels.as_bytes()).unwrap_err().to_string(), words);
    }
}

#[test]
fn a_long_chain_stays_sparse() {
    // An infinite-server queue is empty at time t with probability exp(-(1 - exp(-t))).
    let steps: String = (0..20_000).map(|k| format!("{k} {} 1\n{} {k} {}\n", k + 1, k + 1, k + 1)).collect();
    let model = open(format!("20001 40000\n{steps}").as_bytes(), b"0=\"init\" 1=\"up\"\n0: 0 1\n").unwrap();
    assert_covers(&solve(&model, "availability", &[2.0]), &[(-2.0_f64).exp_m1().exp()], 2e-16);
}

/// Two states, with the line that names the reward models, and the rewards of the first state and of its action.
fn storm(names: &str, of_state: &str, of_action: &str, up: &str, reward: Option<&str>) -> laguerre::Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        "@type: CTMC\n@reward_models\n{names}\n@nr_states\n2\n@model\nstate 0 !1 [{of_state}] init !\"failed\"\n\
         action 0 [{of_action}]\n1 : 1\nstate 1 !1 [0, 0] failed\naction 0 [0, 0]\n0 : 1\n"
    );
    std::fs::write(folder.path().join("chain.drn"), text).unwrap();
    ModelFile::open_chain_with(folder.path().join("chain.drn"), up, reward)?.model()
}

#[test]
fn a_reward_model_is_chosen_by_its_own_name() {
    // The first has no name, and shows only as a blank.
    for (wanted, reward) in [(None, 3.0), (Some("power"), 7.0)] {
        let model = storm(" power ", "3, 7", "0, 0", "!failed", wanted).unwrap();
        assert_covers(&solve(&model, "reward", &[0.0]), &[reward], 0.0);
    }
    assert_mentions(
        &storm("a b", "3, 7", "0, 0", "!failed", Some("c")).unwrap_err().to_string(),
        &["reward model", "`c`"],
    );
}

#[test]
fn a_reward_on_actions_alone_is_refused() {
    let model = storm("a b", "0, 7", "5, 0", "!\"failed\"", None).unwrap();
    assert_covers(&solve(&model, "availability", &[1.0]), &[0.5 + 0.5 * (-2.0_f64).exp()], 2e-16);
    let refusal = model.solve(&["reward".parse().unwrap()], &[1.0], &Default::default()).unwrap_err();
    assert_mentions(&refusal.to_string(), &["actions"]);
}

//! A chain as its files give it, and the words that all the formats share.

use crate::distribution::Law;
use crate::error::{Error, Result, finite, non_negative, shorten, unknown};
use crate::limits;
use crate::machine::{Edge, Machine, State, branch, surely};
use crate::model::Model;
use crate::model::states::StateSpace;

pub(super) type Rows = Vec<Vec<(usize, f64)>>;
pub(super) type Labels = Vec<(String, Vec<usize>)>;

#[derive(Default)]
pub(super) struct Chain {
    pub rows: Rows,
    pub labels: Labels,
    /// The reward of each state, if the files give any.
    pub rewards: Option<Vec<f64>>,
    /// Whether they give rewards for actions, and none for states.
    pub has_only_action_rewards: bool,
    pub notes: Vec<String>,
}

impl Chain {
    pub fn model(self, up: &str) -> Result<Model> {
        let Self { rows, labels, rewards, has_only_action_rewards, .. } = self;
        let find = |name: &str| labels.iter().find(|label| label.0 == name).map(|label| &label.1);
        // Storm names the states of a negated formula by that formula, so a label may itself begin with `!`.
        let negated = up.strip_prefix('!').filter(|_| find(up).is_none());
        let (name, labelled_are_up) = negated.map_or((up, true), |name| (name, false));
        let names = || labels.iter().map(|label| label.0.as_str());
        if up.is_empty() {
            return Err(Error::invalid(format!(
                "name the label of the up states with --up; the labels are: {}",
                shorten(&names().collect::<Vec<_>>().join(", "), 300)
            )));
        }
        let mut states = vec![State::new(!labelled_are_up, Vec::new()); rows.len()];
        find(name)
            .or_else(|| find(name.trim_matches('"')))
            .ok_or_else(|| unknown("label", name, names()))?
            .iter()
            .for_each(|&state| states[state].up = labelled_are_up);
        let start = match find("init").map_or(&[][..], |states| states) {
            [only] => surely(*only),
            [] => return Err(Error::invalid("no state has the label `init`, so the start is not known")),
            many => {
                return Err(Error::invalid(format!(
                    "{} states have the label `init`, and the format gives them no probabilities",
                    many.len()
                )));
            }
        };
        for (from, (state, row)) in states.iter_mut().zip(rows).enumerate() {
            // A self-loop changes nothing in continuous time, and repeated entries add.
            let moves = || row.iter().filter(|to| to.0 != from && to.1 > 0.0);
            let total: f64 = moves().map(|to| to.1).sum();
            if total > 0.0 {
                state
                    .edges
                    .push(Edge::new(Law::exponential(total)?, branch(moves().map(|&(to, rate)| (to, rate / total)))));
            }
        }
        let rewards = rewards.unwrap_or_else(|| states.iter().map(|state| f64::from(state.up)).collect()).into();
        let rewards = match has_only_action_rewards {
            true => Err(Error::invalid("this chain's reward lies only on its actions, and `reward` is that of states")),
            false => Ok(rewards),
        };
        Ok(StateSpace::model(Machine { states, ..Machine::default() }, start, rewards, labels))
    }
}

pub(super) fn state(word: &str, count: usize) -> Result<usize> {
    let number: usize =
        word.parse().map_err(|_| Error::invalid(format!("`{}` is not a state number", shorten(word, 30))))?;
    limits::check("states", number.saturating_add(1), limits::STATES)?;
    if number < count {
        Ok(number)
    } else {
        Err(Error::invalid(format!("there is no state {number}: the chain has {count}, numbered from 0")))
    }
}

/// A decimal number or an exact fraction.
fn number(word: &str, what: &str) -> Result<f64> {
    let fraction = || {
        let (top, bottom) = word.split_once('/')?;
        Some(top.parse::<f64>().ok()? / bottom.parse::<f64>().ok()?)
    };
    word.parse().ok().or_else(fraction).ok_or_else(|| Error::invalid(format!("`{}` is not {what}", shorten(word, 30))))
}

pub(super) fn rate(word: &str) -> Result<f64> {
    non_negative("a rate", number(word, "a rate")?)
}

pub(super) fn reward(word: &str) -> Result<f64> {
    finite("a reward", number(word, "a reward")?)
}

pub(super) fn not_continuous(kind: &str) -> Error {
    let time = if kind.eq_ignore_ascii_case("dtmc") { ", whose time is discrete" } else { "" };
    Error::invalid(format!(
        "this file is of type {}{time}, and only a continuous-time Markov chain (CTMC) has an availability over time",
        kind.to_uppercase()
    ))
}

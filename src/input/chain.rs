//! Continuous-time Markov chains in the explicit formats of PRISM and Storm.
//!
//! PRISM's `.tra` begins with the numbers of states and transitions, and Storm's with the word `ctmc`. Each further
//! line is `from to rate`, perhaps with an action name, or in PRISM's row form `from rate:to rate:to ...`.

use crate::distribution::Law;
use crate::error::{Error, Result, non_negative, shorten, unknown};
use crate::limits;
use crate::machine::{Edge, Machine, State, branch, surely};
use crate::model::Model;
use crate::model::states::StateSpace;
use crate::table::text::{display_name, read_text};
use std::path::Path;

type Rows = Vec<Vec<(usize, f64)>>;
type Labels = Vec<(String, Vec<usize>)>;

/// Kinds of model that these tools also write.
const OTHER_KINDS: [&str; 12] =
    ["dtmc", "mdp", "ma", "pomdp", "ctmdp", "lts", "smg", "stpg", "csg", "idtmc", "imdp", "pta"];

pub(super) fn read(path: &Path, up: &str) -> Result<Model> {
    let (mut rows, is_counted) =
        transitions(&read_text(path, limits::DATA_BYTES)?).map_err(|error| error.in_file(&display_name(path)))?;
    let beside = ["lab", "LAB"].map(|extension| path.with_extension(extension));
    let beside = beside.iter().find(|path| path.exists()).unwrap_or(&beside[0]);
    let text =
        read_text(beside, limits::DATA_BYTES).map_err(|error| error.context("a chain needs its labels beside it"))?;
    let count = if is_counted { rows.len() } else { limits::STATES };
    let mut build = || {
        let labels = labels(&text, count)?;
        // Storm's format has no count, so a state with no transitions may show only here.
        rows.resize(
            labels.iter().flat_map(|label| &label.1).fold(rows.len(), |count, &state| count.max(state + 1)),
            Vec::new(),
        );
        assemble(&rows, labels, up)
    };
    build().map_err(|error| error.in_file(&display_name(beside)))
}

fn assemble(rows: &Rows, labels: Labels, up: &str) -> Result<Model> {
    let find = |name: &str| labels.iter().find(|label| label.0 == name).map(|label| &label.1);
    let (name, labelled_are_up) = up.strip_prefix('!').map_or((up, true), |name| (name, false));
    let names = || labels.iter().map(|label| label.0.as_str());
    if up.is_empty() {
        return Err(Error::invalid(format!(
            "name the label of the up states with --up; the labels are: {}",
            shorten(&names().collect::<Vec<_>>().join(", "), 300)
        )));
    }
    let mut states = vec![State::new(!labelled_are_up, Vec::new()); rows.len()];
    find(name.trim_matches('"'))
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
    let rewards = states.iter().map(|state| f64::from(state.up)).collect();
    Ok(StateSpace::model(Machine { states, ..Machine::default() }, start, rewards, labels))
}

fn state(word: &str, count: usize) -> Result<usize> {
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
fn rate(word: &str) -> Result<f64> {
    let (top, bottom) = word.split_once('/').unwrap_or((word, "1"));
    let value = top.parse::<f64>().and_then(|top| Ok(top / bottom.parse::<f64>()?));
    non_negative("a rate", value.map_err(|_| Error::invalid(format!("`{}` is not a rate", shorten(word, 30))))?)
}

fn not_continuous(kind: &str) -> Error {
    Error::invalid(format!(
        "this file is of type {}, and only a continuous-time Markov chain (CTMC) has an availability over time",
        kind.to_uppercase()
    ))
}

/// Each state's transitions, and whether the file says how many states there are.
fn transitions(text: &str) -> Result<(Rows, bool)> {
    let (mut rows, mut declared, mut is_ctmc, mut seen) = (Rows::new(), None::<(usize, usize)>, false, 0);
    let mut is_first = true;
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty()) {
        let mut read = || {
            if let Some(comment) = line.strip_prefix('#').or(line.strip_prefix("//")) {
                let kind = comment.trim().strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')'));
                is_ctmc |= kind == Some("CTMC");
                return kind
                    .filter(|&kind| kind != "CTMC")
                    .map_or(Ok(()), |kind| Err(not_continuous(&shorten(kind, 20))));
            }
            let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
            let is_count = |word: &str| word.bytes().all(|b| b.is_ascii_digit());
            match (std::mem::replace(&mut is_first, false), &words[..]) {
                (true, [kind]) if kind.eq_ignore_ascii_case("ctmc") => is_ctmc = true,
                (true, [kind]) if OTHER_KINDS.contains(&kind.to_lowercase().as_str()) => {
                    return Err(not_continuous(kind));
                }
                (true, [states, transitions]) if is_count(states) && is_count(transitions) => {
                    let [states, transitions] = [states, transitions].map(|word| word.parse().unwrap_or(usize::MAX));
                    limits::check("states", states, limits::STATES)?;
                    limits::check("transitions", transitions, limits::TRANSITIONS)?;
                    (rows, declared) = (vec![Vec::new(); states], Some((states, transitions)));
                }
                (true, [_, _, _]) if words.iter().all(|word| is_count(word)) => {
                    return Err(not_continuous("MDP").context("the first line has three counts"));
                }
                (true, _) => {
                    return Err(Error::invalid(
                        "the first line must be `ctmc` (Storm), or the numbers of states and transitions (PRISM)",
                    ));
                }
                (false, _) => {
                    seen += add_line(&words, declared.map_or(limits::STATES, |declared| declared.0), &mut rows)?
                }
            }
            limits::check("transitions", seen, limits::TRANSITIONS)
        };
        read().map_err(|error| error.quoting(number, line))?;
    }
    if let Some((_, promised)) = declared.filter(|declared| declared.1 != seen) {
        return Err(Error::invalid(format!("the first line promises {promised} transitions, but the file has {seen}")));
    }
    if is_first {
        return Err(Error::invalid("the file is empty"));
    }
    // Older PRISM files do not name their type.
    if !is_ctmc
        && !rows.is_empty()
        && rows.iter().all(|row| (row.iter().map(|to| to.1).sum::<f64>() - 1.0).abs() < 1e-6)
    {
        return Err(Error::invalid(
            "every row sums to 1, so this looks like a DTMC, which has no continuous time. If the numbers are rates, begin the file with the line `# Transitions (CTMC)`",
        ));
    }
    Ok((rows, declared.is_some()))
}

/// Adds a line's transitions, and returns how many it had.
fn add_line(words: &[&str], count: usize, rows: &mut Rows) -> Result<usize> {
    let pairs: Vec<(&str, &str)> = match words {
        [_, rest @ ..] if rest.first().is_none_or(|word| word.contains(':')) => {
            rest.iter().filter_map(|word| word.split(':').next().zip(word.split(':').nth(1))).collect()
        }
        [_, _, _, fourth, ..] if rate(fourth).is_ok() => {
            return Err(not_continuous("MDP").context("this line has a choice number"));
        }
        [_, to, rate] | [_, to, rate, _] => vec![(rate, to)],
        _ => return Err(Error::invalid("expected `from to rate`, with an action name after it at most")),
    };
    let from = state(words[0], count)?;
    for (value, to) in &pairs {
        let to = state(to, count)?;
        rows.resize(rows.len().max(from.max(to) + 1), Vec::new());
        rows[from].push((to, rate(value)?));
    }
    Ok(pairs.len())
}

/// PRISM numbers its labels, as in `0="init" 1="up"` and then `3: 0 1`. Storm names them between `#DECLARATION` and
/// `#END`, and then writes `3 init up`.
fn labels(text: &str, count: usize) -> Result<Labels> {
    let (mut keys, mut labels, mut is_declaring): (Vec<&str>, Labels, bool) = (Vec::new(), Vec::new(), false);
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty()) {
        let mut words = line.split(|c: char| c.is_whitespace() || c == ':').filter(|word| !word.is_empty());
        if line.starts_with('#') || line.starts_with("//") {
            is_declaring = line.starts_with("#DECLARATION") || (is_declaring && !line.starts_with("#END"));
        } else if is_declaring || (labels.is_empty() && line.contains('=')) {
            for word in line.split_whitespace() {
                let (key, name) = word.split_once('=').unwrap_or((word, word));
                keys.push(key);
                labels.push((name.trim_matches('"').to_owned(), Vec::new()));
            }
        } else {
            let mut read = || {
                let state = state(words.next().unwrap_or_default(), count)?;
                words.try_for_each(|word| {
                    let label =
                        keys.iter().position(|&key| key == word).ok_or_else(|| unknown("label", word, &keys))?;
                    labels[label].1.push(state);
                    Ok(())
                })
            };
            read().map_err(|error: Error| error.quoting(number, line))?;
        }
    }
    for (_, states) in &mut labels {
        states.sort_unstable();
        states.dedup();
    }
    Ok(labels)
}

//! The explicit formats of PRISM and Storm, which have a file each for transitions, labels and rewards.
//!
//! PRISM's `.tra` begins with the numbers of states and transitions, and Storm's with the word `ctmc`. Each further
//! line is `from to rate`, perhaps with an action name, or in PRISM's row form `from rate:to rate:to ...`.

use super::parts::{Labels, Rows, not_continuous, rate, reward, state};
use crate::error::{Error, Result, shorten, unknown};
use crate::limits;

/// Kinds of model that these tools also write.
const OTHER_KINDS: [&str; 12] =
    ["dtmc", "mdp", "ma", "pomdp", "ctmdp", "lts", "smg", "stpg", "csg", "idtmc", "imdp", "pta"];

/// Each state's transitions, and whether the file says how many states there are.
pub(super) fn transitions(text: &str) -> Result<(Rows, bool)> {
    let (mut rows, mut declared, mut is_ctmc, mut seen) = (Rows::new(), None::<(usize, usize)>, false, 0);
    let (mut is_first, mut words) = (true, Vec::new());
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty()) {
        let mut read = || {
            if let Some(comment) = line.strip_prefix('#').or(line.strip_prefix("//")) {
                let kind = comment.trim().strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')'));
                is_ctmc |= kind == Some("CTMC");
                return kind
                    .filter(|&kind| kind != "CTMC")
                    .map_or(Ok(()), |kind| Err(not_continuous(&shorten(kind, 20))));
            }
            split_words(line, &mut words);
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
    // Older PRISM files do not name their type, and may give a deadlock no transitions.
    let mut moving = rows.iter().filter(|row| !row.is_empty()).peekable();
    if !is_ctmc
        && moving.peek().is_some()
        && moving.all(|row| (row.iter().map(|to| to.1).sum::<f64>() - 1.0).abs() < 1e-6)
    {
        return Err(Error::invalid(
            "every row sums to 1, so this looks like a discrete-time chain (DTMC). If the numbers are rates, begin the file with the line `# Transitions (CTMC)`",
        ));
    }
    Ok((rows, declared.is_some()))
}

/// Replaces `words` by those of a line, up to any comment.
fn split_words<'a>(line: &'a str, words: &mut Vec<&'a str>) {
    words.clear();
    let is_before_comment = |word: &&str| !word.starts_with('#');
    // Splitting bytes is several times as fast as splitting characters, and a large chain is a million lines.
    if line.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        words.extend(line.split_ascii_whitespace().take_while(is_before_comment));
    } else {
        words.extend(line.split_whitespace().take_while(is_before_comment));
    }
}

/// Adds a line's transitions, and returns how many it had.
fn add_line(words: &[&str], count: usize, rows: &mut Rows) -> Result<usize> {
    let (in_row, alone): (Vec<(&str, &str)>, _);
    let pairs = match words {
        [_, rest @ ..] if rest.first().is_none_or(|word| word.as_bytes().contains(&b':')) => {
            in_row = rest.iter().filter_map(|word| word.split(':').next().zip(word.split(':').nth(1))).collect();
            &in_row[..]
        }
        [_, _, _, fourth, ..] if rate(fourth).is_ok() => {
            return Err(not_continuous("MDP").context("this line has a choice number"));
        }
        [_, to, rate] | [_, to, rate, _] => {
            alone = [(*rate, *to)];
            &alone
        }
        _ => return Err(Error::invalid("expected `from to rate`, with an action name after it at most")),
    };
    let from = state(words[0], count)?;
    for (value, to) in pairs {
        let to = state(to, count)?;
        if rows.len() <= from.max(to) {
            rows.resize(from.max(to) + 1, Vec::new());
        }
        rows[from].push((to, rate(value)?));
    }
    Ok(pairs.len())
}

/// PRISM numbers its labels, as in `0="init" 1="up"` and then `3: 0 1`. Storm names them between `#DECLARATION` and
/// `#END`, and then writes `3 init up`.
pub(super) fn labels(text: &str, count: usize) -> Result<Labels> {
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

/// The rewards of `count` states, from lines of `state reward`. PRISM puts the numbers of states and of lines first.
pub(super) fn rewards(text: &str, count: usize) -> Result<Vec<f64>> {
    let (mut rewards, mut promised, mut seen) = (vec![0.0; count], None, 0);
    let lines = (1..).zip(text.lines().map(str::trim));
    for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '/'])) {
        let mut read = || {
            let [first, second] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return Err(Error::invalid("expected `state reward`"));
            };
            if seen == 0 && promised.is_none() && first.parse() == Ok(count) {
                promised = Some(reward(second)?);
            } else {
                rewards[state(first, count)?] = reward(second)?;
                seen += 1;
            }
            Ok(())
        };
        read().map_err(|error| error.quoting(number, line))?;
    }
    match promised.filter(|&promised| promised != f64::from(seen)) {
        Some(promised) => {
            Err(Error::invalid(format!("the first line promises {promised} rewards, but the file has {seen}")))
        }
        None => Ok(rewards),
    }
}

//! Storm's DRN format, which has a whole chain in one file.
//!
//! Sections that begin with `@` come first. Under `@model`, each `state NUMBER !EXIT_RATE [REWARDS] LABELS` is followed
//! by one `action NAME [REWARDS]`, and that by lines of `TARGET : RATE`.

use super::parts::{Chain, not_continuous, rate, reward, state};
use crate::error::{Error, Result, shorten, unknown};
use crate::limits;
use std::collections::HashMap;

/// Storm rounds its numbers to at least six digits, so a state's rates add up to its exit rate within this share.
const ROUNDING: f64 = 1e-4;

#[derive(Default)]
struct Reader<'a> {
    chain: Chain,
    section: &'a str,
    is_ctmc: bool,
    count: Option<usize>,
    /// The line that names the reward models, the one that is wanted, and its place once the first rewards show it.
    reward_models: &'a str,
    wanted: Option<&'a str>,
    chosen: Option<usize>,
    placeholders: HashMap<&'a str, &'a str>,
    labels: HashMap<&'a str, usize>,
    exit_rates: Vec<Option<f64>>,
    /// The actions of the last state, and the transitions of all.
    actions: usize,
    transitions: usize,
    has_action_rewards: bool,
}

/// The rewards in brackets at the front of a text, if there are any, and the rest.
fn bracketed(text: &str) -> (Vec<&str>, &str) {
    match text.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((inside, rest)) => (inside.split(',').map(str::trim).filter(|word| !word.is_empty()).collect(), rest),
        None => (Vec::new(), text),
    }
}

/// The first word of a text, which may be in quotes, and the rest.
fn next_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    quoted.or_else(|| text.split_once(char::is_whitespace)).unwrap_or((text, ""))
}

impl<'a> Reader<'a> {
    fn value(&self, word: &'a str) -> &'a str {
        self.placeholders.get(word).unwrap_or(&word)
    }

    /// The place of the wanted reward model among `count`.
    fn choose(&mut self, count: usize) -> Result<usize> {
        let mut names: Vec<&str> = self.reward_models.split_whitespace().collect();
        // Storm writes a blank after each name, so that is all that shows of a model with none.
        if names.len() < count {
            names = self.reward_models.split(' ').take(count).collect();
        }
        let chosen = match self.wanted {
            Some(wanted) if names.len() != count => {
                return Err(Error::invalid(format!(
                    "the {count} rewards do not each have a name, so `{wanted}` cannot be told"
                )));
            }
            Some(wanted) => {
                names.iter().position(|name| *name == wanted).ok_or_else(|| unknown("reward model", wanted, &names))?
            }
            None => 0,
        };
        let shown = |name: &&str| if name.is_empty() { "with no name".to_owned() } else { (*name).to_owned() };
        let own = shown(&names.remove(chosen));
        let others: Vec<String> = names.iter().map(shown).collect();
        let choice =
            if others.is_empty() { String::new() } else { format!(", and not {}; see --reward", others.join(", ")) };
        self.chain.notes.push(format!("`reward` is the reward model {own}{choice}"));
        Ok(*self.chosen.insert(chosen))
    }

    fn reward_among(&mut self, rewards: &[&'a str]) -> Result<f64> {
        let chosen = self.chosen.map_or_else(|| self.choose(rewards.len()), Ok)?;
        reward(
            self.value(rewards.get(chosen).ok_or_else(|| Error::invalid("there are fewer rewards here than before"))?),
        )
    }

    fn line(&mut self, line: &'a str) -> Result<()> {
        if let Some(heading) = line.strip_prefix('@') {
            let (section, value) = heading.split_once(':').unwrap_or((heading, ""));
            self.section = section.trim();
            return if value.trim().is_empty() { Ok(()) } else { self.line(value.trim().trim_start_matches('@')) };
        }
        match (self.section, next_word(line)) {
            ("", _) => return Err(Error::invalid("a DRN file begins with `@type: CTMC`")),
            ("type", (kind, _)) if kind.eq_ignore_ascii_case("ctmc") => self.is_ctmc = true,
            ("type", (kind, _)) => return Err(not_continuous(&shorten(kind, 20))),
            ("parameters", _) => return Err(Error::invalid("the chain has parameters; export it with their values")),
            ("placeholders", _) => self.placeholders.extend(line.split_once(':').map(|(k, v)| (k.trim(), v.trim()))),
            ("reward_models", _) => self.reward_models = line,
            ("nr_states", (count, _)) => {
                let count = count.parse().map_err(|_| Error::invalid("expected the number of states"))?;
                self.count = limits::check("states", count, limits::STATES).map(|()| Some(count))?;
            }
            ("model", ("state", rest)) => self.state(rest)?,
            ("model", ("action", rest)) => {
                self.actions += 1;
                if self.actions > 1 {
                    return Err(not_continuous("MDP").context("this state has a second action"));
                }
                let rewards = bracketed(next_word(rest).1).0;
                self.has_action_rewards |= !rewards.is_empty() && self.reward_among(&rewards)? != 0.0;
            }
            ("model", _) => self.transition(line)?,
            _ => {}
        }
        Ok(())
    }

    fn state(&mut self, text: &'a str) -> Result<()> {
        let ((number, mut rest), expected) = (next_word(text), self.chain.rows.len());
        if state(number, self.count.unwrap_or(limits::STATES))? != expected {
            return Err(Error::invalid(format!("expected state {expected}")));
        }
        self.chain.rows.push(Vec::new());
        self.exit_rates.push(None);
        self.actions = 0;
        while !rest.trim().is_empty() {
            let (rewards, after_rewards) = bracketed(rest);
            if !rewards.is_empty() {
                let value = self.reward_among(&rewards)?;
                let all = self.chain.rewards.get_or_insert_default();
                all.resize(expected, 0.0);
                all.push(value);
            }
            let word;
            (word, rest) = next_word(after_rewards);
            // Any other word that begins so is the label of a negated formula.
            let is_rate = |word: &&str| self.exit_rates[expected].is_none() && !word.starts_with(['(', '"']);
            if let Some(exit_rate) = word.strip_prefix('!').filter(is_rate) {
                self.exit_rates[expected] = Some(rate(self.value(exit_rate))?);
            } else if !word.is_empty() {
                let label = *self.labels.entry(word).or_insert(self.chain.labels.len());
                self.chain.labels.resize_with(self.labels.len(), || (word.to_owned(), Vec::new()));
                self.chain.labels[label].1.push(expected);
            }
        }
        Ok(())
    }

    fn transition(&mut self, line: &'a str) -> Result<()> {
        let (to, value) =
            line.split_once(':').ok_or_else(|| Error::invalid("expected `state`, `action` or `target : rate`"))?;
        let entry = (state(to.trim(), self.count.unwrap_or(limits::STATES))?, rate(self.value(value.trim()))?);
        self.chain.rows.last_mut().ok_or_else(|| Error::invalid("a transition comes before any state"))?.push(entry);
        self.transitions += 1;
        limits::check("transitions", self.transitions, limits::TRANSITIONS)
    }

    fn finish(mut self) -> Result<Chain> {
        let found = self.chain.rows.len();
        if !self.is_ctmc || found == 0 {
            return Err(Error::invalid("a DRN file needs `@type: CTMC`, and states under `@model`"));
        }
        let needed = self.chain.rows.iter().flatten().fold(self.count.unwrap_or(found), |most, to| most.max(to.0 + 1));
        if needed != found {
            return Err(Error::invalid(format!("the chain has {needed} states, but the file ends after {found}")));
        }
        for (state, (row, exit_rate)) in self.chain.rows.iter().zip(&self.exit_rates).enumerate() {
            let sum: f64 = row.iter().map(|to| to.1).sum();
            if let Some(exit_rate) = exit_rate.filter(|exit_rate| (sum - exit_rate).abs() > ROUNDING * exit_rate) {
                return Err(Error::invalid(format!(
                    "the rates of state {state} add up to {sum}, and not to its {exit_rate}"
                )));
            }
        }
        self.chain.rewards.iter_mut().for_each(|rewards| rewards.resize(found, 0.0));
        if let Some(wanted) = self.wanted.filter(|_| self.chosen.is_none()) {
            return Err(Error::invalid(format!("the chain has no rewards, and so none called `{wanted}`")));
        }
        let has_state_rewards = self.chain.rewards.iter().flatten().any(|&own| own != 0.0);
        self.chain.has_only_action_rewards = self.has_action_rewards && !has_state_rewards;
        self.chain.notes.extend(self.has_action_rewards.then(|| "the rewards of actions are not used".to_owned()));
        Ok(self.chain)
    }
}

pub(super) fn read<'a>(text: &'a str, reward: Option<&'a str>) -> Result<Chain> {
    let mut reader = Reader { wanted: reward, ..Reader::default() };
    for (number, line) in (1..).zip(text.lines()) {
        let content = line.split("//").next().unwrap_or_default();
        let keeps_blanks = reader.section == "reward_models" && !content.trim_start().starts_with('@');
        let content = if keeps_blanks { content } else { content.trim() };
        if !content.trim().is_empty() {
            reader.line(content).map_err(|error| error.quoting(number, line.trim()))?;
        }
    }
    reader.finish()
}

//! The choices in writing a model that must not change its answers: the unit of time, the names and the order.

use super::Drawn;
use super::law::Law;
use crate::dice::Dice;
use std::cell::RefCell;
use std::collections::BTreeSet;
use tempfile::TempDir;

/// The keys of one table of a model file, each with its value in TOML.
pub struct Table {
    /// Its name in the catalogue of keys.
    name: &'static str,
    entries: Vec<(&'static str, String)>,
}

impl Table {
    pub fn new(name: &'static str) -> Self {
        Self { name, entries: Vec::new() }
    }

    pub fn with(self, key: &'static str, value: impl ToString) -> Self {
        self.with_any(key, Some(value))
    }

    pub fn with_any(mut self, key: &'static str, value: Option<impl ToString>) -> Self {
        self.entries.extend(value.map(|value| (key, value.to_string())));
        self
    }

    fn lines(&self, style: &Style) -> Vec<String> {
        self.entries.iter().for_each(|(key, _)| style.note(&format!("{}.{key}", self.name)));
        self.entries.iter().map(|(key, value)| format!("{key} = {value}")).collect()
    }

    pub fn inline(&self, style: &Style) -> String {
        braced(self.lines(style))
    }
}

pub fn quoted(text: impl AsRef<str>) -> String {
    format!("\"{}\"", text.as_ref())
}

pub fn braced(entries: impl IntoIterator<Item = String>) -> String {
    format!("{{ {} }}", entries.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

pub struct Style {
    pub seed: u64,
    /// The ticks in the unit of time.
    pub unit: f64,
    /// Whether the parts have other names, and come in another order.
    is_shuffled: bool,
    /// The keys, laws and measures that have been written.
    noted: RefCell<BTreeSet<String>>,
    folder: TempDir,
}

impl Style {
    /// A tick is a minute, and the unit an hour.
    pub fn in_hours(seed: u64) -> Self {
        Self { seed, unit: 60.0, is_shuffled: false, noted: RefCell::default(), folder: TempDir::new().unwrap() }
    }

    /// In days, in weeks, in minutes, or in a unit that makes the times decimals such as 0.1 and 0.3.
    pub fn another(seed: u64) -> Self {
        let unit = Dice::new(seed).pick(&[1440.0, 1440.0, 10080.0, 1.0, 100.0, 100.0]);
        Self { unit, is_shuffled: true, ..Self::in_hours(!seed) }
    }

    pub fn note(&self, word: &str) {
        self.noted.borrow_mut().insert(word.to_owned());
    }

    pub fn noted(&self) -> BTreeSet<String> {
        self.noted.borrow().clone()
    }

    /// A time as an expression: a short decimal if it is one, and otherwise a fraction or a multiple of a parameter.
    pub fn time(&self, ticks: f64) -> String {
        match (ticks / self.unit).to_string() {
            decimal if decimal.len() <= 8 => decimal,
            _ if self.seed.is_multiple_of(2) => format!("({ticks} / {})", self.unit),
            _ => format!("({ticks} * tick)"),
        }
    }

    /// So much for each tick, as an amount for each unit of time.
    pub fn rate(&self, per_tick: f64) -> String {
        (per_tick * self.unit).to_string()
    }

    pub fn law(&self, law: &Law) -> String {
        quoted(law.text(self, None))
    }

    /// The path of a file that holds some times.
    pub fn file_of_times(&self, ticks: &[f64]) -> String {
        let lines: String = ticks.iter().map(|ticks| format!("{:?}\n", ticks / self.unit)).collect();
        let path = self.folder.path().join(format!("{:x}.csv", Dice::of_text(0, &lines).bits()));
        std::fs::write(&path, format!("duration\n{lines}")).unwrap();
        path.display().to_string().replace('\\', "/")
    }

    /// Of the two styles of one model, one does.
    pub fn names_groups(&self) -> bool {
        self.seed.is_multiple_of(2)
    }

    pub fn name(&self, number: usize) -> String {
        if self.is_shuffled { format!("part_{}", 9000 - number) } else { format!("p{number}") }
    }

    pub fn reordered<T>(&self, mut items: Vec<T>) -> Vec<T> {
        if self.is_shuffled {
            Dice::new(self.seed.wrapping_add(items.len() as u64)).shuffle(&mut items);
        }
        items
    }

    fn uncertainty(&self) -> String {
        let gain = Table::new("quantiles").with("log_offsets", "[-1, 0, 1]");
        let drift = Table::new("quantiles").with("given", "['gain']").with("offsets", "[[-2, 0], [0, 2]]");
        let tick = format!("tick = 'lognormal(mean = 1 / {}, cv = 0.1)'", self.unit);
        braced([tick, format!("gain = {}", gain.inline(self)), format!("drift = {}", drift.inline(self))])
    }

    /// The whole model file, which asks for these measures at these times.
    pub fn file(&self, model: &Drawn, measures: &[String], times: &[f64]) -> String {
        let common = Table::new("every file")
            .with("model", quoted(model.table(self).name))
            .with("title", quoted("A drawn model"))
            .with("time_unit", quoted(format!("{} minutes", self.unit)))
            .with("times", listed(times.iter().map(|&ticks| quoted(self.time(ticks)))))
            .with("measures", listed(measures.iter().map(quoted)))
            .with("parameters", format!("{{ tick = \"1 / {}\", gain = 1, drift = 0 }}", self.unit))
            .with("uncertainty", self.uncertainty());
        [common.lines(self), model.table(self).lines(self)].concat().join("\n") + "\n"
    }
}

//! Which routes gave each value, and why the others did not.

use super::Route;
use crate::machine::Curve;
use std::collections::{BTreeSet, HashMap};
use std::fmt;

/// How one task went down the table of routes. [`Options::explain`](crate::Options::explain) asks for these.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// What was asked, and of what.
    pub subject: String,
    /// The facts about that on which the choice depends.
    pub class: Vec<&'static str>,
    /// The routes that were passed over, each with the reason.
    pub passed_over: Vec<(Route, String)>,
    /// Those that were taken, each with the seconds that it was expected to need.
    pub taken: Vec<(Route, f64)>,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = if self.class.is_empty() {
            "nothing that a route could fail to accept".to_owned()
        } else {
            self.class.join("; ")
        };
        write!(f, "{}\n  class: {class}", self.subject)?;
        for (route, reason) in &self.passed_over {
            write!(f, "\n  passed over {}: {reason}", route.name())?;
        }
        for (route, seconds) in &self.taken {
            write!(f, "\n  took {}", route.name())?;
            if let Some(check) = route.check() {
                write!(f, ", expecting {seconds:.0e} s\n  check: {check}")?;
            }
        }
        Ok(())
    }
}

/// One task.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The address of the machine for whose sake it was done, if any.
    pub(super) machine: Option<usize>,
    pub(super) taken: Vec<Route>,
    pub(super) choice: Option<Choice>,
}

/// How one measure was computed.
#[derive(Clone, Default)]
pub(crate) struct Account {
    taken: BTreeSet<Route>,
    choices: Vec<Choice>,
}

impl Account {
    pub fn add<'a>(&mut self, entries: impl IntoIterator<Item = &'a Entry>) {
        for entry in entries {
            self.taken.extend(&entry.taken);
            self.choices.extend(entry.choice.clone());
        }
    }

    /// Entries that add up to it.
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry> {
        let of_choice = |choice: &Choice| Entry { machine: None, taken: Vec::new(), choice: Some(choice.clone()) };
        let of_routes = Entry { machine: None, taken: self.taken.iter().copied().collect(), choice: None };
        self.choices.iter().map(of_choice).chain([of_routes])
    }

    /// Forgets the routes of a try that gave no value. Its choices still say why.
    pub fn without_routes(self) -> Self {
        Self { taken: BTreeSet::new(), ..self }
    }

    pub fn join(&mut self, other: &Self) {
        self.taken.extend(&other.taken);
        self.choices.extend_from_slice(&other.choices);
    }

    /// For each of some curves that were solved together, the entries of the machines that it is computed from.
    pub fn of_curves(curves: &[Curve], entries: Vec<Entry>) -> Vec<Self> {
        let mut of_machines: HashMap<Option<usize>, Self> = HashMap::new();
        entries.iter().for_each(|entry| of_machines.entry(entry.machine).or_default().add([entry]));
        let of_run = |run: &[Curve]| {
            let (mut account, machines) = (Self::default(), BTreeSet::from_iter(run[0].machines()));
            machines
                .into_iter()
                .filter_map(|machine| of_machines.get(&Some(machine)))
                .for_each(|own| account.join(own));
            account.choices = account.choices();
            vec![account; run.len()]
        };
        curves.chunk_by(Curve::shares_calculation_with).flat_map(of_run).collect()
    }

    /// The solvers that took part. If none did, the laws were enough.
    pub fn solvers(&self) -> Vec<Route> {
        let solvers: Vec<Route> = self.taken.iter().copied().filter(|route| route.is_solver()).collect();
        if solvers.is_empty() { vec![Route::Laws] } else { solvers }
    }

    /// Each distinct choice once, from the diagram down to the solvers, in whatever order the threads made them.
    pub fn choices(&self) -> Vec<Choice> {
        let routes = |choice: &Choice| choice.taken.iter().map(|taken| taken.0).collect::<Vec<_>>();
        let mut choices = self.choices.clone();
        choices.sort_by_cached_key(|choice| (routes(choice), choice.to_string()));
        choices.dedup_by(|a, b| (&a.subject, &a.class, routes(a)) == (&b.subject, &b.class, routes(b)));
        choices
    }
}

//! The one loop that takes a task down the table of routes.

use super::cost::Size;
use super::facts::{Asked, Fact};
use super::memory::{Found, Key, Memory};
use super::routes::{ROUTES, Row, Takes};
use super::{Account, Choice, Entry, Method, Route};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall, Target, improve};
use crate::limits;
use crate::machine::{Machine, Point};
use crate::progress::Watch;
use crate::solver::Simulation;
use crate::solver::closed_form::{Published, TwoStates};
use crate::solver::work::Report;
use std::cmp::Reverse;
use std::fmt::Debug;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An error above this is one with hardly a digit.
const ROUGH: f64 = 1e-4;
/// The seconds in a unit of cost.
const NANOSECOND: f64 = 1e-9;

/// What the caller has asked for.
#[derive(Clone)]
pub(crate) struct Settings {
    pub method: Option<Method>,
    pub tolerance: f64,
    /// Whether the reason for each choice is kept.
    pub explains: bool,
    pub simulation: Simulation,
    /// The precision of a simulated value, if one is named.
    pub precision: Option<f64>,
    /// The share of a simulation's budget that it has, and whether that is because it is one of many that are compared.
    pub effort: f64,
    pub is_one_of_many: bool,
    /// The largest kernel whose powers are summed.
    pub kernel_order: usize,
    /// That of the study, if this is one of its solves.
    pub memory: Option<Memory>,
    pub watch: Watch,
}

/// Solves by the routes of the table, and keeps a journal. Its clones write in the same one.
#[derive(Clone)]
pub(crate) struct Planner<'a> {
    pub(crate) settings: Settings,
    pub(super) published: &'a dyn Published,
    /// The machine for whose sake it works, once it has turned to another on the way.
    machine: Option<usize>,
    journal: Arc<Mutex<Vec<Entry>>>,
    report: Arc<Mutex<Report>>,
}

/// A question, and what it is asked of.
pub(super) trait Task {
    fn asked(&self) -> Asked;

    /// What it is asked of, in words.
    fn subject(&self) -> String;

    /// The facts that a route must accept, if they are so.
    fn facts(&self) -> &'static [Fact];

    fn has(&self, fact: Fact) -> Result<bool>;

    fn size(&self) -> &Size<'_>;

    /// A fact in the user's own names, if more can be said than its phrase says.
    fn detail(&self, _fact: Fact) -> Option<Error> {
        None
    }
}

/// A row that is being tried.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub route: Route,
    /// All the work that a short cut may do.
    pub budget: Option<f64>,
}

/// Why a row gave nothing.
enum Obstacle {
    Needs(Fact),
    DoesNotAccept(Fact),
    TooLarge,
    NoQuicker,
    DidNoBetter,
    Refused(Error),
}

impl Obstacle {
    fn reason(&self) -> String {
        match self {
            Self::Needs(fact) => format!("it needs {}", fact.phrase()),
            Self::DoesNotAccept(fact) => format!("it does not accept {}", fact.phrase()),
            Self::TooLarge => "it would be past its limits".to_owned(),
            Self::NoQuicker => "it would be no quicker than the routes below it".to_owned(),
            Self::DidNoBetter => "it gave no better value within its budget".to_owned(),
            Self::Refused(error) => error.message().to_owned(),
        }
    }
}

impl Takes {
    fn is_open(self, estimate: &Estimate, target: Target) -> bool {
        !target.is_met_by(estimate)
            && match self {
                Self::None => false,
                Self::Unmet => true,
                Self::OutOfWork => matches!(estimate.cause, Shortfall::Oscillation | Shortfall::Resolution),
                Self::Rough => estimate.error > ROUGH,
            }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Planner<'static> {
    /// The Laguerre method, for the crate's own use.
    pub fn by_series(tolerance: f64, watch: &Watch) -> Self {
        let (method, simulation, watch) = (Some(Method::Laguerre), Simulation::default(), watch.clone());
        let settings = Settings {
            method,
            tolerance,
            explains: false,
            simulation,
            precision: None,
            effort: 1.0,
            is_one_of_many: false,
            kernel_order: limits::KERNEL_ORDER,
            memory: None,
            watch,
        };
        Self::new(settings, &TwoStates)
    }
}

impl Default for Planner<'static> {
    fn default() -> Self {
        Self::by_series(Target::USUAL_TOLERANCE, &Watch::default())
    }
}

impl<'a> Planner<'a> {
    pub fn new(settings: Settings, published: &'a dyn Published) -> Self {
        Self { settings, published, machine: None, journal: Arc::default(), report: Arc::default() }
    }

    /// The same with no sampling, for a density on which a model is conditioned: no sample has one given instant.
    pub fn exact(&self) -> Self {
        let method =
            self.settings.method.map(|method| if method == Method::Simulation { Method::Laguerre } else { method });
        self.with_settings(Settings { method, ..self.settings.clone() })
    }

    pub(super) fn with_settings(&self, settings: Settings) -> Self {
        Self { settings, ..self.clone() }
    }

    /// The same, with all that it does put down to one machine.
    pub(super) fn working_for(&self, machine: &Machine) -> Self {
        Self { machine: self.machine.or(Some(machine.address())), ..self.clone() }
    }

    /// What `solve` gives when [working for](Self::working_for) a machine, unless the study has had that `question` already.
    pub(super) fn remembering<T: Clone + Send + Sync + 'static>(
        &self,
        machine: &Machine,
        (question, points): (&dyn Debug, &[Point]),
        solve: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let (planner, Settings { method, tolerance, explains, memory, .. }) =
            (self.working_for(machine), &self.settings);
        // A machine that is solved for another's sake is remembered with that one. The other methods have further settings.
        let is_kept = self.machine.is_none() && matches!(method, None | Some(Method::Laguerre));
        let with_key = |memory| Some((memory, Key::new(machine, &(question, method, tolerance, explains), points)?));
        let Some((memory, key)) = memory.as_ref().filter(|_| is_kept).and_then(with_key) else {
            return solve(&planner);
        };
        let Found { answer, entries, report } = memory.recall(&key).unwrap_or_else(|| {
            let apart = Self { journal: Arc::default(), report: Arc::default(), ..planner.clone() };
            let found = Found { answer: solve(&apart), entries: apart.take_entries(), report: apart.report() };
            if found.answer.is_ok() {
                memory.keep(key, machine, found.clone());
            }
            found
        });
        locked(&self.journal).extend(entries.into_iter().map(|entry| Entry { machine: planner.machine, ..entry }));
        locked(&self.report).absorb(report);
        answer
    }

    /// The same with a journal of its own, for work that gives no value.
    pub fn aside(&self) -> Self {
        Self { journal: Arc::default(), ..self.clone() }
    }

    /// The tasks that have been done since this was last asked.
    pub fn take_entries(&self) -> Vec<Entry> {
        std::mem::take(&mut locked(&self.journal))
    }

    /// Puts back in the journal what has been taken from it.
    pub fn keep(&self, account: &Account) {
        locked(&self.journal).extend(account.entries());
    }

    /// The work done and the worst moment check so far.
    pub fn report(&self) -> Report {
        *locked(&self.report)
    }

    /// Keeps the report of a solve, and puts any check that failed into the errors of its values.
    pub(super) fn reporting(&self, solve: impl FnOnce(&mut Report) -> Result<Vec<Estimate>>) -> Result<Vec<Estimate>> {
        let mut report = Report::default();
        let estimates = solve(&mut report)?;
        locked(&self.report).absorb(report);
        Ok(estimates.into_iter().map(|estimate| report.vouch_for(estimate)).collect())
    }

    pub(super) fn note(&self, route: Route) {
        locked(&self.journal).push(Entry { machine: self.machine, taken: vec![route], choice: None });
    }

    /// The answer of the first route that gives one.
    pub(super) fn first<T>(&self, task: &dyn Task, mut solve: impl FnMut(Attempt) -> Result<T>) -> Result<T> {
        self.try_routes(
            task,
            |_, _| false,
            |attempt, _, answer| {
                *answer = Some(solve(attempt)?);
                Ok(true)
            },
        )
    }

    /// An estimate for each point. Each route is given those that it takes, and the better estimate is kept.
    pub(super) fn estimates<P: Copy>(
        &self,
        task: &dyn Task,
        points: &[P],
        target: impl Fn(&P) -> Target,
        mut solve: impl FnMut(Attempt, &[P]) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let is_open = |estimates: &Vec<Estimate>, takes: Takes| {
            estimates.iter().zip(points).any(|(estimate, point)| takes.is_open(estimate, target(point)))
        };
        self.try_routes(task, is_open, |attempt, takes, answer| match answer {
            None => Ok(answer.insert(solve(attempt, points)?).iter().any(|estimate| estimate.error.is_finite())),
            Some(estimates) => {
                let open =
                    |i: usize, estimate: &Estimate| takes.is_open(estimate, target(&points[i])).then_some(points[i]);
                improve(estimates, open, |rest| solve(attempt, rest))
            }
        })
    }

    fn rows(&self, task: &dyn Task) -> impl Iterator<Item = &'static Row> {
        let (method, asked) = (self.settings.method, task.asked());
        ROUTES.iter().filter(move |row| row.answers.contains(&asked) && row.methods.contains(&method))
    }

    /// `solve` adds to the answer so far, and says whether it made that any better.
    fn try_routes<T>(
        &self,
        task: &dyn Task,
        is_open: impl Fn(&T, Takes) -> bool,
        mut solve: impl FnMut(Attempt, Takes, &mut Option<T>) -> Result<bool>,
    ) -> Result<T> {
        let (mut answer, mut taken, mut passed) = (None, Vec::new(), Vec::new());
        for row in self.rows(task) {
            match &answer {
                Some(so_far) if !is_open(so_far, Takes::Unmet) => break,
                Some(so_far) if !is_open(so_far, row.takes) => continue,
                _ => {}
            }
            let outcome = self.obstacle(row, task).and_then(|obstacle| match obstacle {
                Some(obstacle) => Ok(Some(obstacle)),
                None => try_row(row, task, |attempt| solve(attempt, row.takes, &mut answer)),
            });
            match outcome {
                Ok(None) => taken.push(row),
                Ok(Some(obstacle)) => passed.push((row, obstacle)),
                Err(error) if error.is_refusal() => passed.push((row, Obstacle::Refused(error))),
                Err(error) => return Err(error),
            }
        }
        let choice = self.settings.explains.then(|| choice(task, &taken, &passed));
        let taken = taken.iter().map(|row| row.route).collect();
        locked(&self.journal).push(Entry { machine: self.machine, taken, choice });
        answer.ok_or_else(|| self.refusal(task, passed))
    }

    /// Refuses a task that no row would be given.
    pub(super) fn covers(&self, task: &dyn Task) -> Result<()> {
        let mut passed = Vec::new();
        for row in self.rows(task).filter(|row| row.rival.is_none()) {
            match self.obstacle(row, task) {
                Ok(None) => return Ok(()),
                Ok(Some(obstacle)) => passed.push((row, obstacle)),
                Err(error) => passed.push((row, Obstacle::Refused(error))),
            }
        }
        Err(self.refusal(task, passed))
    }

    /// Why a row is not given a task, if it is not.
    fn obstacle(&self, row: &Row, task: &dyn Task) -> Result<Option<Obstacle>> {
        if let Some(fact) = row.needs
            && !task.has(fact)?
        {
            return Ok(Some(Obstacle::Needs(fact)));
        }
        for &fact in task.facts().iter().filter(|&&fact| row.needs != Some(fact) && !row.accepts.contains(&fact)) {
            if task.has(fact)? {
                return Ok(Some(Obstacle::DoesNotAccept(fact)));
            }
        }
        let is_too_large = self.settings.method.is_none() && (row.cost)(task.size()).is_infinite();
        Ok(is_too_large.then_some(Obstacle::TooLarge))
    }

    /// The cause in one line, and advice in a second. A route that was tried knows the cause best, and after it the one that
    /// accepts most.
    fn refusal(&self, task: &dyn Task, mut passed: Vec<(&Row, Obstacle)>) -> Error {
        let method = self.settings.method;
        let who = method
            .map_or_else(|| "no exact method has a form".to_owned(), |method| format!("{} has no form", method.name()));
        let no_form = |with: &str| Error::unsupported(format!("{who} for {}{with}", task.asked().phrase()));
        let tried = passed
            .iter()
            .find_map(|own| if let Obstacle::Refused(error) = &own.1 { Some(error.clone()) } else { None });
        passed.sort_by_key(|(row, _)| Reverse(row.accepts.len()));
        let error = tried.or_else(|| {
            passed.iter().find_map(|(_, obstacle)| match obstacle {
                &Obstacle::DoesNotAccept(fact) => {
                    task.detail(fact).or_else(|| Some(no_form(&format!(" with {}", fact.phrase()))))
                }
                _ => None,
            })
        });
        let error = error.unwrap_or_else(|| no_form(""));
        match method {
            None | Some(Method::Simulation) => error,
            Some(_) => error.advising("Name no method: what has no exact form is then left to simulation."),
        }
    }
}

/// Gives a task to a row. A short cut that does not finish within one budget may be given a larger.
fn try_row(row: &Row, task: &dyn Task, mut solve: impl FnMut(Attempt) -> Result<bool>) -> Result<Option<Obstacle>> {
    let Some(rival) = row.rival else {
        return Ok((!solve(Attempt { route: row.route, budget: None })?).then_some(Obstacle::DidNoBetter));
    };
    for budget in task.size().budgets(row.cost, rival) {
        match solve(Attempt { route: row.route, budget: Some(budget) }) {
            Err(error) if error.is_refusal() => {}
            outcome => return outcome.map(|_| None),
        }
    }
    Ok(Some(Obstacle::NoQuicker))
}

fn choice(task: &dyn Task, taken: &[&Row], passed: &[(&Row, Obstacle)]) -> Choice {
    let facts = task.facts().iter().chain(&[Fact::Modules, Fact::Ties, Fact::LargeChain]);
    Choice {
        subject: format!("{} of {}", task.asked().phrase(), task.subject()),
        class: facts.filter(|&&fact| task.has(fact).unwrap_or(false)).map(|fact| fact.phrase()).collect(),
        passed_over: passed.iter().map(|(row, obstacle)| (row.route, obstacle.reason())).collect(),
        taken: taken.iter().map(|row| (row.route, NANOSECOND * (row.cost)(task.size()))).collect(),
    }
}

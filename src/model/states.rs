//! Models given state by state: semi-Markov and Markov regenerative processes, and explicit Markov chains.

use super::{Family, Measure, Measures, Model};
use crate::distribution::Law;
use crate::error::{Error, Result, finite, normalise, some_names, unknown};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{Branch, Curve, Edge, Engine, Machine, Quantity, State, System, Weights, branch};
use crate::numeric::graph::reachable;
use crate::plan::Planner;
use std::collections::HashMap;
use std::sync::Arc;

/// Builds a model from named states and the transitions between them.
///
/// ```
/// use laguerre::{Law, Measure, Options, States, Transition};
///
/// // Two units and one crew, which does not start again when the second unit fails.
/// let repair = Law::lognormal_with_mean(8.0, 1.5)?;
/// let model = States::new()
///     .up("both")
///     .up("one")
///     .down("none")
///     .transition(Transition::new("both", "one", Law::exponential(0.02)?))
///     .transition(Transition::new("one", "none", Law::exponential(0.01)?))
///     .transition(Transition::new("one", "both", repair.clone()).clock("crew"))
///     .transition(Transition::new("none", "one", repair).clock("crew"))
///     .build()?;
/// let solution = model.solve(&[Measure::Unavailability], &[1000.0], &Options::default())?;
/// assert!((solution.results[0][0].value.unwrap() - 0.015_503_812_17).abs() < 1e-10);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct States {
    states: Vec<(String, bool, f64)>,
    initial: Option<Vec<(String, f64)>>,
    transitions: Vec<Transition>,
    planned: Vec<String>,
    costs: Vec<(String, f64)>,
}

/// A way out of a state. The transitions out of a state race, and start afresh on entry unless they name a clock.
#[derive(Clone, Debug)]
#[must_use]
pub struct Transition {
    from: String,
    to: Vec<(String, f64)>,
    after: Law,
    clock: Option<String>,
    cost: f64,
}

fn owned<S: Into<String>>(states: impl IntoIterator<Item = (S, f64)>) -> Vec<(String, f64)> {
    states.into_iter().map(|(name, p)| (name.into(), p)).collect()
}

impl Transition {
    /// A move to one state `after` a random time.
    pub fn new(from: &str, to: &str, after: Law) -> Self {
        Self::branching(from, [(to, 1.0)], after)
    }

    /// A move to one of several states, each with its probability.
    pub fn branching<S: Into<String>>(from: &str, to: impl IntoIterator<Item = (S, f64)>, after: Law) -> Self {
        Self { from: from.to_owned(), to: owned(to), after, clock: None, cost: 0.0 }
    }

    /// Names the clock, which then keeps running when another transition moves between two states that both name it.
    pub fn clock(self, name: &str) -> Self {
        Self { clock: Some(name.to_owned()), ..self }
    }

    /// The cost of each firing. A negative one is a gain.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

impl States {
    /// A model with no states yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a state that is up, with reward 1.
    pub fn up(self, name: &str) -> Self {
        self.state(name, true, 1.0)
    }

    /// Adds a state that is down, with reward 0.
    pub fn down(self, name: &str) -> Self {
        self.state(name, false, 0.0)
    }

    /// Adds a state with any reward.
    pub fn state(mut self, name: &str, up: bool, reward: f64) -> Self {
        self.states.push((name.to_owned(), up, reward));
        self
    }

    /// Marks a down state as planned work. It counts as down time, but entering it is no failure.
    pub fn planned(mut self, state: &str) -> Self {
        self.planned.push(state.to_owned());
        self
    }

    /// The cost of each unit of time in a state. A negative one is a gain.
    pub fn cost(mut self, state: &str, cost: f64) -> Self {
        self.costs.push((state.to_owned(), cost));
        self
    }

    /// The state at the start. Without it, the model starts in the first one added.
    pub fn initial(self, state: &str) -> Self {
        self.initial_probabilities([(state, 1.0)])
    }

    /// The probability of starting in each of some states.
    pub fn initial_probabilities<S: Into<String>>(self, states: impl IntoIterator<Item = (S, f64)>) -> Self {
        Self { initial: Some(owned(states)), ..self }
    }

    /// Adds a transition. Of two that end at the same instant, the one added first wins.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        limits::check("states", self.states.len(), limits::STATES)?;
        limits::check("transitions", self.transitions.iter().map(|t| t.to.len()).sum(), limits::TRANSITIONS)?;
        let mut numbers = HashMap::new();
        for (number, (name, _, reward)) in self.states.iter().enumerate() {
            finite(&format!("states.{name}.reward"), *reward)?;
            if numbers.insert(name.as_str(), number).is_some() {
                return Err(Error::invalid(format!("the state `{name}` is defined twice")).at_key("states"));
            }
        }
        let number = |name: &str| {
            numbers.get(name).copied().ok_or_else(|| unknown("state", name, self.states.iter().map(|s| &s.0)))
        };
        let resolve = |states: &[(String, f64)]| -> Result<Branch> {
            let mut states = states.iter().map(|(name, p)| Ok((number(name)?, *p))).collect::<Result<Vec<_>>>()?;
            normalise(states.iter_mut().map(|state| &mut state.1))?;
            Ok(branch(states))
        };
        let first =
            self.states.first().ok_or_else(|| Error::invalid("a model needs at least one state").at_key("states"))?;
        let start = resolve(self.initial.as_deref().unwrap_or(&[(first.0.clone(), 1.0)]))
            .map_err(|error| error.at_key("initial"))?;
        let mut states: Vec<State> = self.states.iter().map(|state| State::new(state.1, Vec::new())).collect();
        for name in &self.planned {
            let state = &mut states[number(name)?];
            if state.up {
                return Err(Error::invalid("only a state with up = false can be planned")
                    .at_key(&format!("states.{name}.planned")));
            }
            state.planned = true;
        }
        for (name, cost) in &self.costs {
            states[number(name)?].cost = finite(&format!("states.{name}.cost"), *cost)?;
        }
        let mut clocks: Vec<(&str, &Law)> = Vec::new();
        for (k, transition) in self.transitions.iter().enumerate() {
            let at = |key: &'static str| {
                move |error: Error| {
                    error
                        .context(format_args!("transition {}, {key}", k + 1))
                        .blame_instead(&format!("transitions.{k}.{key}"))
                }
            };
            let edges = &mut states[number(&transition.from).map_err(at("from"))?].edges;
            let clock = transition.clock.as_deref().map(|name| register(&mut clocks, name, &transition.after, edges));
            let edge = Edge::new(transition.after.clone(), resolve(&transition.to).map_err(at("to"))?);
            let cost = finite("it", transition.cost).map_err(at("cost"))?;
            let edge = Edge { cost, clock: clock.transpose().map_err(at("clock"))?, ..edge };
            edges.extend((!edge.law.is_never()).then_some(edge));
        }
        let names = self.states.iter().map(|state| state.0.clone()).collect();
        let machine = Machine {
            states,
            names,
            clock_names: clocks.iter().map(|clock| format!("the clock `{}`", clock.0)).collect(),
            ..Machine::default()
        };
        let model =
            StateSpace::model(machine, start, Ok(self.states.iter().map(|state| state.2).collect()), Vec::new());
        Ok(model.warning_of(self.unreached(&numbers)))
    }

    /// The warning of states that no transitions lead to from the start. One whose rate or probability is now 0 counts
    /// too, since that is often a parameter.
    fn unreached(&self, numbers: &HashMap<&str, usize>) -> Option<String> {
        let (number, mut next) = (|to: &(String, f64)| numbers[to.0.as_str()], vec![Vec::new(); self.states.len()]);
        for transition in &self.transitions {
            next[numbers[transition.from.as_str()]].extend(transition.to.iter().map(number));
        }
        let starts = self.initial.as_ref().map_or(vec![0], |initial| initial.iter().map(number).collect());
        let is_reached = reachable(next.len(), starts, |state| next[state].iter().copied());
        let names: Vec<&String> = self.states.iter().zip(is_reached).filter(|own| !own.1).map(|own| &own.0.0).collect();
        (!names.is_empty()).then(|| format!("no transitions lead from the start to {}", some_names(&names)))
    }
}

/// The number of a named clock, which has one law and at most one transition in each state.
fn register<'a>(clocks: &mut Vec<(&'a str, &'a Law)>, name: &'a str, law: &'a Law, siblings: &[Edge]) -> Result<usize> {
    let Some(number) = clocks.iter().position(|clock| clock.0 == name) else {
        clocks.push((name, law));
        return Ok(clocks.len() - 1);
    };
    if !clocks[number].1.same_as(law) {
        return Err(Error::invalid(format!(
            "the clock `{name}` has another law in an earlier transition; one clock has one law"
        )));
    }
    if siblings.iter().any(|edge| edge.clock == Some(number)) {
        return Err(Error::invalid(format!(
            "the clock `{name}` ends two transitions of one state; give one a table of probabilities in `to`"
        )));
    }
    Ok(number)
}

/// The checked model.
#[derive(Clone)]
pub(crate) struct StateSpace {
    pub system: System,
    /// Or why they cannot be given.
    rewards: Result<Weights>,
    /// Names for sets of states, as an explicit chain has.
    labels: Vec<(String, Vec<usize>)>,
}

impl StateSpace {
    pub fn model(
        machine: Machine,
        start: Branch,
        rewards: Result<Weights>,
        labels: Vec<(String, Vec<usize>)>,
    ) -> Model {
        Model::of(Self { system: System::new(machine, start), rewards, labels })
    }

    /// Which states a name stands for: a state's own, a label, or a chain's state number.
    fn named(&self, name: &str) -> Result<Vec<bool>> {
        let machine = &self.system.machine;
        let mut chosen = vec![false; machine.states.len()];
        let number = name.parse().ok().filter(|&number: &usize| machine.names.is_empty() && number < chosen.len());
        match (
            machine.names.iter().position(|known| known == name).or(number),
            self.labels.iter().find(|label| label.0 == name),
        ) {
            (Some(state), _) => chosen[state] = true,
            (None, Some(label)) => label.1.iter().for_each(|&state| chosen[state] = true),
            (None, None) => {
                return Err(unknown(
                    "state",
                    name,
                    machine.names.iter().chain(self.labels.iter().map(|label| &label.0)),
                ));
            }
        }
        Ok(chosen)
    }
}

impl Family for StateSpace {
    fn name(&self) -> &'static str {
        "states"
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        let system = System::new(self.system.machine.exponential_twin()?, self.system.start.clone());
        Ok(Arc::new(Self { system, ..self.clone() }))
    }

    fn excusing_work(&self) -> Option<Arc<dyn Family>> {
        let System { machine, start, .. } = &self.system;
        let excused =
            || Arc::new(Self { system: System::new(machine.excusing_work(), start.clone()), ..self.clone() }) as _;
        machine.states.iter().any(|state| state.planned).then(excused)
    }

    fn span(&self) -> f64 {
        self.system.span()
    }

    fn prepare<'a>(&'a self, planner: &'a Planner, _: f64, _: &[Measure]) -> Result<Box<dyn Measures + 'a>> {
        Ok(Box::new(Prepared { model: self, engine: planner }))
    }
}

struct Prepared<'a> {
    model: &'a StateSpace,
    engine: &'a dyn Engine,
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        let StateSpace { system, rewards, .. } = self.model;
        Ok(Curve::from(match measure {
            Measure::Probability(condition) => {
                condition.allow_only(&["state"])?;
                let chosen = condition.state.as_deref().map(|name| self.model.named(name)).transpose()?;
                let holds = |i: usize, up: bool| {
                    chosen.as_ref().is_none_or(|chosen| chosen[i]) && condition.up.is_none_or(|u| u == up)
                };
                system.probability(system.machine.weights(|i, state| f64::from(holds(i, state.up))))
            }

            Measure::Reward => {
                let rewards = rewards.as_ref().map_err(Error::clone)?;
                let range = rewards
                    .iter()
                    .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &r| (low.min(r), high.max(r)));
                system.formula(Quantity::Occupancy(rewards.clone()), range)
            }
            _ => system.curve(measure.question_or_cost()?, self.engine),
        }))
    }

    fn system(&self, _: bool) -> Result<System> {
        Ok(self.model.system.clone())
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        self.model.system.number(measure.figure_or_cost()?, self.engine)
    }
}

//! A diagram that is ready to be run.

use super::item::Act;
use super::sampler::Sampler;
use crate::distribution::Law;
use crate::machine::assembly::crews_of;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::{Crew, Schedule, Unit};
use crate::machine::{Edge, Machine, State, surely};
use crate::numeric::same_time::difference;
use std::ops::Range;

/// The laws of a diagram with more components than this are sampled with no tables.
const MOST_TABULATED: usize = 32;

pub(crate) struct Plant {
    pub(in crate::solver::simulation) diagram: Diagram,
    pub(super) components: Vec<Layout>,
    /// The size of each crew that a repair may have to wait for.
    pub(super) crews: Vec<usize>,
    /// Whether some repair leaves a part of an age.
    pub(super) keeps_ages: bool,
}

/// What a walk needs to know of a component, beside its [`Unit`].
pub(super) struct Layout {
    /// The numbers of its units among all.
    pub items: Range<usize>,
    /// How many of them may be out while it is up.
    pub spares: usize,
    pub crew: Option<usize>,
    /// The ageing that is left at time 0 until it is replaced.
    pub first_service: f64,
    pub lifetime: Sampler,
    pub repair: Option<Sampler>,
    /// The edges of the outline: for a failure that is the system's too, for another, for a service, and for the rest.
    edges: [Edge; 4],
}

impl Layout {
    pub fn edge(&self, act: Act, fails: bool) -> &Edge {
        &self.edges[match act {
            Act::Fail => usize::from(!fails),
            Act::Replace | Act::Test => 2,
            Act::Return => 3,
        }]
    }
}

impl Plant {
    /// The states of the outline.
    pub(super) const UP: usize = 0;
    pub(super) const DOWN: usize = 1;

    pub fn new(diagram: &Diagram) -> Self {
        let (mut items, mut crews, is_small) = (0, Vec::new(), diagram.units.len() <= MOST_TABULATED);
        let own_crews = crews_of(&diagram.units);
        for crew in own_crews.iter().flatten() {
            crews.resize(crews.len().max(crew.number + 1), 0);
            crews[crew.number] = crew.size;
        }
        let layout = |(unit, crew): (&Unit, Option<Crew>)| {
            let (staffing, crew) = (unit.staffing, crew.map(|crew| crew.number));
            let edge = |fails, cost| Edge { fails, cost, ..Edge::new(Law::never(), surely(Self::UP)) };
            items += staffing.count;
            Layout {
                items: items - staffing.count..items,
                spares: staffing.count - staffing.needed,
                crew,
                first_service: match unit.schedule {
                    Schedule::AtAge { age, .. } => difference(age, unit.age),
                    _ => f64::INFINITY,
                },
                lifetime: Sampler::new(&unit.lifetime, is_small),
                repair: unit.repair.as_ref().map(|law| Sampler::new(law, is_small)),
                edges: [
                    edge(true, unit.failure_cost),
                    edge(false, unit.failure_cost),
                    edge(false, unit.maintenance_cost),
                    edge(false, 0.0),
                ],
            }
        };
        let components = diagram.units.iter().zip(own_crews).map(layout).collect();
        let keeps_ages = diagram.units.iter().any(|unit| unit.restoration < 1.0);
        Self { diagram: diagram.clone(), components, crews, keeps_ages }
    }

    /// The states that the whole can be in. It has no edges, since the units make the moves. Being down is no failure in
    /// itself: a move is one if a unit's failure takes the whole down.
    pub fn outline(&self) -> Machine {
        let down = State { planned: true, cost: self.diagram.rules.downtime_cost, ..State::new(false, Vec::new()) };
        Machine { states: vec![State::new(true, Vec::new()), down], ..Machine::default() }
    }
}

//! The states and transitions of a growth model.

use super::builder::{Switch, TokunoYamada};
use super::levels::Level;
use crate::distribution::Law;
use crate::error::Result;
use crate::limits;
use crate::machine::{Edge, Machine, State, System, Weights, branch, surely};
use crate::model::Mode;

/// The part that a state plays within its level.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Working,
    Switched,
    Unsafe,
    Restart,
    Repair,
    OtherRepair,
}

/// How states are numbered: level by level from `first`, with the same roles in each.
#[derive(Clone)]
pub(crate) struct Layout {
    pub first: usize,
    pub roles: Vec<Role>,
    pub switch: Option<Switch>,
}

impl TokunoYamada {
    pub(crate) fn layout(&self, with_modes: bool) -> Layout {
        let switch = self.mode_switch().filter(|_| with_modes);
        let roles = [
            (Role::Working, true),
            (Role::Switched, switch.is_some()),
            (Role::Unsafe, self.unsafe_failures.is_some()),
            (Role::Restart, self.restart.is_some()),
            (Role::Repair, self.repair.is_some()),
            (Role::OtherRepair, self.other_failures.as_ref().is_some_and(|other| other.1.is_some())),
        ];
        Layout {
            first: self.corrected,
            roles: roles.into_iter().filter(|role| role.1).map(|role| role.0).collect(),
            switch,
        }
    }
}

impl Layout {
    /// The state with this role, `k` levels above the first.
    pub fn state(&self, k: usize, role: Role) -> usize {
        k * self.roles.len() + self.roles.iter().position(|&r| r == role).unwrap_or(0)
    }

    pub fn mode(&self, role: Role) -> Mode {
        match role {
            Role::Working => Mode::Working,
            Role::Switched => self.switch.map_or(Mode::Working, |switch| switch.mode),
            Role::Unsafe => Mode::Unsafe,
            Role::Restart => Mode::Restart,
            Role::Repair => Mode::Repair,
            Role::OtherRepair => Mode::OtherRepair,
        }
    }

    /// A weight for each state from its level, its mode and whether it is up.
    pub fn weights(&self, machine: &Machine, weight: impl Fn(usize, Mode, bool) -> f64) -> Weights {
        let width = self.roles.len();
        machine.weights(|i, state| weight(self.first + i / width, self.mode(self.roles[i % width]), state.up))
    }

    /// The system on `levels`, whose last one corrects no more faults. It starts at each with these probabilities.
    pub fn system(&self, levels: &[Level], start: &[f64], truncation: f64) -> Result<System> {
        limits::check("states", levels.len() * self.roles.len(), limits::STATES)?;
        let mut machine = Machine::default();
        machine.slack.truncation = truncation;
        for (k, level) in levels.iter().enumerate() {
            for &role in &self.roles {
                let mut edges = self.edges(level, k, (k + 1).min(levels.len() - 1), role)?;
                edges.retain(|edge| !edge.law.is_never());
                machine.states.push(State::new(matches!(role, Role::Working | Role::Switched), edges));
            }
        }
        let start = start.iter().enumerate().map(|(k, &p)| (self.state(k.min(levels.len() - 1), Role::Working), p));
        Ok(System::new(machine, branch(start)))
    }

    fn edges(&self, level: &Level, k: usize, above: usize, role: Role) -> Result<Vec<Edge>> {
        let (here, a) = (|role| self.state(k, role), level.perfect_debugging);
        let debugged =
            |share: f64| [(self.state(above, Role::Working), share * a), (here(Role::Working), share * (1.0 - a))];
        let back = |law: &Law| Edge::new(law.clone(), surely(here(Role::Working)));
        // The edge that begins restoration, except for a share that is unsafe first.
        let restoring = |law: &Law, unsafe_share: f64| {
            let restart = level.restart.as_ref().map_or(0.0, |restart| restart.0);
            let share = (1.0 - unsafe_share) * (1.0 - restart);
            let (repairing, at_once) = if level.repair.is_some() { (share, 0.0) } else { (0.0, share) };
            let to = [
                (here(Role::Unsafe), unsafe_share),
                (here(Role::Restart), (1.0 - unsafe_share) * restart),
                (here(Role::Repair), repairing),
            ];
            Edge {
                futile: at_once * (1.0 - a),
                ..Edge::new(law.clone(), branch(to.into_iter().chain(debugged(at_once))))
            }
        };
        Ok(match role {
            Role::Working | Role::Switched => {
                let unsafe_share = level.unsafe_failures.as_ref().map_or(0.0, |section| section.0);
                let mut edges = vec![Edge { fails: true, clock: Some(0), ..restoring(&level.lifetime, unsafe_share) }];
                if let Some((lifetime, _)) = &level.other_failures {
                    edges.push(Edge {
                        fails: true,
                        clock: Some(1),
                        ..Edge::new(lifetime.clone(), surely(here(Role::OtherRepair)))
                    });
                }
                if let Some(switch) = self.switch {
                    let (rate, to) = if role == Role::Working {
                        (switch.start_rate, Role::Switched)
                    } else {
                        (switch.end_rate, Role::Working)
                    };
                    edges.push(Edge::new(Law::exponential(rate)?, surely(here(to))));
                }
                edges
            }
            Role::Unsafe => level.unsafe_failures.iter().map(|section| restoring(&section.1, 0.0)).collect(),
            Role::Restart => level.restart.iter().map(|section| back(&section.1)).collect(),
            Role::Repair => level
                .repair
                .iter()
                .map(|law| Edge { futile: 1.0 - a, ..Edge::new(law.clone(), branch(debugged(1.0))) })
                .collect(),
            Role::OtherRepair => level.other_failures.iter().filter_map(|other| other.1.as_ref()).map(back).collect(),
        })
    }
}

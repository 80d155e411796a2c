//! The units of a diagram as the manual describes them, with common causes and partial tests as further ones.

use crate::draw::blocks::{Component, Diagram, Schedule};

/// One unit that fails by itself.
pub struct Part {
    /// Its laws and its schedule.
    pub own: Component,
    /// The number of its component, where a common cause comes after the last, and that of its unit there.
    pub place: (usize, usize),
    /// The number of the crews that it waits for, and how many they are.
    pub crews: Option<(usize, usize)>,
}

fn with_share(own: &Component, share: f64) -> Component {
    let mut part = Component { lifetime: own.lifetime.with_share(share), ..own.clone() };
    part.rules.initially_down = own.rules.initially_down.map(|down| if own.is_bare() { share * down } else { down });
    part
}

/// A further cause of failure has no planned work and no cost of maintenance.
fn cause(own: &Component, share: f64) -> Component {
    let mut part = Component { maintenance: None, maintenance_cost: 0.0, standby: false, ..with_share(own, share) };
    part.rules.initially_down.take_if(|_| !own.is_bare());
    part
}

fn by_coverage(own: &Component) -> Vec<Component> {
    let Some((share, full)) = own.rules.coverage else { return vec![own.clone()] };
    let missed = match (cause(own, 1.0 - share), full) {
        (missed, Some(every)) => Component { schedule: Schedule::Tests { every, first: every }, ..missed },
        (missed, None) => Component { schedule: Schedule::None, repair: None, ..missed },
    };
    vec![with_share(own, share), missed]
}

/// In the order in which the structure has them.
pub fn parts(diagram: &Diagram) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut add = |number: usize, own: &Component| {
        let crews = if own.rules.shares_crew {
            Some((usize::MAX, diagram.crew))
        } else {
            own.crews.map(|crews| (number, crews))
        };
        for unit in 0..own.count {
            parts.extend(by_coverage(own).into_iter().map(|own| Part { own, place: (number, unit), crews }));
        }
    };
    for (number, own) in diagram.components.iter().enumerate() {
        let Some((members, beta)) = diagram.common_cause.as_ref().filter(|group| group.0.contains(&number)) else {
            add(number, own);
            continue;
        };
        add(number, &with_share(own, 1.0 - beta));
        if number == members[0] {
            let failure_cost = own.failure_cost * (own.count * members.len()) as f64;
            add(
                diagram.components.len(),
                &Component { count: 1, needed: 1, crews: None, failure_cost, ..cause(own, *beta) },
            );
        }
    }
    parts
}

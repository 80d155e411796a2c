//! The keys of `model = "states"`.

use crate::distribution::Law;
use crate::error::Result;
use crate::input::document::{Content, Item};
use crate::input::keys;
use crate::input::reader::{Family, Reader};
use crate::model::{Model, States, Transition};

pub(super) const FAMILY: Family = Family { keys: keys::STATES, has_level: false, read };

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let mut model = States::new();
    for (name, state) in root.require("states")?.entries()? {
        let state = state.only(&[keys::STATE])?;
        let up = state.require("up")?.flag()?;
        model = model.state(name, up, reader.number_at(&state, "reward")?.unwrap_or(f64::from(up)));
        if state.get("planned").map_or(Ok(false), |planned| planned.flag())? {
            model = model.planned(name);
        }
        if let Some(cost) = reader.number_at(&state, "cost")? {
            model = model.cost(name, cost);
        }
    }
    for item in root.get("transitions").map_or(Ok(Vec::new()), |list| list.items())? {
        let item = item.only(&[keys::TRANSITION])?;
        let after = match (item.get("rate"), item.get("after")) {
            (Some(rate), None) => rate.own(Law::exponential(reader.number(&rate)?))?,
            (None, Some(after)) => reader.law(&after)?,
            _ => return item.wrong("one of `rate` and `after`"),
        };
        let transition =
            Transition::branching(item.require("from")?.text()?, destinations(&item.require("to")?, reader)?, after)
                .cost(reader.number_at(&item, "cost")?.unwrap_or(0.0));
        model = model.transition(match item.get("clock") {
            Some(clock) => transition.clock(clock.text()?),
            None => transition,
        });
    }
    model.initial_probabilities(destinations(&root.require("initial")?, reader)?).build()
}

/// A state, or a table of probabilities.
fn destinations<'a>(item: &Item<'a>, reader: &Reader) -> Result<Vec<(&'a str, f64)>> {
    match &item.node.content {
        Content::Text(state) => Ok(vec![(state, 1.0)]),
        Content::Table(_) => item.entries()?.into_iter().map(|(state, p)| Ok((state, reader.number(&p)?))).collect(),
        _ => item.wrong("the name of a state in quotes, or a table of probabilities"),
    }
}

//! The keys of `model = "tokuno-yamada"`.

use crate::error::Result;
use crate::input::document::Item;
use crate::input::keys;
use crate::input::reader::{Family, Reader};
use crate::model::{Model, TokunoYamada};

pub(super) const FAMILY: Family = Family { keys: keys::TOKUNO_YAMADA, has_level: true, read };

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let mut model = TokunoYamada::new(reader.laws(&root.require("lifetime")?)?);
    for (key, item) in root.entries()? {
        let number = |key: &str| reader.number(&item.require(key)?);
        let only = |keys: keys::Keys| item.clone().only(&[keys]);
        model = match key {
            "repair" => model.repair(reader.laws(&item)?),
            "perfect_debugging" => model.perfect_debugging(reader.chances(&item)?),
            "faults" => model.faults(reader.count(&item)?),
            "corrected" => model.corrected(reader.count(&item)?),
            "debuggings" => model.debuggings(reader.count(&item)?),
            "other_failures" => {
                let repair =
                    only(keys::OTHER_FAILURES)?.get("repair").map(|repair| reader.laws(&repair)).transpose()?;
                model.other_failures(reader.laws(&item.require("lifetime")?)?, repair)
            }
            "restart" | "unsafe_failures" => {
                only(if key == "restart" { keys::RESTART } else { keys::UNSAFE_FAILURES })?;
                let probability = reader.chances(&item.require("probability")?)?;
                let duration = reader.laws(&item.require("duration")?)?;
                if key == "restart" {
                    model.restart(probability, duration)
                } else {
                    model.unsafe_failures(probability, duration)
                }
            }
            "degradation" => {
                let capacity = only(keys::DEGRADATION)?.get("capacity").map_or(Ok(1.0), |c| reader.number(&c))?;
                model.degradation(number("start_rate")?, number("end_rate")?, capacity, number("ratio")?)
            }
            "unsafe_operation" | "usage" => {
                only(if key == "usage" { keys::USAGE } else { keys::UNSAFE_OPERATION })?;
                let (start, end) = (number("start_rate")?, number("end_rate")?);
                if key == "usage" { model.usage(start, end) } else { model.unsafe_operation(start, end) }
            }
            _ => model,
        };
    }
    model.build()
}

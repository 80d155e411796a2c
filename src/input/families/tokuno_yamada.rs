//! The keys of `model = "tokuno-yamada"`.

use crate::error::Result;
use crate::input::document::Item;
use crate::input::reader::{Family, Reader};
use crate::model::{Model, TokunoYamada};

pub(super) const FAMILY: Family = Family {
    name: "tokuno-yamada",
    keys: &[
        "lifetime",
        "repair",
        "perfect_debugging",
        "faults",
        "corrected",
        "debuggings",
        "other_failures",
        "restart",
        "unsafe_failures",
        "degradation",
        "unsafe_operation",
        "usage",
    ],
    has_level: true,
    read,
};

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let mut model = TokunoYamada::new(reader.laws(&root.require("lifetime")?)?);
    for (key, item) in root.entries()? {
        let number = |key: &str| reader.number(&item.require(key)?);
        let only = |keys: &[&str]| item.clone().only(keys);
        model = match key {
            "repair" => model.repair(reader.laws(&item)?),
            "perfect_debugging" => model.perfect_debugging(reader.chances(&item)?),
            "faults" => model.faults(reader.count(&item)?),
            "corrected" => model.corrected(reader.count(&item)?),
            "debuggings" => model.debuggings(reader.count(&item)?),
            "other_failures" => {
                let repair =
                    only(&["lifetime", "repair"])?.get("repair").map(|repair| reader.laws(&repair)).transpose()?;
                model.other_failures(reader.laws(&item.require("lifetime")?)?, repair)
            }
            "restart" | "unsafe_failures" => {
                let probability = reader.chances(&only(&["probability", "duration"])?.require("probability")?)?;
                let duration = reader.laws(&item.require("duration")?)?;
                if key == "restart" {
                    model.restart(probability, duration)
                } else {
                    model.unsafe_failures(probability, duration)
                }
            }
            "degradation" => {
                let capacity = only(&["start_rate", "end_rate", "capacity", "ratio"])?
                    .get("capacity")
                    .map_or(Ok(1.0), |c| reader.number(&c))?;
                model.degradation(number("start_rate")?, number("end_rate")?, capacity, number("ratio")?)
            }
            "unsafe_operation" | "usage" => {
                only(&["start_rate", "end_rate"])?;
                let (start, end) = (number("start_rate")?, number("end_rate")?);
                if key == "usage" { model.usage(start, end) } else { model.unsafe_operation(start, end) }
            }
            _ => model,
        };
    }
    model.build()
}

//! The keys of `model = "blocks"`.

use crate::error::{Error, Result, unknown, whole};
use crate::input::document::Item;
use crate::input::expression::{Argument, Expr};
use crate::input::keys;
use crate::input::reader::{Family, Reader};
use crate::model::{Blocks, Component, Model, Structure};

pub(super) const FAMILY: Family = Family { keys: keys::BLOCKS, has_level: false, read };

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let item = root.require("structure")?;
    let mut model = Blocks::new(item.own(structure(&item.expression()?, reader))?);
    for (name, group) in root.get("groups").map(|groups| groups.entries()).transpose()?.unwrap_or_default() {
        model = model.group(name, group.own(structure(&group.expression()?, reader))?);
    }
    for (name, component) in root.require("components")?.entries()? {
        model = model.with(name, read_component(component, reader)?);
    }
    for (name, size) in root.get("crews").map(|crews| crews.entries()).transpose()?.unwrap_or_default() {
        model = model.crew(name, reader.count(&size)?);
    }
    for group in root.get("common_cause").map(|groups| groups.items()).transpose()?.unwrap_or_default() {
        let group = group.only(&[keys::COMMON_CAUSE])?;
        let members = group.require("members")?.items()?.iter().map(Item::text).collect::<Result<Vec<&str>>>()?;
        model = model.common_cause(members, reader.number(&group.require("beta")?)?);
    }
    model = model.ageing_while_down(root.get("ageing_while_down").map_or(Ok(true), |item| item.flag())?);
    model.downtime_cost(reader.number_at(root, "downtime_cost")?.unwrap_or(0.0)).build()
}

/// The keys of a component that hold a number, and what each sets.
type Setter<T> = fn(Component, T) -> Component;
const COUNTS: [(&str, Setter<usize>); 3] =
    [("count", Component::count), ("needed", Component::needed), ("crews", Component::crews)];
const NUMBERS: [(&str, Setter<f64>); 12] = [
    ("age", Component::age),
    ("replace_at_age", Component::replace_at_age),
    ("replace_every", Component::replace_every),
    ("test_every", Component::test_every),
    ("first_test", Component::first_test),
    ("dormancy", Component::dormancy),
    ("restoration", Component::restoration),
    ("test_coverage", Component::test_coverage),
    ("full_test_every", Component::full_test_every),
    ("initially_down", Component::initially_down),
    ("failure_cost", Component::failure_cost),
    ("maintenance_cost", Component::maintenance_cost),
];

fn read_component(table: Item, reader: &Reader) -> Result<Component> {
    let table = table.only(&[keys::COMPONENT])?;
    let given: Vec<&str> =
        ["lifetime", "availability", "unavailability"].into_iter().filter(|key| table.get(key).is_some()).collect();
    let mut component = match given[..] {
        ["availability"] => Component::with_availability(reader.number(&table.require("availability")?)?),
        ["unavailability"] => Component::with_unavailability(reader.number(&table.require("unavailability")?)?),
        [first, second, ..] => {
            return table.own(Err(Error::invalid(format!("{second} stands in place of {first}, so give only one"))));
        }
        _ => Component::new(reader.law(&table.require("lifetime")?)?),
    };
    if let Some(crew) = table.get("crew") {
        component = component.crew(crew.text()?);
    }
    if let Some(repair) = table.get("repair") {
        component = component.repair(reader.law(&repair)?);
    }
    if let Some(maintenance) = table.get("maintenance") {
        component = component.maintenance(reader.law(&maintenance)?);
    }
    for (key, set) in NUMBERS {
        if let Some(value) = reader.number_at(&table, key)? {
            component = set(component, value);
        }
    }
    for (key, set) in COUNTS {
        if let Some(item) = table.get(key) {
            component = set(component, reader.count(&item)?);
        }
    }
    Ok(component.standby(table.get("standby").map_or(Ok(false), |item| item.flag())?))
}

fn structure(expression: &Expr, reader: &Reader) -> Result<Structure> {
    let parts = |parts: &[Argument]| parts.iter().map(|part| structure(&part.1, reader)).collect::<Result<Vec<_>>>();
    Ok(match expression {
        Expr::Name(name) | Expr::Text(name) => Structure::Component(name.clone()),
        Expr::Number(number) => Structure::Component(number.to_string()),
        Expr::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
            ("series", all) => Structure::Series(parts(all)?),
            ("parallel", all) => Structure::Parallel(parts(all)?),
            ("at_least", [(_, k), rest @ ..]) => {
                Structure::AtLeast(whole("k in at_least(k, ...)", reader.scope.number(k)?)?, parts(rest)?)
            }
            ("at_least", []) => return Err(Error::invalid("write at_least(k, ...)")),
            _ => return Err(unknown("block", name, ["series", "parallel", "at_least"])),
        },
        _ => {
            return Err(Error::invalid(
                "expected a component or a block; put a name with spaces or signs in quotes, as in 'web-1'",
            ));
        }
    })
}

//! The keys of `model = "blocks"`.

use crate::error::{Error, Result, unknown, whole};
use crate::input::document::Item;
use crate::input::expression::{Argument, Expr};
use crate::input::reader::{Family, Reader};
use crate::model::{Blocks, Model, Structure};

pub(super) const FAMILY: Family = Family { name: "blocks", keys: &["structure", "components"], has_level: false, read };

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let item = root.require("structure")?;
    let mut model = Blocks::new(item.own(structure(&item.expression()?, reader))?);
    for (name, component) in root.require("components")?.entries()? {
        let component = component.only(&["lifetime", "repair"])?;
        let repair = component.get("repair").map(|repair| reader.law(&repair)).transpose()?;
        model = model.component(name, reader.law(&component.require("lifetime")?)?, repair);
    }
    model.build()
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

//! The section `[uncertainty]` of a model file.

use super::document::{Content, Item};
use super::expression::{Arguments, Expr};
use super::reader::Reader;
use crate::analysis::Uncertainty;
use crate::error::{Error, Result, unknown};

const CORRELATIONS: &str = "correlations";

impl Expr {
    fn names(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name) || self.children().into_iter().any(|child| child.names(name))
    }
}

/// The uncertainty, and the parameters of the section that are left out of it. Those are the ones that have been `set`
/// to a value, unless their laws are written in terms of that value.
pub(super) fn read(
    section: &Item,
    reader: &Reader,
    is_set: impl Fn(&str) -> bool,
) -> Result<(Uncertainty, Vec<String>)> {
    let (mut uncertainty, mut held, mut pairs) = (Uncertainty::new(), Vec::new(), Vec::new());
    for (name, item) in section.entries()? {
        if name == CORRELATIONS && matches!(item.node.content, Content::List(_)) {
            pairs = item.items()?;
            continue;
        }
        if !reader.scope.definitions.contains_key(name) {
            return item.own(Err(unknown("parameter", name, reader.scope.names().into_iter().chain([CORRELATIONS]))));
        }
        uncertainty = match reader.bound(&item)? {
            Expr::Call(law, given) if law == "normal" => {
                let arguments =
                    item.own(Arguments::new("normal", &given, &["mean", "sd"], 0, "normal(mean = ..., sd = ...)"))?;
                let number =
                    |key: &str| item.own(arguments.require(key, usize::MAX).and_then(|value| value.number(None)));
                item.own(uncertainty.normal(name, number("mean")?, number("sd")?))?
            }
            _ => uncertainty.law(name, reader.law(&item)?),
        };
        if is_set(name) && !item.expression()?.names(name) {
            held.push(name.to_owned());
        }
    }
    for pair in pairs {
        let [first, second, value] = &pair.items()?[..] else {
            return pair.wrong("two parameters and their correlation, such as [\"shape\", \"scale\", 0.3]");
        };
        uncertainty = pair.own(uncertainty.correlation(first.text()?, second.text()?, reader.number(value)?))?;
    }
    if uncertainty.names().next().is_none() {
        return section
            .own(Err(Error::invalid("give a parameter a law, such as mtbf = \"lognormal(mean = 500, cv = 0.3)\"")));
    }
    section.own(uncertainty.factor())?;
    Ok((held.iter().fold(uncertainty, |uncertainty, name| uncertainty.without(name)), held))
}

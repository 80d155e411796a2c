//! The minimal cut sets of a block diagram.

use super::{Options, Value};
use crate::error::{Error, Result, non_negative};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::assembly::decision::Cuts;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::model::{Measure, Model};

/// Components with which the system is down, and with no fewer of which it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutSet {
    /// Their names, in the order of the structure. A bank is one component.
    pub components: Vec<String>,
    /// The chance that they are all down.
    pub probability: Value,
}

/// The result of [`Model::cut_sets`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutSets {
    /// The time of the probabilities.
    pub time: f64,
    /// How many there are in all. It is exact up to 2^53.
    pub count: f64,
    /// The likeliest, in order.
    pub likeliest: Vec<CutSet>,
}

/// The chance that some independent components are all down.
fn product(chances: &[Value]) -> Value {
    let estimate = |own: &Value| Estimate::new(own.value.unwrap_or_default(), own.error);
    let all = chances.iter().map(estimate).reduce(|a, b| a * b).unwrap_or(Estimate::exact(1.0));
    let (shortfall, simulated) =
        (chances.iter().filter_map(|own| own.shortfall).max(), chances.iter().any(|own| own.simulated));
    Value { value: Some(all.value), error: all.error, shortfall, simulated }
}

impl Model {
    /// Counts the minimal cut sets of a block diagram, and lists the `first` so many by their probabilities at a time.
    ///
    /// ```
    /// use laguerre::{Blocks, Component, Options, Structure};
    ///
    /// let model = Blocks::new(Structure::Series(vec!["valve".into(), "pumps".into()]))
    ///     .group("pumps", Structure::Parallel(vec!["a".into(), "b".into()]))
    ///     .with("valve", Component::with_unavailability(0.001))
    ///     .with("a", Component::with_unavailability(0.1))
    ///     .with("b", Component::with_unavailability(0.2))
    ///     .build()?;
    /// let cuts = model.cut_sets(0.0, 20, &Options::default())?;
    /// assert_eq!(cuts.count, 2.0);
    /// assert_eq!(cuts.likeliest[0].components, ["a", "b"]);
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn cut_sets(&self, time: f64, first: usize, options: &Options) -> Result<CutSets> {
        let diagram = self.as_family::<Diagram>().ok_or_else(|| Error::invalid("only a block diagram has cut sets"))?;
        limits::check("cut sets to list", first, limits::CUT_SETS)?;
        let (time, diagram) = (non_negative("a time", time)?, diagram.as_written()?);
        if diagram.is_tied() && first > 0 {
            return Err(Error::unsupported(
                "with a shared crew or ageing_while_down = false, a cut set's probability is no product of its components' \
                 own; list none to have them counted, or see fussell_vesely",
            ));
        }
        let cuts = Cuts::of(&diagram.decision)?;
        if first == 0 {
            return Ok(CutSets { time, count: cuts.count(), likeliest: Vec::new() });
        }
        let alone = |unit: &Unit| {
            let model = self.with_family(Diagram::alone(unit)?);
            Ok(model.solve(&[Measure::Unavailability], &[time], options)?.results[0][0])
        };
        let (kinds, kind_of) = diagram.kinds();
        let of_kinds = kinds.into_iter().map(alone).collect::<Result<Vec<Value>>>()?;
        let chances: Vec<f64> = kind_of.iter().map(|&kind| of_kinds[kind].value.unwrap_or_default()).collect();
        let named = |mut set: Vec<usize>| {
            set.sort_unstable();
            let probability = product(&set.iter().map(|&component| of_kinds[kind_of[component]]).collect::<Vec<_>>());
            CutSet {
                components: set.iter().map(|&component| diagram.units[component].name.clone()).collect(),
                probability,
            }
        };
        Ok(CutSets {
            time,
            count: cuts.count(),
            likeliest: cuts.likeliest(&chances, first).into_iter().map(named).collect(),
        })
    }
}

//! The long run of a series whose components stop while it is down (Barlow and Proschan, 1975, section 7.2).
//!
//! In the system's up time, each unit's failures are a renewal process of its own. Each adds one repair to the down time,
//! so only the means of the laws matter.

use crate::distribution::LAW_ACCURACY;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::Figure;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;

/// A mean may come of quadrature, and so be right only to so many times the accuracy of a law.
const MEAN_ACCURACY: f64 = 30.0 * LAW_ACCURACY;

impl Diagram {
    /// A long-run figure, if every unit is needed and has no schedule.
    pub(crate) fn by_barlow_and_proschan(&self, figure: Figure) -> Result<Estimate> {
        let failing: Vec<&Unit> =
            self.units.iter().filter(|unit| !unit.lifetime.is_never() || unit.initially_down > 0.0).collect();
        let repair = |unit: &Unit| unit.repair.as_ref().map_or(f64::INFINITY, |law| law.mean());
        if let Some(unit) = failing.iter().find(|unit| !repair(unit).is_finite() || unit.has_sharp_ends()) {
            return Err(Error::unsupported(format!(
                "`{}` may stay down for ever, or fail together with another",
                unit.name
            )));
        }
        // The total, for each unit of up time, of something that each failure brings.
        let total = |of: &dyn Fn(&Unit) -> f64| -> Estimate {
            failing
                .iter()
                .map(|unit| {
                    Estimate::relative(unit.staffing.count as f64 * of(unit) / unit.lifetime.mean(), MEAN_ACCURACY)
                })
                .sum()
        };
        let down = total(&repair);
        let of_up_time = match figure {
            Figure::Steady { up: true } => Estimate::exact(1.0),
            Figure::Steady { up: false } => down,
            Figure::FailureFrequency => total(&|_| 1.0),
            _ => total(&|unit| unit.failure_cost) + down * self.rules.downtime_cost,
        };
        Ok(of_up_time.over(Estimate::exact(1.0) + down))
    }
}

//! A diagram as it was written, for its picture.

use super::Structure;
use crate::machine::Staffing;
use crate::machine::assembly::unit::Unit;
use std::collections::HashMap;

#[cfg_attr(not(feature = "output"), expect(dead_code, reason = "only pictures need it"))]
pub(crate) struct Sketch {
    pub structure: Structure,
    pub groups: HashMap<String, Structure>,
    /// The components that have several units.
    pub banks: HashMap<String, Staffing>,
}

impl Sketch {
    pub(super) fn new(structure: &Structure, groups: &[(String, Structure)], units: &[Unit]) -> Self {
        let banks = units.iter().filter(|unit| unit.staffing.count > 1).map(|unit| (unit.name.clone(), unit.staffing));
        Self { structure: structure.clone(), groups: groups.iter().cloned().collect(), banks: banks.collect() }
    }
}

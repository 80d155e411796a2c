//! Where the objective can jump with a parameter, as a total cost does when one more service falls within its time.

use super::landscape::{Landscape, Passed};
use crate::error::Result;

/// Jumps along one parameter past which no more are looked for.
const MOST_JUMPS: usize = 1_000;
/// A jump is placed to this share of its place in the range, which is more than the slip of any time.
const PLACED: f64 = 1e-13;

/// The shares of parameter `k` on both sides of each jump between the points of a `grid`, on the line through a point.
/// There are none if they are too many to find.
pub(super) fn sides_of_jumps(landscape: &Landscape, point: &[f64], k: usize, grid: &[f64]) -> Result<Option<Vec<f64>>> {
    let passed = |share: f64| {
        let mut moved = point.to_vec();
        moved[k] = share;
        landscape.jumps_passed(&moved).map(|passed| (share, passed))
    };
    let ends = grid.iter().map(|&share| passed(share)).collect::<Result<Vec<_>>>()?;
    let (mut pending, mut sides): (Vec<_>, _) = (ends.array_windows().copied().collect(), Vec::new());
    while let Some([low, high]) = pending.pop() {
        match (low.1, high.1) {
            _ if sides.len() > 2 * MOST_JUMPS => return Ok(None),
            (Passed::TooMany, _) | (_, Passed::TooMany) => return Ok(None),
            (Passed::Count(a), Passed::Count(b)) if a != b && high.0 - low.0 <= PLACED * high.0.max(PLACED) => {
                sides.extend([low.0, high.0]);
            }
            (Passed::Count(a), Passed::Count(b)) if a != b => {
                let middle = passed(0.5 * (low.0 + high.0))?;
                pending.extend([[low, middle], [middle, high]]);
            }
            _ => {}
        }
    }
    Ok(Some(sides))
}

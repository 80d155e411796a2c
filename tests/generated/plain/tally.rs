//! From what histories show to an estimate.

/// A value is judged only if so many histories bear on it.
const FEWEST: usize = 100;
/// Outcomes with a chance of this over the number of histories may well have been missed.
const UNSEEN: f64 = 12.0;

/// What one history shows of a measure.
#[derive(Clone, Copy)]
pub struct Observation {
    /// The measure is the ratio of the means of these two.
    pub above: f64,
    pub below: f64,
    /// Where the ratio is taken for each level at the start and then averaged, that level.
    pub stratum: usize,
    /// Whether `above` is a wait that was given up.
    pub is_cut_short: bool,
}

impl Observation {
    pub fn of(value: impl Into<f64>) -> Self {
        Self::ratio(value, 1.0)
    }

    pub fn ratio(above: impl Into<f64>, below: impl Into<f64>) -> Self {
        Self { above: above.into(), below: below.into(), stratum: 0, is_cut_short: false }
    }
}

#[derive(Clone, Copy)]
pub enum Statistic {
    Mean,
    Variance,
    /// The standard deviation over the mean.
    Variation,
}

#[derive(Clone, Copy, Debug)]
pub enum Verdict {
    /// Too few histories bear on it.
    Unknown,
    Infinite,
    /// A value, its standard error, and how far outcomes that were never seen could move it.
    Near(f64, f64, f64),
    /// The same for a lower bound.
    Above(f64, f64),
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The estimate, and each history's influence on it, whose spread gives the error by the delta method.
fn with_influences(observations: &[Observation], statistic: Statistic) -> Option<(f64, Vec<f64>)> {
    let centre = mean(observations.iter().map(|seen| seen.above));
    let squares = || observations.iter().map(|seen| (seen.above - centre).powi(2));
    match statistic {
        Statistic::Variance => Some((mean(squares()), squares().collect())),
        Statistic::Variation => {
            let deviation = mean(squares()).sqrt();
            let influence = |seen: &Observation| {
                (seen.above - centre).powi(2) / (2.0 * deviation * centre) - seen.above * deviation / centre.powi(2)
            };
            let is_known = observations.iter().filter(|seen| (seen.above - centre).abs() > 0.5).count() >= FEWEST;
            is_known.then(|| (deviation / centre, observations.iter().map(influence).collect()))
        }
        Statistic::Mean => {
            // For each stratum: the histories in it, those that bear on the ratio, and the two sums.
            let mut strata = vec![(0, 0, 0.0, 0.0); observations.iter().map(|seen| seen.stratum + 1).max()?];
            for seen in observations {
                let (all, bearing, above, below) = strata[seen.stratum];
                strata[seen.stratum] =
                    (all + 1, bearing + usize::from(seen.below != 0.0), above + seen.above, below + seen.below);
            }
            if strata.iter().any(|&(all, bearing, ..)| bearing < FEWEST && (bearing < all || all == 1)) {
                return None;
            }
            let influence = |seen: &Observation| {
                let (all, _, above, below) = strata[seen.stratum];
                above / below + (seen.above - above / below * seen.below) * all as f64 / below
            };
            let influences: Vec<f64> = observations.iter().map(influence).collect();
            Some((mean(influences.iter().copied()), influences))
        }
    }
}

/// `unit` is how much one unusual history could differ from the rest, even if none was seen to.
pub fn verdict(observations: &[Observation], statistic: Statistic, unit: f64) -> Verdict {
    if observations.iter().any(|seen| seen.above.is_infinite()) {
        return Verdict::Infinite;
    }
    let Some((value, influences)) = with_influences(observations, statistic) else { return Verdict::Unknown };
    let (count, centre) = (influences.len() as f64, mean(influences.iter().copied()));
    let error = (mean(influences.iter().map(|influence| (influence - centre).powi(2))) / count).sqrt();
    if observations.iter().any(|seen| seen.is_cut_short) {
        return if matches!(statistic, Statistic::Mean) { Verdict::Above(value, error) } else { Verdict::Unknown };
    }
    let bearing = observations.iter().filter(|seen| seen.below != 0.0).count() as f64;
    let widest = influences.iter().map(|influence| (influence - centre).abs()).fold(0.0, f64::max);
    Verdict::Near(value, error, UNSEEN * (widest / count).max(unit / bearing))
}

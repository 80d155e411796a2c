//! The cycles of a process with marks, which say how long its curves may ring.
//!
//! What keeps time is a line of clocks, each started by the end of the last. Stays are no guide to that, since each is
//! cut short by whatever else happens.

use super::process::{MarkedExit, MarkedProcess};
use crate::distribution::Law;
use crate::numeric::graph::reachable;
use crate::process::timing::Timing;
use crate::process::{Exit, Process, Stay};

/// Two clocks cannot follow one another for long if that needs a third to end each time, which is this many times as
/// long as either. A queue for a quick repair is soon over.
const MUCH_LONGER: f64 = 20.0;

/// One clock's end, and the start of another.
struct Succession<'a> {
    laws: [&'a Law; 2],
    stays: [usize; 2],
}

impl MarkedProcess {
    /// The law that makes an exit.
    fn cause(&self, stay: usize, exit: &MarkedExit) -> Option<Law> {
        let stay = &self.stays[stay];
        match (exit.signal / stay.evolution.size()).checked_sub(1) {
            Some(clock) => Some(stay.clocks[clock].0.clone()),
            None => Law::exponential(exit.weight).ok(),
        }
    }

    /// A process with two stays for each pair of laws of which one can start the other, time after time.
    pub(super) fn cycles(&self) -> Process {
        let causes = |stay: usize| {
            self.stays[stay].exits.iter().filter_map(move |exit| Some((self.cause(stay, exit)?, exit.to)))
        };
        let causes: Vec<Vec<(Law, usize)>> = (0..self.stays.len()).map(|stay| causes(stay).collect()).collect();
        let can_recur = |Succession { laws, stays }: &Succession| {
            let longest = MUCH_LONGER * laws[0].typical().max(laws[1].typical());
            let quick = |stay: usize| causes[stay].iter().filter(|exit| exit.0.typical() <= longest).map(|exit| exit.1);
            reachable(causes.len(), [stays[1]], quick)[stays[0]]
        };
        let (mut cycles, mut known) = (Process::default(), Vec::new());
        for (from, exits) in causes.iter().enumerate() {
            for (ended, to) in exits {
                for (started, _) in self.stays[*to].clocks.iter().filter(|clock| !clock.1) {
                    let key = [ended, started].map(|law| law.rate().map_or(law.identity() as u64, f64::to_bits));
                    if known.contains(&key) || !can_recur(&Succession { laws: [ended, started], stays: [from, *to] }) {
                        continue;
                    }
                    known.push(key);
                    let first = cycles.stays.len();
                    for (k, law) in [ended, started].into_iter().enumerate() {
                        cycles
                            .timings
                            .push(law.rate().map_or_else(|| Timing::Single(law.clone()), Timing::Exponential));
                        let exits = vec![Exit { signal: 0, to: [(first + 1 - k, 1.0)].into() }];
                        cycles.stays.push(Stay { timing: first + k, exits });
                    }
                }
            }
        }
        cycles
    }
}

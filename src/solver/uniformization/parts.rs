//! The weakly joined parts of a chain, and the small chain that has one state for each.

use super::chain::{Generator, Sparse};
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::graph::components;
use crate::numeric::greatest;
use crate::progress::Watch;

/// A move is strong if its rate is this share of the greatest out of its state. The first share that gives few enough
/// parts is taken, since a part too many does no harm.
const STRONG_SHARES: [f64; 3] = [0.1, 0.01, 0.001];
/// Parts whose chain is factorised in a tenth of a second, however it fills in.
const MOST_PARTS: usize = 1_000;
/// The shares within a part are swept until none changes by more than this share of itself, or so many times.
const SETTLED: f64 = 1e-5;
const MOST_SWEEPS: usize = 200;

pub(super) struct Parts {
    /// Each state that is in a part, in ascending order.
    members: Vec<Member>,
    count: usize,
    factors: Elimination,
}

struct Member {
    state: usize,
    part: usize,
    /// Its share of the time that the chain spends in that part.
    share: f64,
}

impl Parts {
    /// Those of the states `inside`, if there are several. `arrivals` are the moves into each state, `endings` its rate of
    /// leaving the chain, and `totals` that with the rates of its moves.
    pub fn find(
        generator: &Generator,
        arrivals: &[Sparse],
        inside: &[bool],
        endings: &[f64],
        totals: &[f64],
        watch: &Watch,
    ) -> Result<Option<Self>> {
        let mut divisions = STRONG_SHARES.iter().map(|&share| divide(generator, inside, share));
        let Some((part_of, count @ 2..)) = divisions.find(|division| division.1 <= MOST_PARTS) else { return Ok(None) };
        let shares = shares(arrivals, &part_of, count, totals, watch)?;
        let member = |state: usize| Some(Member { state, part: part_of[state]?, share: shares[state] });
        let members: Vec<Member> = (0..inside.len()).filter_map(member).collect();
        let (mut rows, mut leaks) = (vec![Vec::new(); count], vec![0.0; count]);
        for &Member { state, part, share } in &members {
            leaks[part] += share * endings[state];
            for &(to, rate) in &generator.rows[state] {
                match part_of[to] {
                    Some(other) if other == part => {}
                    Some(other) => rows[part].push((other, share * rate)),
                    None => leaks[part] += share * rate,
                }
            }
        }
        Ok(Elimination::new(&rows, &leaks).ok().map(|factors| Self { members, count, factors }))
    }

    /// For each state, what these gains are worth to its part as a whole.
    pub fn levels(&self, gains: &[f64]) -> Vec<f64> {
        let (mut of_parts, mut levels) = (vec![0.0; self.count], vec![0.0; gains.len()]);
        self.members.iter().for_each(|member| of_parts[member.part] += member.share * gains[member.state]);
        self.factors.solve_column(&mut of_parts);
        self.members.iter().for_each(|member| levels[member.state] = of_parts[member.part]);
        levels
    }
}

/// The part of each state, and their number. States that strong moves join in a circle make a part. Any other goes with its
/// likeliest strong move into one, if it has such a move.
fn divide(generator: &Generator, inside: &[bool], strong_share: f64) -> (Vec<Option<usize>>, usize) {
    let strong_moves = |state: usize| {
        let row = &generator.rows[state];
        let least = strong_share * greatest(row.iter().map(|to| to.1));
        row.iter().filter(move |to| inside[state] && inside[to.0] && to.1 >= least)
    };
    let edges: Vec<Vec<usize>> = (0..inside.len()).map(|state| strong_moves(state).map(|to| to.0).collect()).collect();
    let (mut part_of, mut count) = (vec![None; inside.len()], 0);
    for component in components(&edges) {
        if let [only] = component[..] {
            let into_parts = strong_moves(only).filter(|to| part_of[to.0].is_some());
            part_of[only] = into_parts.max_by(|a, b| a.1.total_cmp(&b.1)).and_then(|to| part_of[to.0]);
        } else {
            component.iter().for_each(|&state| part_of[state] = Some(count));
            count += 1;
        }
    }
    (part_of, count)
}

/// Each state's share of the time in its part, by sweeps of the balance equations within that part.
fn shares(
    arrivals: &[Sparse],
    part_of: &[Option<usize>],
    count: usize,
    totals: &[f64],
    watch: &Watch,
) -> Result<Vec<f64>> {
    let members: Vec<(usize, usize)> =
        part_of.iter().enumerate().filter_map(|(state, part)| Some((state, (*part)?))).collect();
    let mut shares = vec![1.0; part_of.len()];
    for sweep in 0..MOST_SWEEPS {
        watch.report("sweeps", sweep, MOST_SWEEPS)?;
        let before = shares.clone();
        for &(state, part) in members.iter().chain(members.iter().rev()) {
            let from_within = arrivals[state].iter().filter(|from| part_of[from.0] == Some(part));
            shares[state] = from_within.map(|&(from, rate)| shares[from] * rate).sum::<f64>() / totals[state];
        }
        let mut sums = vec![f64::MIN_POSITIVE; count];
        members.iter().for_each(|&(state, part)| sums[part] += shares[state]);
        members.iter().for_each(|&(state, part)| shares[state] /= sums[part]);
        if shares.iter().zip(before).all(|(share, before)| (share - before).abs() <= SETTLED * share) {
            break;
        }
    }
    Ok(shares)
}

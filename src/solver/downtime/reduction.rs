//! Solves for p (I - K)^-1 h at every pair of nodes, by eliminating the stays one at a time.
//!
//! The steps are the same at every node, so they are listed once and run on many nodes together. As in
//! [`Elimination`](crate::numeric::elimination::Elimination), a pivot is the sum of what leaves its row.

use super::axis::{Block, Spectrum};
use super::kernel::{Axes, Entry, Kernel};
use super::split::{Shape, Side, Split};
use crate::error::Result;
use crate::limits;
use crate::numeric::map_by_work;
use crate::numeric::ordering::affordable_order;
use crate::numeric::simd::vectorised;
use crate::progress::Watch;
use num_complex::Complex64;
use std::collections::{BTreeMap, BTreeSet};

/// Updates past which not even the smallest window could be afforded.
const MOST_UPDATES: usize = 300_000;
/// For each pair of nodes: the cost of one update or term, of one pivot, and of keeping and reading the result.
const UPDATE_COST: f64 = 0.7;
const PIVOT_COST: f64 = 2.0;
const RESULT_COST: f64 = 30.0;

/// The elimination of one stay. Numbers are places in the list of entries.
struct Pivot {
    /// The entries that add up to it.
    parts: Vec<usize>,
    /// For each row that leads to the stay: that entry, and the (from, to) of what is passed on.
    updates: Vec<(usize, Vec<(usize, usize)>)>,
}

pub(super) struct Reduction {
    /// The places of each row's entries. The last row is the start.
    rows: Vec<BTreeMap<Entry, usize>>,
    places: usize,
    pivots: Vec<Pivot>,
    updates: usize,
    /// The stays in the order of elimination.
    pub order: Vec<usize>,
}

/// The double transform of the chance, column by column.
pub(super) struct Transform {
    pub columns: Vec<Spectrum>,
    /// The damped number of visits to stays whose leaks are found by subtracting.
    pub visits: f64,
}

impl Reduction {
    pub fn new(split: &Split) -> Result<Self> {
        let count = split.shapes.len();
        let edges: Vec<Vec<usize>> = (0..count).map(|stay| split.process.successors(stay).collect()).collect();
        let (order, _) = affordable_order(&edges)?;
        let mut this =
            Self { rows: vec![BTreeMap::new(); count + 1], places: 0, pivots: Vec::new(), updates: 0, order };
        let mut leading_to = vec![BTreeSet::new(); count];
        let starts: Vec<usize> = split.start.iter().map(|start| start.0).collect();
        for (row, next) in edges.iter().chain([&starts]).enumerate() {
            for &to in next.iter().filter(|&&to| to != row) {
                this.place(row, Entry::Stay(to));
                leading_to[to].insert(row);
            }
            let own: &[Entry] = match split.shapes.get(row) {
                Some(Shape::Pure(Side::Up)) => &[Entry::Leak],
                Some(Shape::Pure(Side::Down)) => &[Entry::Leak, Entry::DownTime],
                Some(Shape::Mixed(_)) => &[Entry::Leak, Entry::DownTime, Entry::Visit],
                None => &[Entry::DownTime, Entry::Visit],
            };
            own.iter().for_each(|&entry| _ = this.place(row, entry));
        }
        let mut is_gone = vec![false; count + 1];
        for stay in this.order.clone() {
            is_gone[stay] = true;
            let is_left = |entry: &Entry| !matches!(entry, Entry::Stay(other) if is_gone[*other]);
            let own: Vec<(Entry, usize)> =
                this.rows[stay].iter().map(|(&entry, &place)| (entry, place)).filter(|own| is_left(&own.0)).collect();
            let parts = own.iter().filter(|own| own.0 <= Entry::Leak).map(|own| own.1).collect();
            let mut pivot = Pivot { parts, updates: Vec::new() };
            for row in std::mem::take(&mut leading_to[stay]).into_iter().filter(|&row| !is_gone[row]) {
                let mut passed = Vec::with_capacity(own.len());
                for &(entry, from) in own.iter().filter(|own| own.0 != Entry::Stay(row)) {
                    passed.push((from, this.place(row, entry)));
                    if let Entry::Stay(to) = entry {
                        leading_to[to].insert(row);
                    }
                }
                this.updates += passed.len() + 1;
                pivot.updates.push((this.rows[row][&Entry::Stay(stay)], passed));
            }
            limits::check("steps in eliminating the model's states", this.updates, MOST_UPDATES)?;
            this.pivots.push(pivot);
        }
        Ok(this)
    }

    fn place(&mut self, row: usize, entry: Entry) -> usize {
        let place = *self.rows[row].entry(entry).or_insert(self.places);
        self.places = self.places.max(place + 1);
        place
    }

    pub fn cost(&self, axes: &Axes) -> f64 {
        let of_pair = UPDATE_COST * (self.updates + self.places) as f64 + PIVOT_COST * self.pivots.len() as f64;
        2.0 * axes[0].nodes as f64 * axes[1].nodes as f64 * (of_pair + RESULT_COST)
    }

    /// p (I - K)^-1 h / s.
    pub fn transform(&self, split: &Split, kernel: &Kernel, axes: &Axes, watch: &Watch) -> Result<Transform> {
        let start = &self.rows[self.rows.len() - 1];
        // A move from a stay to itself has no place, since the pivot does not need it.
        let placed =
            |term: &super::kernel::Term| Some((*self.rows[term.stay].get(&term.entry)?, term.weight, term.table));
        let terms: Vec<(usize, f64, usize)> = kernel.terms.iter().filter_map(placed).collect();
        let starts: Vec<(usize, f64)> = split.start.iter().map(|&(stay, p)| (start[&Entry::Stay(stay)], p)).collect();
        let (down_time, visit, over_s) =
            (start[&Entry::DownTime], start[&Entry::Visit], axes[0].spectrum(|s| s.finv()));
        let columns: Vec<usize> = (0..2 * axes[1].nodes).collect();
        let solved = map_by_work(&columns, self.cost(axes), |&column| {
            watch.report("frequencies", column, columns.len())?;
            let (mut entries, mut values, mut visits) = (vec![Block::ZERO; self.places], over_s.clone(), 0.0);
            vectorised(
                #[inline(always)]
                || {
                    for (block, value) in values.iter_mut().enumerate() {
                        entries.fill(Block::ZERO);
                        for &(place, p) in &starts {
                            entries[place] = Block::splat(Complex64::new(p, 0.0));
                        }
                        for &(place, weight, table) in &terms {
                            kernel.tables[table].add_to(&mut entries[place], weight, column, block);
                        }
                        self.eliminate(&mut entries);
                        *value = value.times(&entries[down_time]);
                        if block == 0 {
                            visits = entries[visit].re[0];
                        }
                    }
                },
            );
            Ok((values, visits))
        });
        let (columns, visits): (Vec<Spectrum>, Vec<f64>) = solved.into_iter().collect::<Result<_>>()?;
        Ok(Transform { columns, visits: visits[0] })
    }

    #[inline(always)]
    fn eliminate(&self, entries: &mut [Block]) {
        for Pivot { parts, updates } in &self.pivots {
            let mut pivot = Block::ZERO;
            for &part in parts {
                pivot.add_scaled(1.0, &entries[part]);
            }
            let inverse = pivot.inverse();
            for (entry, passed) in updates {
                let factor = entries[*entry].times(&inverse);
                for &(from, to) in passed {
                    let source = entries[from];
                    entries[to].add_product(&factor, &source);
                }
            }
        }
    }
}

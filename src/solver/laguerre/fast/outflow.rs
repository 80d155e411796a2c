//! The curves of many laws, read from the recursion's own sums.
//!
//! What leaves a stay is the convolution of its entries with its law, which the history forms anyway. The chance of being
//! in the stay is the integral of what has entered less what has left. So neither needs the entries to be kept, nor a
//! convolution of its own.

use crate::process::Addend;
use crate::process::timing::{LAW, SURVIVAL, Timing};
use crate::solver::laguerre::network::Network;
use crate::solver::laguerre::signals::{Frame, Signals};
use crate::transform::Basis;

/// Addends that are summed apart from the others, so that rounding does not grow with their number.
const RUN: usize = 64;

/// A multiple of a stay's entries, and one of the history sum of its channel.
struct Flow {
    stay: usize,
    channel: usize,
    of_entries: f64,
    of_sum: f64,
}

/// The flows that add to one output, and their series so far.
struct Curve {
    output: usize,
    /// Whether the series is that of the curve's derivative.
    is_derivative: bool,
    flows: Vec<Flow>,
    series: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Outflow {
    curves: Vec<Curve>,
}

impl Outflow {
    /// Takes the reads of stays that have one law, and returns the others.
    pub fn take(
        network: &Network,
        signals: &Signals,
        basis: &Basis,
        reads: &[(Addend, usize)],
    ) -> (Self, Vec<(Addend, usize)>) {
        let mut way_out = vec![None; network.stays()];
        for (c, channel) in network.channels.iter().enumerate() {
            let is_single = matches!(network.process.timings[channel.signal.timing], Timing::Single(_));
            if is_single && channel.signal.index == LAW {
                way_out[channel.from] = Some((c, channel.signal));
            }
        }
        let (mut flows, mut others) = (Vec::new(), Vec::new());
        for &(addend @ Addend { stay, weight, .. }, output) in reads {
            let both = addend.signal.zip(way_out[stay]);
            let Some((read, (channel, law))) = both.filter(|(read, (_, law))| read.timing == law.timing) else {
                others.push((addend, output));
                continue;
            };
            let series = &signals.timings[law.timing].series;
            // 1 less the law's first coefficient comes from the survival function's, and not by subtracting.
            let (is_derivative, of_entries, of_sum) = if read == law {
                (false, series[LAW][0], 1.0)
            } else {
                (true, basis.centre() * series[SURVIVAL][0], -1.0)
            };
            let flow = Flow { stay, channel, of_entries: weight * of_entries, of_sum: weight * of_sum };
            flows.push(((output, is_derivative), flow));
        }
        flows.sort_by_key(|flow| flow.0);
        let mut curves: Vec<Curve> = Vec::new();
        for ((output, is_derivative), flow) in flows {
            match curves.last_mut() {
                Some(last) if (last.output, last.is_derivative) == (output, is_derivative) => last.flows.push(flow),
                _ => curves.push(Curve { output, is_derivative, flows: vec![flow], series: Vec::new() }),
            }
        }
        (Self { curves }, others)
    }

    /// Takes the next term of the entries to each stay, and of the history sum of each channel.
    #[inline(always)]
    pub fn add_term(&mut self, entries: &[f64], sums: &[f64]) {
        for curve in &mut self.curves {
            let mut total = 0.0;
            for run in curve.flows.chunks(RUN) {
                let mut part = 0.0;
                for flow in run {
                    part += flow.of_entries.mul_add(entries[flow.stay], flow.of_sum * sums[flow.channel]);
                }
                total += part;
            }
            curve.series.push(total);
        }
    }

    pub fn add_to(self, frame: Frame, outputs: &mut [Vec<f64>]) {
        for mut curve in self.curves {
            if curve.is_derivative {
                frame.integrate(&mut curve.series);
            }
            outputs[curve.output].iter_mut().zip(curve.series).for_each(|(total, c)| *total += c);
        }
    }
}

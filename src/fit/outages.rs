//! Lifetimes and repairs from the outages of one or more assets.

use super::sample::Seen;
use super::{History, Observed, Sample};
use crate::error::{Error, Result};

/// Times are in ticks of any length.
#[derive(Clone, Copy)]
pub(super) struct Outage {
    pub start: f64,
    /// There is none while it is open.
    pub end: Option<f64>,
    /// Whether its end was not recorded. Unless it is the last, it is then taken to have ended soon.
    pub is_unknown: bool,
}

/// The time for which an asset was watched, as far as that is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Period {
    pub from: Option<f64>,
    pub to: Option<f64>,
    /// Whether a lifetime or a repair is known to begin with it.
    pub begins_afresh: bool,
}

/// The outages of one asset, in any order.
pub(super) struct Log {
    pub outages: Vec<Outage>,
    pub period: Period,
}

/// What became of the outages that were read.
#[derive(Default)]
struct Tally {
    read: usize,
    empty: usize,
    merged: usize,
    outside: usize,
    open: usize,
    swallowed: usize,
    unknown: usize,
    left: usize,
    downtime: f64,
    watched: f64,
}

impl History {
    /// The history of a system from its outages, in any order: each a start and, unless it is still open, an end.
    pub fn from_outages(outages: &[(f64, Option<f64>)]) -> Result<Self> {
        if let Some(k) = outages
            .iter()
            .position(|&(start, end)| !(start.is_finite() && end.is_none_or(|end| end.is_finite() && end >= start)))
        {
            return Err(Error::invalid(format!(
                "outage {} has a negative duration, or a time that is not finite",
                k + 1
            )));
        }
        let outages = outages.iter().map(|&(start, end)| Outage { start, end, is_unknown: false }).collect();
        pooled(vec![Log { outages, period: Period::default() }], 1.0)
    }
}

pub(super) fn last_time<'a>(outages: impl Iterator<Item = &'a Outage>) -> f64 {
    outages.map(|outage| outage.end.unwrap_or(outage.start)).fold(f64::NEG_INFINITY, f64::max)
}

fn last_end<'a>(outages: impl Iterator<Item = &'a Outage>) -> f64 {
    outages.filter_map(|outage| outage.end).fold(f64::NEG_INFINITY, f64::max)
}

/// The last times in all the logs together: at which an outage ended, and at which anything happened.
#[derive(Clone, Copy)]
struct Ends {
    of_outages: f64,
    of_all: f64,
}

impl Log {
    /// Sorts the outages, merges those that overlap or touch, and drops those that are empty or outside the period.
    fn merge(&mut self, tally: &mut Tally) {
        let (outages, Period { from, to, .. }) = (&mut self.outages, self.period);
        outages.sort_unstable_by(|a, b| a.start.total_cmp(&b.start));
        let count = outages.len();
        for outage in outages.iter_mut().take(count.saturating_sub(1)).filter(|outage| outage.is_unknown) {
            outage.end = Some(outage.start);
            tally.unknown += 1;
        }
        if let Some(first) = outages.iter().position(|outage| outage.end.is_none()) {
            tally.open += outages.iter().filter(|outage| outage.end.is_none()).count();
            tally.swallowed += count - 1 - first;
        }
        outages.dedup_by(|next, kept| {
            let joins = kept.end.is_none_or(|end| next.start <= end);
            if joins {
                kept.end = kept.end.zip(next.end).map(|(a, b)| a.max(b));
                kept.is_unknown &= next.is_unknown;
            }
            joins
        });
        tally.merged += count - outages.len();
        let is_outside = |outage: &mut Outage| {
            to.is_some_and(|to| outage.start > to || (outage.start == to && outage.end.is_some()))
                || from.zip(outage.end).is_some_and(|(from, end)| end <= from)
        };
        tally.outside += outages.extract_if(.., is_outside).count();
        tally.left += outages.len();
    }

    /// Adds its lifetimes and repairs. An open outage is censored at the period's end, or else at the last
    /// time in any log.
    fn add_to(
        &mut self,
        [lifetimes, repairs]: &mut [Sample; 2],
        ends: Ends,
        per_unit: f64,
        tally: &mut Tally,
    ) -> Result<()> {
        let is_open = self.outages.iter().any(|outage| outage.end.is_none() && !outage.is_unknown);
        let last_end = if is_open { ends.of_outages } else { last_end(self.outages.iter()) };
        self.merge(tally);
        let Period { from, to, begins_afresh } = self.period;
        let Some(begin) = from.or(self.outages.first().map(|first| first.start)) else { return Ok(()) };
        let finish = to.unwrap_or(last_end).max(begin);
        let at_first = if from.is_some() && !begins_afresh { Seen::Remaining } else { Seen::Whole };
        let mut up_since = (begin, at_first);
        for outage in &self.outages {
            if outage.start > up_since.0 {
                lifetimes.push_seen((outage.start - up_since.0) / per_unit, true, up_since.1)?;
            }
            let (start, end) = (outage.start.max(begin), outage.end.filter(|&end| to.is_none_or(|to| end <= to)));
            let is_under_way = outage.start < begin || (outage.start == begin && !self.period.knows_starts());
            if !outage.is_unknown || end.is_none() {
                let length = (end.or(to).unwrap_or(ends.of_all) - start).max(0.0) / per_unit;
                repairs.push_seen(length, end.is_some(), if is_under_way { Seen::Remaining } else { Seen::Whole })?;
            }
            tally.downtime += (end.unwrap_or(finish) - start).max(0.0);
            up_since = (end.unwrap_or(f64::INFINITY), Seen::Whole);
        }
        if to.is_some() && finish > up_since.0 {
            lifetimes.push_seen((finish - up_since.0) / per_unit, false, up_since.1)?;
        }
        tally.watched += finish - begin;
        Ok(())
    }
}

impl Period {
    /// Whether an outage at its very start began then.
    fn knows_starts(&self) -> bool {
        self.from.is_none() || self.begins_afresh
    }
}

impl Tally {
    fn notes(&self) -> Vec<String> {
        let Self { read, empty, merged, outside, open, swallowed, unknown, left, .. } = self;
        let outside = if *outside > 0 { format!(", left out {outside} outside the period") } else { String::new() };
        let mut notes = vec![format!(
            "read {read} outages: dropped {empty} of no length{outside}, and merged {merged} that overlap or touch, leaving {left}"
        )];
        if *open > 0 {
            let later = format!(", and so covers the {swallowed} that begin after it; if it did end, give it its end");
            notes.push(format!(
                "{open} of the outages had no end: the first is taken as open, and censored at the last time in the log{}",
                if *swallowed > 0 { &later } else { "" }
            ));
        }
        if *unknown > 0 {
            notes.push(format!(
                "{unknown} of the outages ended at an unknown time: each counts as a failure, but adds no repair and no down time"
            ));
        }
        notes
    }
}

/// The durations of all the `logs` together. `per_unit` ticks make their unit.
pub(super) fn pooled(mut logs: Vec<Log>, per_unit: f64) -> Result<History> {
    let (mut tally, mut samples) = (Tally::default(), [Sample::default(), Sample::default()]);
    for log in &mut logs {
        tally.read += log.outages.len();
        tally.empty += log.outages.extract_if(.., |outage| outage.end == Some(outage.start)).count();
    }
    let outages = || logs.iter().flat_map(|log| &log.outages);
    if outages().all(|outage| outage.end.is_none()) {
        return Err(Error::invalid("the log has no outage that lasted any time and has ended"));
    }
    let ends = Ends { of_outages: last_end(outages()), of_all: last_time(outages()) };
    for log in &mut logs {
        samples.iter_mut().for_each(|sample| sample.begin_asset(None));
        log.add_to(&mut samples, ends, per_unit, &mut tally)?;
    }
    if tally.left == 0 || tally.watched == 0.0 {
        return Err(Error::invalid("no outage lies within the period from --from to --to"));
    }
    let observed = Observed {
        outages: tally.left,
        downtime: tally.downtime / per_unit,
        availability: 1.0 - tally.downtime / tally.watched,
    };
    let [lifetimes, repairs] = samples.map(Some);
    Ok(History { lifetimes, repairs, observed: Some(observed), notes: tally.notes(), ..History::default() })
}

/// The lengths of `tickets` that may overlap, as repairs. Only those that are opened within the period count.
pub(super) fn separate(mut tickets: Vec<Outage>, Period { from, to, .. }: Period, per_unit: f64) -> Result<History> {
    let (now, read, mut repairs) = (to.unwrap_or(last_time(tickets.iter())), tickets.len(), Sample::default());
    tickets.retain(|ticket| !ticket.is_unknown && from.is_none_or(|from| ticket.start >= from) && ticket.start <= now);
    tickets.sort_by(|a, b| a.start.total_cmp(&b.start));
    for ticket in &tickets {
        let end = ticket.end.filter(|&end| end <= now);
        repairs.push((end.unwrap_or(now) - ticket.start) / per_unit, end.is_some(), 0.0)?;
    }
    let note = format!(
        "read {read} separate tickets as repairs, and left out {} that are outside the period or whose end is unknown",
        read - tickets.len()
    );
    Ok(History { notes: vec![note], ..History::new(None, Some(repairs)) })
}

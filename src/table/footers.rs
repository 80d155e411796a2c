//! Drops the totals and remarks under the data, and the header where it is repeated.

use super::frame::is_spoilt;
use super::{Cell, Kind, Row, Table, lines, number, simplified};

/// Labels of a summary row, and those of them that may as well be a technician, a site or a place.
#[rustfmt::skip]
const SUMMARIES: [&str; 19] = [
    "total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "mean", "average", "avg", "median", "count",
    "min", "minimum", "max", "maximum", "sd", "stdev", "stddev",
];
const ALSO_NAMES: [&str; 4] = ["count", "min", "max", "sd"];
/// The most rows under the data that are looked at.
const MOST_FOOTERS: usize = 8;

/// The word that begins a row with no date, and its column. Elsewhere, "total" may be an outage's severity.
fn label(row: &Row) -> Option<(usize, String)> {
    let (column, first) = row.cells.iter().enumerate().find(|cell| *cell.1 != Cell::Empty)?;
    let has_no_date = || row.cells.iter().all(|cell| cell.kind() != Some(Kind::Timestamp));
    (first.text().starts_with(char::is_alphabetic) && has_no_date()).then(|| (column, simplified(first.text())))
}

fn is_labelled(row: &Row, labels: &[&str]) -> bool {
    label(row).is_some_and(|(_, word)| labels.contains(&word.as_str()))
}

fn is_remark(row: &Row) -> bool {
    let text = row.cell(0).text();
    row.filled() == 1
        && row.cell(0).kind() == Some(Kind::Text)
        && text.contains(' ')
        && !text.starts_with(|c: char| c.is_ascii_digit())
        && !is_spoilt(text)
}

/// Whether some number in a row is what its label says of the numbers above it.
fn bears_out(row: &Row, word: &str, above: &[Row]) -> bool {
    (0..row.cells.len()).any(|column| {
        let values = || above.iter().filter_map(|row| number::roughly(row.cell(column)));
        let statistic = match word {
            "max" => values().reduce(f64::max),
            "min" => values().reduce(f64::min),
            "count" => Some(values().count() as f64),
            _ => None,
        };
        // Among a few codes, the greatest is met by chance.
        statistic.is_some() && statistic == number::roughly(row.cell(column)) && values().any(|x| x > 1.0)
    })
}

impl Table {
    /// The number of rows at the end that are no data.
    fn footers(&self) -> usize {
        let last = || self.rows.iter().rev().take(MOST_FOOTERS.min(self.rows.len() - 1));
        let most = last().take_while(|row| is_labelled(row, &SUMMARIES) || is_remark(row)).count();
        let (data, below) = self.rows.split_at(self.rows.len() - most);
        let is_data = |(k, row): &(usize, &Row)| {
            let Some((column, word)) = label(row).filter(|_| !is_remark(row)) else { return false };
            let has_it = |other: &Row| simplified(other.cell(column).text()) == word;
            let is_repeated = data.iter().any(has_it) || below.iter().filter(|other| has_it(other)).count() > 1;
            let is_like_data = self.kinds.get(column) == Some(&Kind::Text) && row.filled() >= data[0].filled();
            let follows_a_summary =
                below[..*k].iter().any(|row| is_labelled(row, &SUMMARIES) && !is_labelled(row, &ALSO_NAMES));
            let is_name = ALSO_NAMES.contains(&word.as_str()) && !follows_a_summary && !bears_out(row, &word, data);
            is_like_data && (is_repeated || is_name)
        };
        most - below.iter().enumerate().rfind(is_data).map_or(0, |(k, _)| k + 1)
    }

    pub(super) fn drop_footers_and_repeated_headers(&mut self) {
        let end = self.rows.len() - self.footers();
        let mut skipped: Vec<usize> = self.rows.drain(end..).map(|row| row.line).collect();
        let header = self.headers.first();
        let is_extra = |row: &mut Row| {
            let may_be_total = row.cells.iter().any(|cell| cell.text().ends_with(['l', 'L', ':']));
            header.is_some_and(|header| row.cells == header.cells)
                || (may_be_total && is_labelled(row, &["subtotal", "grandtotal"]))
        };
        skipped.extend(self.rows.extract_if(1.., is_extra).map(|row| row.line));
        skipped.sort_unstable();
        if !skipped.is_empty() {
            self.note(format!("skipped {}: a total, a remark or the header again", lines(&skipped)));
        }
    }
}

//! Chooses the delimiter of a text, by reading it with each and seeing which explains it best.
//!
//! A reading *explains* a row that has a value where the other rows have theirs, and no other value lost in its text.
//! Of the readings that explain about the most rows, the one with the fewest oddities wins. Two that are equally good,
//! and differ, are an error.

use super::delimited::{BLANKS, NONE, split};
use super::frame::Frame;
use super::{Cell, Decimal, Kind, Layout, Row, number, timestamp};
use crate::error::{Error, Result, shorten};
use std::collections::HashMap;

/// Of readings that give the same data, the first is taken.
const DELIMITERS: [char; 6] = [NONE, '\t', ';', '|', ',', BLANKS];
const MARKS: [char; 4] = ['\t', ';', '|', ','];
/// A longer text is tried on so many bytes first, and on all only if those leave a doubt.
const FIRST_BYTES: usize = 1 << 17;
/// A reading stays in the running with this share of the best one's points, since a file may have a few bad rows.
const NEARLY_AS_MANY: f64 = 0.8;
/// The points for a row that is explained, and for one with a value lost in its text, as a remark may have.
const EXPLAINED: usize = 4;
const HALF_EXPLAINED: usize = 1;

/// What counts against a reading, once each.
#[derive(Clone, Copy)]
enum Oddity {
    /// Blanks part the columns. They also stand inside `2 hours` and `14 March 2025`.
    Blanks,
    /// A number has a comma or a blank between its thousands.
    Thousands,
    /// Some rows have more or fewer cells than the header, or than the others.
    Ragged,
    /// A line stands above the data, but does not name each column.
    Headless,
    /// A heading has another delimiter in it.
    SplitHeading,
    /// A cell is not of its column's kind, or a text has a value in it.
    Misfit,
    /// The caller has named a second column, or the comma as the decimal mark.
    AgainstOptions,
}

impl Oddity {
    /// The first two only decide between readings that are otherwise as good, and the last outweighs the rest.
    fn weight(self) -> usize {
        match self {
            Self::Blanks => 1,
            Self::Thousands => 2,
            Self::Ragged | Self::Headless | Self::SplitHeading | Self::Misfit => 4,
            Self::AgainstOptions => 20,
        }
    }
}

struct Trial {
    delimiter: char,
    data: Vec<Row>,
    points: usize,
    oddness: usize,
}

/// Whether a text is several cells that another delimiter would part, with a value among them.
fn hides_a_value(cell: &Cell, delimiter: char) -> bool {
    let (text, is_value) = (cell.text(), |piece: &str| Cell::of(piece).is_value());
    let is_other = |c: char| c != delimiter && MARKS.contains(&c);
    if text.ends_with(',') && is_value(text) {
        return true;
    }
    let by_marks = || text.contains(is_other) && text.split(is_other).any(is_value);
    let by_blanks = || text.contains(BLANKS) && text.split_whitespace().all(is_value);
    !is_clear_value(cell) && (by_marks() || by_blanks())
}

/// Any three numbers can be read as a date, but that explains nothing.
fn is_clear_value(cell: &Cell) -> bool {
    let text = cell.text();
    match cell.kind() {
        Some(Kind::Timestamp) => text.contains(char::is_alphabetic) || text.split([' ', ',']).any(timestamp::is_one),
        _ => cell.is_value(),
    }
}

/// The decimal mark with which most of a column's cells are numbers.
fn mark_of(data: &[Row], column: usize) -> Decimal {
    let count = |mark| data.iter().filter(|row| number::with_mark(row.cell(column).text(), mark).is_some()).count();
    if count(Decimal::Point) > count(Decimal::Comma) { Decimal::Point } else { Decimal::Comma }
}

fn usual_width(rows: &[Row]) -> usize {
    let mut counts = HashMap::<usize, usize>::new();
    rows.iter().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |usual| usual.0)
}

impl Trial {
    fn new(text: &str, delimiter: char, layout: &Layout) -> Result<Self> {
        let mut rows = split(text, delimiter)?.rows;
        rows.retain(|row| !Frame::is_rule(row));
        let frame = Frame::find(&rows);
        let data = rows.split_off(frame.as_ref().map_or(rows.len().min(1), |frame| frame.first));
        let header = frame.as_ref().map_or(rows.first(), |frame| frame.headers.first().map(|&k| &rows[k]));
        let (kinds, is_shifted) = frame.map_or((Vec::new(), false), |frame| (frame.kinds, frame.is_shifted));
        let width = header.map_or_else(|| usual_width(&data), |header| header.cells.len() + usize::from(is_shifted));
        let marks: Vec<Decimal> =
            (0..kinds.len()).map(|c| layout.decimal.unwrap_or_else(|| mark_of(&data, c))).collect();
        let (mut points, mut has_misfit, mut has_thousands) = (0, false, false);
        for row in &data {
            let mut has_value = false;
            for ((cell, &kind), &mark) in row.cells.iter().zip(&kinds).zip(&marks) {
                let fits = match kind {
                    Kind::Text => continue,
                    Kind::Number => number::with_mark(cell.text(), mark).is_some(),
                    _ => cell.kind() == Some(kind) && is_clear_value(cell),
                };
                let is_grouped = cell.text().contains(BLANKS) || (mark == Decimal::Point && cell.text().contains(','));
                has_thousands |= fits && kind == Kind::Number && is_grouped;
                has_misfit |= !fits && !cell.has_no_value();
                has_value |= fits;
            }
            let hides = row.cells.iter().any(|cell| hides_a_value(cell, delimiter));
            let lines = 1 + row.cells.iter().map(|cell| cell.text().matches('\n').count()).sum::<usize>();
            has_misfit |= hides;
            points += match hides {
                _ if !has_value || row.extent() > width => 0,
                false => lines * EXPLAINED,
                true if matches!(delimiter, BLANKS | NONE) => 0,
                true => lines * HALF_EXPLAINED,
            };
        }
        let splits = |heading: &Cell| heading.text().contains(|c| c != delimiter && MARKS.contains(&c));
        let oddities = [
            (Oddity::Blanks, delimiter == BLANKS),
            (Oddity::Thousands, has_thousands),
            (Oddity::Ragged, data.iter().any(|row| row.cells.len() < width || row.extent() > width)),
            (Oddity::Headless, !rows.is_empty() && (header.is_none() || is_shifted)),
            (Oddity::SplitHeading, header.is_some_and(|header| header.cells.iter().any(splits))),
            (Oddity::Misfit, has_misfit),
            (Oddity::AgainstOptions, layout.has_columns && width < 2),
            (Oddity::AgainstOptions, delimiter == ',' && layout.decimal == Some(Decimal::Comma)),
        ];
        let oddness = oddities.iter().filter(|oddity| oddity.1).map(|oddity| oddity.0.weight()).sum();
        Ok(Self { delimiter, data, points, oddness })
    }

    /// The first row that another reading takes otherwise.
    fn first_difference(&self, other: &Self) -> Option<&Row> {
        let filled = |row: &'_ Row| row.cells.iter().filter(|cell| **cell != Cell::Empty).cloned().collect::<Vec<_>>();
        let mut pairs = self.data.iter().zip(&other.data);
        pairs.find(|(own, other)| filled(own) != filled(other)).map(|pair| pair.0)
    }
}

fn name(delimiter: char) -> String {
    match delimiter {
        '\t' | NONE => "tab".to_owned(),
        BLANKS => "space".to_owned(),
        ',' => ",".to_owned(),
        other => format!("'{other}'"),
    }
}

fn ambiguity(row: &Row, [first, second]: [char; 2]) -> Error {
    let message = match (first, second) {
        (NONE, ',') => format!(
            "`{}` could be two columns, or one number with a decimal comma; say which with --delimiter , or --decimal comma",
            shorten(row.cell(0).text(), 40)
        ),
        _ => format!(
            "the columns could be parted in two ways; say which with --delimiter {} or --delimiter {}",
            name(first),
            name(second)
        ),
    };
    Error::invalid(message).at_line(row.line)
}

fn best(text: &str, layout: &Layout) -> Result<char> {
    let occurs = |delimiter: &char| *delimiter == NONE || text.contains(*delimiter);
    let trials = DELIMITERS.into_iter().filter(occurs).map(|delimiter| Trial::new(text, delimiter, layout));
    let mut trials = trials.collect::<Result<Vec<Trial>>>()?;
    let most = trials.iter().map(|trial| trial.points).max().unwrap_or(0);
    trials.retain(|trial| trial.points as f64 >= NEARLY_AS_MANY * most as f64);
    // Where nothing explains the text, a reading with columns gives the clearer error.
    trials.sort_by_key(|trial| (trial.oddness, most == 0 && trial.delimiter == NONE));
    let winner = &trials[0];
    let mut rivals = trials[1..].iter().filter(|rival| most > 0 && rival.oddness == winner.oddness);
    match rivals.find_map(|rival| Some((winner.first_difference(rival)?, rival.delimiter))) {
        Some((row, rival)) => Err(ambiguity(row, [winner.delimiter, rival])),
        None => Ok(winner.delimiter),
    }
}

pub(super) fn delimiter(text: &str, layout: &Layout) -> Result<char> {
    let Some(past) = text.bytes().skip(FIRST_BYTES).position(|byte| byte == b'\n') else { return best(text, layout) };
    let (head, rest) = text.split_at(FIRST_BYTES + past);
    let comes_late = |mark: char| !head.contains(mark) && rest.contains(mark);
    match best(head, layout) {
        Ok(NONE) if MARKS.into_iter().any(comes_late) => best(text, layout),
        Ok(delimiter) => Ok(delimiter),
        Err(_) => best(text, layout),
    }
}

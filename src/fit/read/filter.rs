//! Keeps some of a table's rows.

use super::Columns;
use crate::error::{Error, Result, shorten, unknown};
use crate::fit::Unit;
use crate::table::{Cell, Clock, Kind, Moment, Table};
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;

/// The values of a column that an error suggests from.
const SUGGESTED_FROM: usize = 1_000;
/// The longer spellings come first.
const SIGNS: [(&str, Test); 8] = [
    ("==", Test::Equal),
    ("!=", Test::Unequal),
    ("<>", Test::Unequal),
    ("<=", Test::Ordered(&[Less, Equal])),
    (">=", Test::Ordered(&[Greater, Equal])),
    ("=", Test::Equal),
    ("<", Test::Ordered(&[Less])),
    (">", Test::Ordered(&[Greater])),
];
const FORMS: &str = "write COL=VALUE, or use !=, <, <=, > or >=";

#[derive(Clone, Copy, PartialEq)]
enum Test {
    Equal,
    Unequal,
    /// The cell stands to the value in one of these ways.
    Ordered(&'static [Ordering]),
}

pub(super) fn truth(cell: &Cell) -> Option<bool> {
    match cell.shown().to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "1.00" | "1,00" | "true" | "t" | "yes" | "y" | "wahr" | "vrai" => Some(true),
        "0" | "0.0" | "0,0" | "0.00" | "0,00" | "false" | "f" | "no" | "n" | "falsch" | "faux" => Some(false),
        _ => None,
    }
}

/// Whether a cell has a value that the caller has typed: in any letter case, as the same number, or as the same truth.
pub(super) fn equals(cell: &Cell, value: &str) -> bool {
    let (text, number) = (cell.shown(), |text: &str| text.replace(',', ".").parse::<f64>().ok());
    let is_truth =
        || matches!(text.to_lowercase().as_str(), "true" | "false") && truth(cell) == truth(&Cell::of(value));
    let is_number = || number(value).is_some_and(|x| number(&text) == Some(x));
    text.to_lowercase() == value.to_lowercase() || is_number() || is_truth()
}

struct Condition<'a> {
    text: &'a str,
    column: usize,
    test: Test,
    value: &'a str,
}

impl<'a> Condition<'a> {
    /// A heading may have such signs in it, so the sign is the first that follows a column's name.
    fn new(table: &Table, text: &'a str) -> Result<Self> {
        let mut first_error = None;
        for (at, _) in text.char_indices() {
            let Some((sign, test)) = SIGNS.iter().find(|sign| text[at..].starts_with(sign.0)) else { continue };
            let (name, value) = (text[..at].trim(), text[at + sign.len()..].trim().trim_matches(['"', '\'']));
            let is_other_sign = name.ends_with(['<', '>', '!', '=', '~', '^', '*', '$']);
            match table.column(name) {
                Ok(column) if !is_other_sign || table.heading(column) == name => {
                    return Ok(Self { text, column, test: *test, value });
                }
                Ok(_) => {}
                Err(error) => drop(first_error.get_or_insert(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| Error::invalid(FORMS)))
    }

    /// Whether each row has the value. One that is misspelt would drop every row, or none.
    fn matches(&self, table: &Table) -> Result<Vec<bool>> {
        let matches: Vec<bool> = table.rows.iter().map(|row| equals(row.cell(self.column), self.value)).collect();
        if !matches.contains(&true) {
            if self.value.starts_with(['<', '>', '~', '!']) {
                return Err(Error::invalid(FORMS));
            }
            let cells = table.rows.iter().take(SUGGESTED_FROM).map(|row| row.cell(self.column).shown());
            let error = unknown("value", self.value, cells.collect::<BTreeSet<_>>().iter().map(|value| &**value));
            if self.test == Test::Equal {
                return Err(error);
            }
            table.note(format!("no row is left out by --where {}: {}", self.text, error.message()));
        }
        Ok(matches)
    }

    /// How each row stands to the value, if it has one of its own.
    fn order(&self, table: &Table, options: &Columns) -> Result<Vec<Option<Ordering>>> {
        let wanted = |what: &str| Error::invalid(format!("`{}` is not {what}", shorten(self.value, 30)));
        let number = self.value.parse::<f64>().ok().filter(|number| number.is_finite());
        let against = |cells: Vec<Option<f64>>, x: f64| cells.iter().map(|cell| (*cell)?.partial_cmp(&x)).collect();
        match table.kinds[self.column] {
            Kind::Number => Ok(against(table.numbers(self.column)?, number.ok_or_else(|| wanted("a number"))?)),
            Kind::Duration => {
                let in_unit = number.map(|number| number * options.unit.unwrap_or(Unit::HOUR).seconds());
                let seconds = in_unit.or_else(|| Cell::of(self.value).seconds()).ok_or_else(|| wanted("a duration"))?;
                Ok(against(table.seconds(self.column)?, seconds))
            }
            Kind::Timestamp => {
                let moment = Moment::alone(self.column);
                let mut clock = Clock::new(table, &[moment])?;
                let instants = table.rows.iter().map(|row| clock.read(row, moment, 0)).collect::<Result<Vec<_>>>()?;
                let value = clock.given("the value", self.value)?;
                Ok(instants.iter().map(|instant| Some((*instant)?.first.cmp(&value))).collect())
            }
            Kind::Text => Err(Error::invalid(format!("{} holds words, which have no order", table.label(self.column)))),
        }
    }

    fn holds(&self, table: &Table, options: &Columns) -> Result<Vec<bool>> {
        let Test::Ordered(ways) = self.test else {
            return Ok(self.matches(table)?.into_iter().map(|has_it| has_it == (self.test == Test::Equal)).collect());
        };
        Ok(self.order(table, options)?.iter().map(|order| order.is_some_and(|order| ways.contains(&order))).collect())
    }
}

pub(super) struct Filter<'a>(Vec<Condition<'a>>);

impl<'a> Filter<'a> {
    pub fn new(table: &Table, texts: &'a [String]) -> Result<Self> {
        let read = |text: &'a String| {
            Condition::new(table, text).map_err(|error| error.context(format_args!("--where {text}")))
        };
        texts.iter().map(read).collect::<Result<_>>().map(Self)
    }

    pub fn looks_at(&self, column: usize) -> bool {
        self.0.iter().any(|condition| condition.column == column)
    }

    pub fn compares(&self, column: usize) -> bool {
        self.0.iter().any(|condition| condition.column == column && matches!(condition.test, Test::Ordered(_)))
    }

    pub fn apply(&self, table: &mut Table, options: &Columns) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let holds = |own: &Condition| {
            own.holds(table, options).map_err(|error| error.context(format_args!("--where {}", own.text)))
        };
        let all = self.0.iter().map(holds).collect::<Result<Vec<_>>>()?;
        let is_met = |k: usize, row: usize| {
            let is_alternative = |other: &Condition| {
                self.0[k].test == Test::Equal && other.test == Test::Equal && other.column == self.0[k].column
            };
            all[k][row] || self.0.iter().zip(&all).any(|(other, holds)| is_alternative(other) && holds[row])
        };
        let before = table.rows.len();
        let mut are_kept = (0..before).map(|row| (0..all.len()).all(|k| is_met(k, row)));
        table.set_aside = table.rows.extract_if(.., |_| are_kept.next() == Some(false)).collect();
        if table.rows.is_empty() {
            return Err(Error::invalid("no row meets every --where"));
        }
        table.note(format!("--where keeps {} of the {before} rows", table.rows.len()));
        Ok(())
    }
}

//! Splits text into rows and cells.

use super::{Cell, Decimal, Layout, Row, duration, frame, lines, names};
use crate::error::{Error, Result};
use crate::limits;

/// Lines that the choice of delimiter looks at.
const SAMPLE: usize = 400;

/// The rows of `text`. What is found out about the layout is written into it.
pub(super) fn rows(text: &str, layout: &mut Layout, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    limits::check("bytes in a line", text.lines().map(str::len).max().unwrap_or(0), limits::LINE_BYTES)?;
    // Excel's way of naming the delimiter.
    let first = text.lines().next().unwrap_or_default();
    let named = first.trim_matches('"').to_lowercase().strip_prefix("sep=").and_then(|rest| rest.chars().next());
    let text = if named.is_some() { &text[first.len()..] } else { text };
    let delimiter = match layout.delimiter.or(named) {
        Some(delimiter) if delimiter.is_ascii() && !['"', '\n'].contains(&delimiter) => delimiter,
        Some(delimiter) => return Err(Error::invalid(format!("{delimiter:?} cannot be a delimiter"))),
        None => choose(text, layout)?,
    };
    layout.delimiter = Some(delimiter);
    let mut oddities = Oddities::default();
    let mut rows = split_noting(text, delimiter, usize::MAX, &mut oddities)?;
    if delimiter == '\t' && is_aligned_by_tabs(&rows) {
        rows.iter_mut().for_each(|row| row.cells.retain(|cell| *cell != Cell::Empty));
        notes.push("the columns are lined up with runs of tabs, and each run is read as one".to_owned());
    }
    if !oddities.comments.is_empty() {
        notes.push(format!("skipped {} as a comment", lines(&oddities.comments)));
    }
    if !oddities.long.is_empty() {
        notes.push(format!("a quoted cell on {} runs on over the lines after it", lines(&oddities.long)));
    }
    Ok(rows)
}

/// Whether every row has as many values as the header has names, though some have them in other places.
fn is_aligned_by_tabs(rows: &[Row]) -> bool {
    let mut full = rows.iter().filter(|row| row.filled() > 1);
    let Some(header) = full.next().filter(|header| !frame::has_value(header)) else { return false };
    let places = |row: &Row| (0..row.cells.len()).filter(|&c| row.cells[c] != Cell::Empty).collect::<Vec<_>>();
    full.clone().all(|row| row.filled() == header.filled()) && full.any(|row| places(row) != places(header))
}

/// The lines that do not become one row each.
#[derive(Default)]
struct Oddities {
    comments: Vec<usize>,
    long: Vec<usize>,
}

fn split(text: &str, delimiter: char, most: usize) -> Result<Vec<Row>> {
    split_noting(text, delimiter, most, &mut Oddities::default())
}

fn split_noting(text: &str, delimiter: char, most: usize, oddities: &mut Oddities) -> Result<Vec<Row>> {
    let mut is_comment = |number: usize, line: &str| {
        let is_one = line.starts_with("# ")
            || line.starts_with("//")
            || line.starts_with("```")
            || (line.starts_with('#') && !line.contains(delimiter) && !frame::is_spreadsheet_error(line.trim()));
        oddities.comments.extend(is_one.then_some(number));
        is_one
    };
    let (mut rows, mut cells) = (Vec::new(), 0);
    let mut add = |line: usize, row: Vec<Cell>| {
        cells += row.len();
        rows.extend(row.iter().any(|cell| *cell != Cell::Empty).then_some(Row { line, cells: row }));
        limits::check("rows", rows.len(), limits::ROWS)?;
        limits::check("cells", cells, limits::CELLS).map(|()| rows.len() < most)
    };
    if delimiter == ' ' {
        for (number, line) in (1..).zip(text.lines()).filter(|line| !is_comment(line.0, line.1)) {
            if !add(number, blank_separated(line))? {
                break;
            }
        }
        return Ok(rows);
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| Error::invalid(error.to_string()))? {
        // A record's position is that of the blank lines before it.
        let (line, byte) = record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank = text[byte..].bytes().take_while(|&b| b == b'\n').count();
        let raw = &text[byte + blank..reader.position().byte() as usize];
        limits::check("cells", record.len(), limits::CELLS)?;
        if most == usize::MAX && raw.trim_end().contains('\n') {
            if raw.matches('"').count() % 2 == 1 {
                return Err(Error::invalid("a quotation mark opens here and is never closed").at_line(line + blank));
            }
            oddities.long.push(line + blank);
        }
        if !is_comment(line + blank, raw) && !add(line + blank, record.iter().map(Cell::of).collect())? {
            break;
        }
    }
    Ok(rows)
}

/// Cells between blanks. A time of day, and what follows it, stays with its date.
fn blank_separated(line: &str) -> Vec<Cell> {
    let mut words: Vec<String> = Vec::new();
    for word in line.split([' ', '\t']).filter(|word| !word.is_empty()) {
        let is_date = |last: &str| {
            last.matches(['-', '/', '.']).count() == 2
                && !last.contains(':')
                && last.starts_with(|c: char| c.is_ascii_digit())
        };
        let is_suffix = ["am", "pm"].contains(&word.to_lowercase().as_str())
            || names::zone(&word.to_lowercase()).is_some()
            || word.starts_with(['+', '-']);
        let is_open = |last: &str| last.starts_with('"') && (last.len() == 1 || !last.ends_with('"'));
        match words.last_mut() {
            Some(last)
                if is_open(last)
                    || (is_date(last) && word.find(':').is_some_and(|at| at <= 2))
                    || (last.contains(':') && is_suffix) =>
            {
                *last += &format!(" {word}")
            }
            _ => words.push(word.to_owned()),
        }
    }
    words.iter().map(|word| Cell::of(word)).collect()
}

/// The first delimiter, from the least likely to occur in a cell, that splits most lines.
fn choose(text: &str, layout: &mut Layout) -> Result<char> {
    let has_digit = |row: &Row| row.cells.iter().any(|cell| cell.text().contains(|c: char| c.is_ascii_digit()));
    let splits = |delimiter: char| -> Result<bool> {
        let rows = split(text, delimiter, SAMPLE)?;
        let last_header = rows.iter().position(has_digit).and_then(|first| rows.get(first.checked_sub(1)?));
        let (data, split) = rows
            .iter()
            .filter(|row| has_digit(row))
            .fold((0, 0), |(data, split), row| (data + 1, split + usize::from(row.cells.len() > 1)));
        // Rows may leave off empty cells at their ends, but a header does not.
        let is_split = 2 * split > data
            || (split > 0 && delimiter != ' ' && last_header.is_some_and(|header| header.cells.len() > 1));
        // A mark that only occurs inside remarks leaves no cell that is a value.
        Ok(is_split && (delimiter == ',' || rows.iter().any(frame::has_value)))
    };
    for delimiter in ['\t', ';', '|'] {
        if splits(delimiter)? {
            return Ok(delimiter);
        }
    }
    let lines = split(text, '\t', SAMPLE)?;
    // The blank in `2 hours` parts no columns.
    let mut values = lines.iter().filter(|line| has_digit(line)).peekable();
    if values.peek().is_some() && values.all(|line| duration::seconds(line.cell(0).text()).is_some()) {
        return Ok('\t');
    }
    let is_number = |word: &str| !word.ends_with(',') && super::number::spelling(word).is_some();
    let first =
        lines.iter().position(|line| line.cell(0).text().split_whitespace().all(is_number)).unwrap_or(lines.len());
    let body = || lines[first..].iter().map(|line| line.cell(0).text());
    let is_plain = first < lines.len()
        && 10 * body().filter(|line| line.split_whitespace().all(is_number)).count() > 8 * body().count();
    let header = first.checked_sub(1).map(|last| lines[last].cell(0).text());
    // One number a line, or several between blanks, may still hold commas.
    if is_plain && body().any(|line| line.contains(',')) && !text.contains('"') {
        let is_pair = |line: &str| line.matches(',').count() == 1 && !line.contains(' ');
        let all_split = body().all(|line| line.contains(','));
        match header {
            _ if body().any(|line| line.contains(' ')) => return Ok(' '),
            _ if layout.decimal == Some(Decimal::Comma) => return Ok('\t'),
            Some(header) if header.contains(',') && (all_split || layout.has_columns) => {}
            Some(header) if header.contains(',') => {
                return Err(Error::invalid(
                    "only some rows have a comma, which could part two columns or mark decimals; say which with --delimiter , or --decimal comma",
                )
                .at_line(lines[first].line));
            }
            Some(_) => return Ok('\t'),
            None if !all_split => return Ok('\t'),
            None if layout.has_columns
                || layout.decimal.is_some()
                || !body().all(|line| is_pair(line) && !line.contains('.')) => {}
            None => {
                let line = &lines[first];
                return Err(Error::invalid(format!(
                    "`{}` could be two columns, or one number with a decimal comma; say which with --decimal point or --decimal comma, or add a header",
                    line.cell(0).text()
                ))
                .at_line(line.line));
            }
        }
    }
    if splits(',')? {
        return Ok(',');
    }
    // With no other delimiter, `1 234` could be one number or two. A mix of both shapes settles it as one, and so
    // does a header of one word.
    let is_single = |line: &str| !line.contains(' ');
    let is_grouped = (body().any(is_single) || header.is_some_and(is_single)) && body().all(is_number);
    Ok(if splits(' ')? && !(first < lines.len() && is_grouped) { ' ' } else { '\t' })
}

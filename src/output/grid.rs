//! Rows of text, written as an aligned table, as CSV or as HTML.

use super::plain;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// The blanks between two columns.
const GAP: usize = 3;

/// A header and then rows, made one at a time.
pub type Rows<'a> = Box<dyn Iterator<Item = Vec<String>> + 'a>;

/// A cell that a spreadsheet would run as a formula gets an apostrophe before it.
pub fn write_csv(rows: Rows, out: &mut dyn Write) -> io::Result<()> {
    let safe = |cell: &String| {
        let is_formula =
            cell.trim_start().starts_with(['=', '+', '-', '@']) && !cell.parse::<f64>().is_ok_and(f64::is_finite);
        if is_formula { format!("'{}", plain(cell)) } else { plain(cell) }
    };
    let mut writer = csv::Writer::from_writer(out);
    for row in rows {
        writer.write_record(row.iter().map(safe)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    writer.flush()
}

#[derive(Default)]
pub struct Grid {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// Text that stays text in HTML.
pub fn escape(text: &str) -> String {
    let text: String = text.split('\n').map(plain).collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

impl Grid {
    pub fn new<S: Into<String>>(header: impl IntoIterator<Item = S>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn push<S: Into<String>>(&mut self, row: impl IntoIterator<Item = S>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }

    /// Aligned columns. Values keep to the left, where their leading digits line up however many follow.
    pub fn text(&self) -> String {
        let rows = || [&self.header].into_iter().chain(&self.rows).filter(|row| !row.is_empty());
        let mut widths = vec![0; rows().map(Vec::len).max().unwrap_or(0)];
        for row in rows() {
            widths.iter_mut().zip(row).for_each(|(width, cell)| *width = plain(cell).width().max(*width));
        }
        let mut text = String::new();
        for row in rows() {
            for (cell, width) in row.iter().map(|cell| plain(cell)).zip(&widths) {
                text += &cell;
                text.extend(std::iter::repeat_n(' ', width + GAP - cell.width()));
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text
    }

    pub fn into_rows(self) -> Rows<'static> {
        Box::new([self.header].into_iter().chain(self.rows))
    }

    pub fn html(&self) -> String {
        let row = |cells: &[String], tag: &str| {
            format!(
                "<tr>{}</tr>\n",
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
            )
        };
        let header =
            if self.header.is_empty() { String::new() } else { format!("<thead>{}</thead>", row(&self.header, "th")) };
        let body: String = self.rows.iter().map(|cells| row(cells, "td")).collect();
        format!("<div class=\"scroll\" tabindex=\"0\"><table>{header}<tbody>\n{body}</tbody></table></div>\n")
    }
}

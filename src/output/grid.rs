//! Rows of text, written as an aligned table, as CSV or as HTML.

use super::plain;
use comfy_table::{CellAlignment, Table, presets};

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
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        for row in [&self.header].into_iter().chain(&self.rows).filter(|row| !row.is_empty()) {
            table.add_row(row.iter().map(|cell| plain(cell)));
        }
        for column in table.column_iter_mut() {
            column.set_padding((0, 3)).set_cell_alignment(CellAlignment::Left);
        }
        table.trim_fmt() + "\n"
    }

    /// A cell that a spreadsheet would run as a formula gets an apostrophe before it.
    pub fn csv(&self) -> String {
        let safe = |cell: &String| {
            let is_formula =
                cell.trim_start().starts_with(['=', '+', '-', '@']) && !cell.parse::<f64>().is_ok_and(f64::is_finite);
            if is_formula { format!("'{}", plain(cell)) } else { plain(cell) }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [&self.header].into_iter().chain(&self.rows) {
            writer
                .write_record(row.iter().map(safe))
                .expect("rows have the header's length, and memory takes any write");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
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

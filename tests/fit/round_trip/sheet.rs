//! A table as some tool would export it.

use crate::dice::Dice;

/// A flag with its value.
pub type Flag = (&'static str, String);

#[derive(Default)]
pub struct Sheet {
    /// Each with its heading. Those of a group stay side by side.
    groups: Vec<Vec<(String, Vec<String>)>>,
    delimiter: char,
    has_decimal_commas: bool,
    /// Whether the rows may be put in any order, and not only reversed.
    pub is_unordered: bool,
    /// The flags that the user gives unasked.
    pub given: Vec<Flag>,
    /// The other flags that are true of the file.
    pub answers: Vec<Flag>,
}

fn shuffle<T>(items: &mut [T], dice: &mut Dice) {
    for k in 1..items.len() {
        items.swap(k, dice.below(k + 1));
    }
}

impl Sheet {
    pub fn new(dice: &mut Dice) -> Self {
        let delimiter = dice.pick(&[',', ',', ',', ';', ';', '\t', '|']);
        let has_decimal_commas = dice.chance(if delimiter == ';' { 0.7 } else { 0.1 });
        let mut sheet = Self { delimiter, has_decimal_commas, is_unordered: true, ..Self::default() };
        sheet.answer("--delimiter", delimiter);
        sheet.answer("--decimal", if has_decimal_commas { "comma" } else { "point" });
        sheet
    }

    pub fn answer(&mut self, flag: &'static str, value: impl ToString) {
        self.answers.push((flag, value.to_string()));
    }

    pub fn add(&mut self, heading: &str, cells: impl IntoIterator<Item = impl ToString>) {
        self.groups.push(Vec::new());
        self.add_beside(heading, cells);
    }

    /// Adds a column that stays just after the last one.
    pub fn add_beside(&mut self, heading: &str, cells: impl IntoIterator<Item = impl ToString>) {
        let cells = cells.into_iter().map(|cell| cell.to_string()).collect();
        self.groups.last_mut().unwrap().push((heading.to_owned(), cells));
    }

    /// A number in the sheet's style.
    pub fn number(&self, value: f64, has_thousands: bool) -> String {
        let mut text = value.to_string();
        let whole = text.find('.').unwrap_or(text.len());
        if has_thousands && whole > 3 && whole < text.len() {
            text.insert(whole - 3, ',');
        }
        let swapped = |c: char| {
            if c == '.' {
                ','
            } else if c == ',' {
                '.'
            } else {
                c
            }
        };
        if self.has_decimal_commas { text.chars().map(swapped).collect() } else { text }
    }

    fn rows(&self) -> usize {
        self.groups[0][0].1.len()
    }

    /// Adds columns that have nothing to do with the history.
    fn add_decoys(&mut self, dice: &mut Dice) {
        let decoys: [(&str, &[&str]); 9] = [
            ("ward", &["Operating room", "Intensive care", "Running track", "Lobby"]),
            ("comment", &["", "seal, again", "still \"noisy\"", "down the hall", "see 4; call"]),
            ("crew", &["A", "B", "C", "F"]),
            ("frequency", &["50", "60"]),
            ("priority", &["1", "2", "3"]),
            ("cost", &["120", "75", "1300", "410", "95", "260", "18", "733"]),
            ("voltage", &["230", "400"]),
            ("cause", &["wear", "power", "software", "operator"]),
            ("region", &["NA", "EU", "APAC"]),
        ];
        for (heading, values) in decoys {
            if dice.chance(0.12) {
                let cells: Vec<&str> = (0..self.rows()).map(|_| dice.pick(values)).collect();
                self.add(heading, cells);
                self.answer("--ignore", heading);
            }
        }
    }

    /// Adds false rows, and the filter that leaves them out.
    fn add_unwanted_rows(&mut self, dice: &mut Dice) {
        let (heading, filter, wanted, unwanted): (_, _, &[&str], &[&str]) = dice.pick(&[
            ("severity", "severity>=3", &["3", "4", "10"][..], &["1", "2"][..]),
            ("severity", "severity < 3", &["1", "2"], &["3", "10"]),
            ("kind", "kind=unplanned", &["unplanned", "Unplanned"], &["planned"]),
            ("kind", "kind!=test", &["real", "other"], &["test"]),
        ]);
        let (rows, mut marks) = (self.rows(), Vec::new());
        marks.extend((0..rows).map(|_| dice.pick(wanted)));
        for _ in 0..1 + dice.below(3) {
            let copied = dice.below(marks.len());
            self.groups.iter_mut().flatten().for_each(|(_, cells)| cells.insert(copied, cells[copied].clone()));
            marks.insert(copied, dice.pick(unwanted));
        }
        self.add(heading, marks);
        self.given.push(("--where", filter.to_owned()));
    }

    fn quoted(&self, cell: &str, always: bool) -> String {
        let is_quoted = always || cell.contains([self.delimiter, '"']);
        if is_quoted { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.to_owned() }
    }

    pub fn text(&mut self, dice: &mut Dice) -> String {
        if dice.chance(0.15) {
            self.add_unwanted_rows(dice);
        }
        self.add_decoys(dice);
        let mut order: Vec<usize> = (0..self.rows()).collect();
        match dice.below(3) {
            0 => order.reverse(),
            1 if self.is_unordered => shuffle(&mut order, dice),
            _ => {}
        }
        if dice.chance(0.4) {
            shuffle(&mut self.groups, dice);
        }
        let columns = || self.groups.iter().flatten();
        let mut rows: Vec<Vec<String>> = vec![columns().map(|column| column.0.clone()).collect()];
        rows.extend(order.iter().map(|&row| columns().map(|column| column.1[row].clone()).collect()));
        let numbering =
            [("ticket", "", 4101, 3), ("id", "", 1, 1), ("No.", "", 1, 1), ("Key", "INC-", 70, 2), ("", "", 0, 1)];
        for (heading, prefix, first, longest_step) in
            numbering.into_iter().filter(|_| dice.chance(0.12)).collect::<Vec<_>>()
        {
            let mut number = first;
            rows[0].insert(0, heading.to_owned());
            for row in &mut rows[1..] {
                row.insert(0, format!("{prefix}{number}"));
                number += 1 + dice.below(longest_step);
            }
        }
        let (always, end) = (dice.chance(0.1), dice.pick(&["\n", "\r\n"]));
        let line = |row: &Vec<String>| {
            let cells: Vec<String> = row.iter().map(|cell| self.quoted(cell, always)).collect();
            cells.join(&self.delimiter.to_string()) + end
        };
        let top = dice.pick(&["", "", "", "", "\u{feff}", "# exported\n", "Maintenance report\n\n"]);
        top.to_owned() + &rows.iter().map(line).collect::<String>()
    }
}

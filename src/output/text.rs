//! Text that stays text.

/// A user's text on one line, with no control characters to steer a terminal or break XML.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

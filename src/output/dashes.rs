//! Dashes for bitmaps. The plotting crate starts its pattern again at every point, so a smooth curve comes out solid.

use kuva::render::render::{PathData, Primitive, Scene};
use std::fmt::Write;

/// The path of the dashes along `points`.
fn dashed(points: &[(f64, f64)], pattern: &[f64]) -> String {
    let (mut path, mut piece, mut left) = (String::new(), 0, pattern[0]);
    for &[(x, y), (to_x, to_y)] in points.array_windows() {
        let (length, mut done) = ((to_x - x).hypot(to_y - y), 0.0);
        while done < length {
            let end = length.min(done + left);
            if piece % 2 == 0 {
                for (command, share) in [('M', done / length), ('L', end / length)] {
                    let _ = write!(path, "{command} {:.2} {:.2} ", x + share * (to_x - x), y + share * (to_y - y));
                }
            }
            (left, done) = (left - (end - done), end);
            if left < 1e-6 {
                piece += 1;
                left = pattern[piece % pattern.len()];
            }
        }
    }
    path
}

fn lengths(text: &str) -> Vec<f64> {
    text.split(' ').filter_map(|word| word.parse().ok()).collect()
}

/// Cuts each dashed curve into solid pieces, and sizes the legend's dashes for a bitmap drawn at `scale`.
pub fn cut(scene: &mut Scene, scale: f64) {
    for element in &mut scene.elements {
        match element {
            Primitive::PolyLine { points, stroke, stroke_width, stroke_dasharray: Some(pattern) } => {
                let (d, stroke, stroke_width) = (dashed(points, &lengths(pattern)), stroke.clone(), *stroke_width);
                let path = PathData { d, fill: None, stroke, stroke_width, opacity: None, stroke_dasharray: None };
                *element = Primitive::Path(Box::new(path));
            }
            Primitive::Line { stroke_dasharray: Some(pattern), .. } => {
                *pattern = lengths(pattern).iter().map(|length| format!("{} ", scale * length)).collect();
            }
            _ => {}
        }
    }
}

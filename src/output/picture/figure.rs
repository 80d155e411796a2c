//! Boxes, lines and words, in points from the top left.

use crate::output::plot::literal;
use kuva::render::render::{PathData, Primitive, TextAnchor};
use unicode_width::UnicodeWidthStr;

pub(super) type Point = (f64, f64);

pub(super) const INK: &str = "#1b1b1b";
pub(super) const FAINT: &str = "#999999";
/// Tints of Okabe and Ito's blue and vermilion, and a grey.
pub(super) const BLUE: &str = "#dcecf6";
pub(super) const ORANGE: &str = "#fbe0cc";
pub(super) const GREY: &str = "#e8e8e8";
pub(super) const WHITE: &str = "#ffffff";

pub(super) const NAME_SIZE: u32 = 13;
pub(super) const SMALL_SIZE: u32 = 11;
/// The width of a letter over its size. It is ample for the widest font that may stand in.
const LETTER: f64 = 0.66;
/// Longer names are cut short.
const LONGEST_NAME: usize = 32;
pub(super) const BOX_HEIGHT: f64 = 34.0;

#[derive(Clone)]
pub(super) enum Shape {
    Box {
        size: Point,
        fill: &'static str,
        edge: &'static str,
    },
    /// Centred, unless it is a heading.
    Words {
        text: String,
        size: u32,
        is_heading: bool,
    },
    /// Through these points from its place. If it is closed, it is filled.
    Line {
        through: Vec<Point>,
        is_closed: bool,
    },
}

#[derive(Clone, Default)]
pub(super) struct Figure {
    pub width: f64,
    pub height: f64,
    /// The height at which the wire of a block comes in and goes out.
    pub axis: f64,
    shapes: Vec<(Point, Shape)>,
}

pub(super) fn width_of(text: &str, size: u32) -> f64 {
    LETTER * f64::from(size) * literal(text, LONGEST_NAME).width() as f64
}

impl Figure {
    /// A box with a name, and perhaps a line of detail under that.
    pub fn named(name: &str, detail: Option<&str>, fill: &'static str) -> Self {
        let width = 16.0 + width_of(name, NAME_SIZE).max(width_of(detail.unwrap_or_default(), SMALL_SIZE)).max(24.0);
        let mut figure = Self { width, height: BOX_HEIGHT, axis: 0.5 * BOX_HEIGHT, shapes: Vec::new() };
        figure.add((0.0, 0.0), Shape::Box { size: (width, BOX_HEIGHT), fill, edge: INK });
        figure.write((0.5 * width, if detail.is_some() { 15.0 } else { 21.5 }), name, NAME_SIZE);
        detail.into_iter().for_each(|detail| figure.write((0.5 * width, 29.0), detail, SMALL_SIZE));
        figure
    }

    pub fn add(&mut self, at: Point, shape: Shape) {
        self.shapes.push((at, shape));
    }

    pub fn write(&mut self, at: Point, text: &str, size: u32) {
        self.add(at, Shape::Words { text: literal(text, LONGEST_NAME), size, is_heading: false });
    }

    pub fn head(&mut self, at: Point, text: &str, size: u32) {
        self.add(at, Shape::Words { text: literal(text, LONGEST_NAME), size, is_heading: true });
    }

    pub fn line(&mut self, through: impl IntoIterator<Item = Point>) {
        self.add((0.0, 0.0), Shape::Line { through: through.into_iter().collect(), is_closed: false });
    }

    /// Puts another figure at a place, and grows to hold it.
    pub fn place(&mut self, (x, y): Point, other: Self) {
        (self.width, self.height) = (self.width.max(x + other.width), self.height.max(y + other.height));
        self.shapes.extend(other.shapes.into_iter().map(|(at, shape)| ((x + at.0, y + at.1), shape)));
    }

    /// The user's words in it.
    pub fn words(&self) -> impl Iterator<Item = &String> {
        self.shapes.iter().filter_map(|own| if let Shape::Words { text, .. } = &own.1 { Some(text) } else { None })
    }

    pub fn primitives(&self) -> impl Iterator<Item = Primitive> {
        self.shapes.iter().map(|&((x, y), ref shape)| match *shape {
            Shape::Box { size: (width, height), fill, edge } => {
                let (fill, stroke) = (fill.into(), Some(edge.into()));
                Primitive::Rect { x, y, width, height, fill, stroke, stroke_width: Some(1.0), opacity: None }
            }
            Shape::Words { ref text, size, is_heading } => {
                let anchor = if is_heading { TextAnchor::Start } else { TextAnchor::Middle };
                Primitive::Text {
                    x,
                    y,
                    content: text.clone(),
                    size,
                    anchor,
                    rotate: None,
                    bold: is_heading,
                    color: Some(INK.into()),
                }
            }
            Shape::Line { ref through, is_closed } => {
                let points: Vec<String> =
                    through.iter().map(|point| format!("{:.1} {:.1}", x + point.0, y + point.1)).collect();
                let d = format!("M {}{}", points.join(" L "), if is_closed { " Z" } else { "" });
                let (fill, stroke) = (is_closed.then(|| INK.into()), INK.into());
                Primitive::Path(Box::new(PathData {
                    d,
                    fill,
                    stroke,
                    stroke_width: 1.0,
                    opacity: None,
                    stroke_dasharray: None,
                }))
            }
        })
    }
}

//! The picture of a model: its blocks, or its states.

mod blocks;
mod figure;
mod states;

use super::ImageFormat;
use super::plot::{bytes_of, missing_letters};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, StateSpace};
use figure::Figure;
use kuva::backend::svg::SvgBackend;
use kuva::render::render::Scene;

const MARGIN: f64 = 12.0;
const FONTS: &str = "DejaVu Sans, Verdana, Liberation Sans, Arial, sans-serif";

/// The picture of a block diagram, or of a model of states.
pub struct Picture {
    figure: Figure,
    /// The groups that it names and does not draw.
    left_out: usize,
}

impl Picture {
    /// That of the whole model. A large diagram is drawn by its groups, from the top down as far as there is room.
    pub fn of(model: &Model) -> Result<Self> {
        match (&model.sketch, model.as_family::<StateSpace>()) {
            (Some(sketch), _) => blocks::draw(sketch, None).map(Self::new),
            (None, Some(StateSpace { system, .. })) => {
                limits::check("states in a picture", system.machine.states.len(), limits::DRAWN_STATES)?;
                Ok(Self::new((states::draw(system), 0)))
            }
            _ => Err(Error::unsupported(format!(
                "only blocks and states have a picture, and this model is {}",
                model.family()
            ))),
        }
    }

    /// That of one group of a block diagram.
    pub fn of_group(model: &Model, group: &str) -> Result<Self> {
        let sketch = model.sketch.as_ref().ok_or_else(|| Error::invalid("only a block diagram has groups"))?;
        blocks::draw(sketch, Some(group)).map(Self::new)
    }

    fn new((inner, left_out): (Figure, usize)) -> Self {
        let mut figure = Figure::default();
        figure.place((MARGIN, MARGIN), inner);
        Self { figure, left_out }
    }

    fn scene(&self) -> Scene {
        let mut scene = Scene::new((self.figure.width + MARGIN).ceil(), (self.figure.height + MARGIN).ceil());
        (scene.background_color, scene.font_family) = (Some(figure::WHITE.to_owned()), Some(FONTS.to_owned()));
        scene.elements.extend(self.figure.primitives());
        scene
    }

    /// The bytes of a file.
    pub fn render(&self, format: ImageFormat) -> Result<Vec<u8>> {
        bytes_of(self.scene(), format).map_err(Error::invalid)
    }

    pub(super) fn svg(&self) -> String {
        SvgBackend::new().render_scene(&self.scene())
    }

    /// What is missing from it in this format.
    pub fn notes_on(&self, format: ImageFormat) -> Vec<String> {
        let groups = format!("{} more groups are only named; draw --group NAME begins from any of them", self.left_out);
        (self.left_out > 0).then_some(groups).into_iter().chain(missing_letters(self.figure.words(), format)).collect()
    }
}

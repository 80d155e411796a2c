//! The commands that are about a model's structure.

use super::args::{Convert, Cuts, Draw};
use super::files;
use super::outcome::{Outcome, Result};
use crate::output::{self, ImageFormat, Picture};
use crate::{ModelFile, parse_values};

pub fn cuts(arguments: &Cuts) -> Result<Outcome> {
    let file = arguments.source.open()?;
    let model = file.model()?;
    let given =
        arguments.times.as_deref().map(parse_values).transpose().map_err(|error| format!("--times: {error}"))?;
    let time = match given.as_deref() {
        Some(&[time]) => time,
        Some(_) => return Err("--times: cut sets are ranked at one time, so give just one".into()),
        None => file.default_times()?.into_iter().reduce(f64::max).unwrap_or_else(|| model.typical_horizon()),
    };
    let cuts =
        model.cut_sets(time, arguments.first, &arguments.accuracy.options()).map_err(|error| file.locate(error))?;
    Ok(Outcome { warnings: cuts.warnings(), ..Outcome::of_model(cuts, arguments.source.format, &file, Vec::new()) })
}

/// What a command says that only writes a file, or prints this `text`.
fn outcome(text: String, file: &ModelFile, notes: Vec<String>) -> Outcome {
    Outcome { notes: [file.notes(), notes].concat(), slips: file.warnings(), ..text.into() }
}

pub fn draw(Draw { input, output, group }: &Draw) -> Result<Outcome> {
    let (format, file) = (ImageFormat::of(output)?, input.open()?);
    let model = file.model()?;
    output::check_destinations(&[output], &[file.data_files(), vec![input.model.clone()]].concat())?;
    let picture = group.as_ref().map_or_else(|| Picture::of(&model), |group| Picture::of_group(&model, group));
    let picture = picture.map_err(|error| file.locate(error))?;
    files::write(vec![(output.clone(), picture.render(format)?)], &input.model)?;
    Ok(outcome(String::new(), &file, picture.notes_on(format)))
}

pub fn convert(Convert { model, top, output }: &Convert) -> Result<Outcome> {
    let file = top.as_ref().map_or_else(|| ModelFile::open(model), |top| ModelFile::open_tree(model, top))?;
    // A tree that is too large to solve can still be written, but one with a bad value cannot.
    match file.model() {
        Err(error) if error.kind() != crate::ErrorKind::Limit => return Err(error.into()),
        _ => {}
    }
    let text = file.text().unwrap_or_default().to_owned();
    let Some(path) = output else { return Ok(outcome(text, &file, Vec::new())) };
    files::write(vec![(path.clone(), text.into_bytes())], model)?;
    Ok(outcome(String::new(), &file, Vec::new()))
}

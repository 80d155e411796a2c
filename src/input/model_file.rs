//! A model file: the model, its parameters, and what to compute by default.

use super::document::{Content, Document};
use super::expression::Expr;
use super::families::FAMILIES;
use super::given::Given;
use super::keys::EVERY_FILE;
use super::keys::MISPLACED;
use super::law::Files;
use super::open_psa::{self, Conversion};
use super::reader::{Family, Reader};
use super::scope::Scope;
use super::{catalog, chain, measure, uncertainty, values};
use crate::analysis::Uncertainty;
use crate::error::{Error, Result, finite, unknown};
use crate::limits;
use crate::model::{Measure, Model};
use crate::table::text;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A model read from TOML, from a fault tree or from an explicit chain. It is cheap to clone, for trying other parameters.
///
/// ```
/// use laguerre::{ModelFile, Options};
///
/// let mut file = ModelFile::example("two-state")?;
/// file.set("mu", 0.9)?;
/// let solution = file.model()?.solve(&[file.measure("steady_availability")?], &[], &Options::default())?;
/// assert!((solution.results[0][0].value.unwrap() - 0.9).abs() < 1e-14);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone)]
pub struct ModelFile {
    name: String,
    source: Source,
    /// There is one if it was a fault tree.
    conversion: Option<Arc<Conversion>>,
    scope: Scope,
    /// The parameters that have been given other values than the file's.
    changed: Vec<String>,
    files: Arc<Files>,
    /// Those of the first model that was built from it, or from a clone.
    warnings: Arc<OnceLock<Vec<String>>>,
}

#[derive(Clone)]
enum Source {
    Toml(Arc<Document>, &'static Family),
    Chain(Arc<chain::Opened>),
}

impl ModelFile {
    /// Reads a TOML model file or an Open-PSA fault tree, in any ordinary encoding. The path `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::new(
            text::display_name(path),
            text::read_text(path, limits::MODEL_BYTES)?,
            path.parent().unwrap_or(Path::new("")),
        )
    }

    /// Reads an Open-PSA fault tree, with this gate as the top event.
    pub fn open_tree(path: impl AsRef<Path>, top: &str) -> Result<Self> {
        let (name, text) = (text::display_name(path.as_ref()), text::read_text(path.as_ref(), limits::MODEL_BYTES)?);
        let mut given = Given::default();
        given.top = Some(top.to_owned());
        Self::with_given(name, text, Path::new(""), given)
    }

    /// Reads a Markov chain in PRISM's or Storm's format: a `.drn` file, or a `.tra` file with its `.lab` and any `.srew`
    /// beside it. The states with the label `up` are up; with `!` before it, the others are.
    pub fn open_chain(path: impl AsRef<Path>, up: &str) -> Result<Self> {
        Self::open_chain_with(path, up, None)
    }

    /// The same, with the name of the `.drn` file's reward model that is the `reward`. By default it is the first.
    pub fn open_chain_with(path: impl AsRef<Path>, up: &str, reward: Option<&str>) -> Result<Self> {
        let source = Source::Chain(Arc::new(chain::open(path.as_ref(), up, reward)?));
        Ok(Self {
            name: text::display_name(path.as_ref()),
            source,
            conversion: None,
            scope: Scope::default(),
            changed: Vec::new(),
            files: Arc::default(),
            warnings: Arc::default(),
        })
    }

    /// One of the built-in [examples](catalog::EXAMPLES).
    pub fn example(name: &str) -> Result<Self> {
        let known = catalog::EXAMPLES.iter().find(|example| example.0.eq_ignore_ascii_case(name));
        let (name, text) =
            known.ok_or_else(|| unknown("example", name, catalog::EXAMPLES.iter().map(|example| example.0)))?;
        Self::new((*name).to_owned(), (*text).to_owned(), Path::new(""))
    }

    fn new(name: String, text: String, folder: &Path) -> Result<Self> {
        Self::with_given(name, text, folder, Given::default())
    }

    /// The model in a text, whose file names are found from `folder`.
    pub(crate) fn with_given(name: String, text: String, folder: &Path, given: Given) -> Result<Self> {
        limits::check("bytes", text.len(), limits::MODEL_BYTES)?;
        let text = text::normalise(text);
        let (text, conversion) = match (open_psa::is_xml(&text), given.top.as_deref()) {
            (true, top) => open_psa::convert(&text, top).map(|(text, conversion)| (text, Some(Arc::new(conversion)))),
            (false, None) => Ok((text, None)),
            (false, Some(_)) => Err(Error::invalid("only a fault tree has a top event to choose, and this is no XML")),
        }
        .map_err(|error| error.in_file(&name))?;
        let document = Document::parse(text).map_err(|error| error.in_file(&name))?;
        let located = |error: Error| if conversion.is_some() { error } else { document.locate(error) };
        let (family, scope) = outline(&document).map_err(|error| located(error).in_file(&name))?;
        Ok(Self {
            name,
            source: Source::Toml(Arc::new(document), family),
            scope,
            changed: Vec::new(),
            conversion,
            files: Arc::new(Files::new(folder.to_owned(), given)),
            warnings: Arc::default(),
        })
    }

    /// Gives a parameter another value.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        if !self.scope.definitions.contains_key(name) {
            return Err(unknown("parameter", name, self.scope.names()).in_file(&self.name));
        }
        self.scope.definitions.insert(name.to_owned(), Expr::Number(finite(name, value)?));
        self.changed.retain(|changed| changed != name);
        self.changed.push(name.to_owned());
        Ok(())
    }

    /// The parameters in the order of the file, with their present values. Those that depend on the level are left out.
    pub fn parameters(&self) -> Result<Vec<(String, f64)>> {
        let mut parameters = Vec::new();
        for (name, item) in self.get("parameters").map_or(Ok(Vec::new()), |table| table.entries())? {
            if let Expr::Number(value) =
                item.own(self.scope.bind(&Expr::Name(name.to_owned()))).map_err(|error| self.locate(error))?
            {
                parameters.extend(value.is_finite().then(|| (name.to_owned(), value)));
            }
        }
        Ok(parameters)
    }

    /// The file's `[uncertainty]`, and the parameters that are left out of it because they have been [set](Self::set).
    pub(super) fn read_uncertainty(&self) -> Result<Option<(Uncertainty, Vec<String>)>> {
        let is_set = |name: &str| self.changed.iter().any(|changed| changed == name);
        let read = |section| uncertainty::read(&section, &self.reader(), is_set).map_err(|error| self.locate(error));
        self.get("uncertainty").map(read).transpose()
    }

    /// The model at the parameters' present values.
    pub fn model(&self) -> Result<Model> {
        match &self.source {
            Source::Chain(chain) => Ok(chain.model.clone()),
            Source::Toml(document, family) => {
                let mut model = (family.read)(&document.root(), &self.reader()).map_err(|error| self.locate(error))?;
                self.warnings
                    .get_or_init(|| model.warnings().iter().map(|own| format!("{}: {own}", self.name)).collect());
                model.rough_laws.clone_from(&self.files.given.rough_laws);
                model.reads_from_left = self.conversion.as_ref().is_some_and(|conversion| conversion.has_tests);
                Ok(model)
            }
        }
    }

    fn reader(&self) -> Reader<'_> {
        Reader { scope: &self.scope, files: &self.files }
    }

    /// Names this file in an error from solving its model, and the line if a key is at fault.
    pub fn locate(&self, error: Error) -> Error {
        match &self.source {
            Source::Toml(document, _) if self.conversion.is_none() => document.locate(error).in_file(&self.name),
            _ => error.in_file(&self.name),
        }
    }

    /// Reads a measure, whose numbers may use this file's parameters.
    pub fn measure(&self, text: &str) -> Result<Measure> {
        measure::read(text, &self.scope)
    }

    fn get(&self, key: &str) -> Option<super::document::Item<'_>> {
        if let Source::Toml(document, _) = &self.source { document.root().get(key) } else { None }
    }

    /// The file's `measures`, as written. It is empty if there are none.
    pub fn default_measures(&self) -> Result<Vec<String>> {
        let read =
            |item: &super::document::Item| item.own(self.measure(item.text()?)).and(item.text()).map(str::to_owned);
        let measures = match self.get("measures") {
            Some(item) if matches!(item.node.content, Content::Text(_)) => read(&item).map(|one| vec![one]),
            Some(list) => list.items().and_then(|items| items.iter().map(read).collect()),
            None => Ok(Vec::new()),
        };
        measures.map_err(|error| self.locate(error))
    }

    /// The file's `times`. It is empty if there are none.
    pub fn default_times(&self) -> Result<Vec<f64>> {
        let read = |item: &super::document::Item| {
            let times = match &item.node.content {
                Content::Text(text) => item.own(values::values_in(text, &self.scope))?,
                _ => vec![self.reader().number(item)?],
            };
            item.own(times.into_iter().map(|t| crate::error::non_negative("a time", t)).collect::<Result<Vec<f64>>>())
        };
        let times = match self.get("times") {
            Some(list) if matches!(list.node.content, Content::List(_)) => list.items().and_then(|items| {
                items.iter().try_fold(Vec::new(), |mut all, item| {
                    all.extend(read(item)?);
                    limits::check("times", all.len(), limits::TIMES).map(|()| all)
                })
            }),
            Some(item) => read(&item),
            None => Ok(Vec::new()),
        };
        times.map_err(|error| self.locate(error))
    }

    /// The file's `title`.
    pub fn title(&self) -> Option<&str> {
        self.get("title")?.text().ok()
    }

    /// The file's `time_unit`.
    pub fn time_unit(&self) -> Option<&str> {
        self.get("time_unit")?.text().ok()
    }

    /// The text of a TOML file, or of the one that a fault tree was turned into.
    pub fn text(&self) -> Option<&str> {
        if let Source::Toml(document, _) = &self.source { Some(&document.text) } else { None }
    }

    /// What was skipped or assumed in reading the data files that the model names, or in converting a fault tree.
    pub fn notes(&self) -> Vec<String> {
        match (&self.source, &self.conversion) {
            (Source::Chain(chain), _) => chain.notes.clone(),
            (_, Some(conversion)) => conversion.notes.clone(),
            _ => self.files.notes(),
        }
    }

    /// The [warnings](Model::warnings) of its model, once that has been built, each with the name of the file.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.get().cloned().unwrap_or_default()
    }

    /// The data files that have been kept for it.
    #[cfg(feature = "python")]
    pub(crate) fn contents(&self) -> std::collections::HashMap<String, Vec<u8>> {
        self.files.given.contents()
    }

    /// The files of a chain, or the data files that have been read for the model so far.
    pub fn data_files(&self) -> Vec<PathBuf> {
        if let Source::Chain(chain) = &self.source { chain.files.clone() } else { self.files.paths() }
    }
}

/// Checks the top-level keys, and reads the family and the parameters.
fn outline(document: &Document) -> Result<(&'static Family, Scope)> {
    static KNOWN: [Family; 4] = FAMILIES;
    let (root, names) = (document.root(), KNOWN.iter().map(|family| family.keys.name));
    let Some(item) = root.get("model") else {
        root.only(&KNOWN.iter().map(|family| family.keys).chain([EVERY_FILE]).collect::<Vec<_>>())?;
        return Err(Error::invalid(format!(
            "the key `model` is missing; it is one of: {}",
            names.collect::<Vec<_>>().join(", ")
        )));
    };
    let name = item.text()?.trim().to_lowercase().replace('_', "-");
    let family =
        item.own(KNOWN.iter().find(|family| family.keys.name == name).ok_or_else(|| unknown("model", &name, names)))?;
    let root = root.only(&[EVERY_FILE, family.keys])?;
    for item in ["title", "time_unit"].into_iter().filter_map(|key| root.get(key)) {
        item.text()?;
    }
    let mut scope = Scope { has_level: family.has_level, ..Scope::default() };
    let parameters = root.get("parameters").map_or(Ok(Vec::new()), |table| table.entries())?;
    for (name, item) in &parameters {
        if *name == "n" && family.has_level {
            return item.own(Err(Error::invalid("n is the level, and cannot be a parameter")));
        }
        // In TOML, a key after a [section] line belongs to that section.
        if MISPLACED.contains(name) && root.get(name).is_none() && document.text.matches(name).count() == 1 {
            return item.own(Err(Error::invalid(format!(
                "`{name}` is under [parameters], where nothing uses it; move it above that line"
            ))));
        }
        scope.definitions.insert((*name).to_owned(), item.expression()?);
    }
    parameters.iter().try_for_each(|(name, item)| item.own(scope.bind(&Expr::Name((*name).to_owned()))).map(drop))?;
    Ok((family, scope))
}

impl std::str::FromStr for ModelFile {
    type Err = Error;

    /// Reads TOML text. Paths in it are relative to the working directory.
    fn from_str(text: &str) -> Result<Self> {
        Self::new("the model".to_owned(), text.to_owned(), Path::new(""))
    }
}

impl std::fmt::Debug for ModelFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("ModelFile").field(&self.name).finish()
    }
}

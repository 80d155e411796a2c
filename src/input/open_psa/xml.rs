//! The elements of an XML text. No entity is ever followed: any but XML's own five is refused.

use crate::error::{Error, Result, shorten};
use crate::limits;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) struct Element {
    pub tag: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    pub line: usize,
}

impl Element {
    fn new(start: &BytesStart, line: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((attribute.key.0.to_owned(), value.trim().to_owned()));
        }
        Ok(Self { tag: start.name().0.to_owned(), attributes, children: Vec::new(), text: String::new(), line })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|own| own.0 == key).map(|own| own.1.as_str())
    }

    pub fn require(&self, key: &str) -> Result<&str> {
        self.get(key)
            .filter(|value| !value.is_empty())
            .ok_or_else(|| self.fault(format_args!("<{}> needs `{key}`", self.tag)))
    }

    /// Refuses any attribute but these, and any text.
    pub fn only(&self, keys: &[&str]) -> Result<&Self> {
        let is_of_xml = |key: &str| key.starts_with("xml") || key.starts_with("xsi:");
        if let Some((key, _)) = self.attributes.iter().find(|own| !keys.contains(&own.0.as_str()) && !is_of_xml(&own.0))
        {
            return Err(self.fault(format_args!(
                "the attribute `{}` of <{}> is not understood",
                shorten(key, 40),
                self.tag
            )));
        }
        match self.text.trim() {
            "" => Ok(self),
            text => {
                Err(self.fault(format_args!("the text `{}` in <{}> is not understood", shorten(text, 40), self.tag)))
            }
        }
    }

    /// The same for an element that has nothing in it.
    pub fn bare(&self, keys: &[&str]) -> Result<&Self> {
        self.children.first().map_or_else(|| self.only(keys), |child| Err(child.not_understood()))
    }

    /// Its children, but for those that only describe it.
    pub fn contents(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| !["label", "attributes"].contains(&child.tag.as_str()))
    }

    pub fn label(&self) -> Option<&str> {
        self.children.iter().find(|child| child.tag == "label").map(|label| label.text.trim())
    }

    pub fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::invalid(message.to_string()).at_line(self.line)
    }

    pub fn not_understood(&self) -> Error {
        self.fault(format_args!("<{}> is not understood here", shorten(&self.tag, 40)))
    }
}

fn malformed(error: impl std::fmt::Display) -> Error {
    Error::invalid(format!("not valid XML: {}", shorten(&error.to_string(), 200)))
}

/// The root element.
pub(super) fn parse(text: &str) -> Result<Element> {
    let (mut reader, mut open, mut root) = (Reader::from_str(text), Vec::<Element>::new(), None);
    let (mut line, mut counted, mut elements) = (1, 0, 0);
    loop {
        let at = reader.buffer_position() as usize;
        line += text.as_bytes()[counted..at].iter().filter(|&&byte| byte == b'\n').count();
        counted = at;
        let here = |error: Error| error.at_line(line);
        let event = reader.read_event().map_err(malformed).map_err(here)?;
        if let Event::Start(start) | Event::Empty(start) = &event {
            elements += 1;
            limits::check("elements", elements, limits::MODEL_VALUES).map_err(here)?;
            limits::check("levels of nesting", open.len(), limits::NESTING).map_err(here)?;
            open.push(Element::new(start, line).map_err(here)?);
        }
        let words = match event {
            Event::Empty(_) | Event::End(_) => {
                match (open.pop(), open.last_mut()) {
                    (Some(closed), Some(parent)) => parent.children.push(closed),
                    (Some(closed), None) if root.is_none() => root = Some(closed),
                    _ => return Err(here(malformed("there is more than one outermost element"))),
                }
                continue;
            }
            Event::Text(words) => words.xml10_content(),
            Event::CData(words) => words.xml10_content(),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                quick_xml::escape::unescape(&reference).map_err(malformed).map_err(here)?.into_owned().into()
            }
            Event::Eof => break,
            Event::Start(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => continue,
        };
        match open.last_mut() {
            Some(element) if element.tag == "label" || !words.trim().is_empty() => element.text += &words,
            None if !words.trim().is_empty() => {
                return Err(here(malformed("there is text outside the outermost element")));
            }
            _ => {}
        }
    }
    match open.last() {
        Some(unclosed) => Err(malformed(format_args!("<{}> is never closed", unclosed.tag)).at_line(unclosed.line)),
        None => root.ok_or_else(|| malformed("there is no element")),
    }
}

//! XML, one child of the root at a time, with the line of each element kept for messages.

use std::fmt::Display;
use std::path::Path;

use junctura_input::{InputError, excerpt};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::source::Source;
use crate::limits;

const DEEPEST: usize = 32;
const MOST_ATTRIBUTES: usize = 500;

pub(crate) struct Element<'a> {
    pub name: String,
    pub children: Vec<Element<'a>>,
    attributes: Vec<(String, String)>,
    /// What is written between its tags, after any children.
    text: Box<str>,
    path: &'a Path,
    line: usize,
}

/// A file's root element, and a cursor over its children.
pub(crate) struct Document<'a> {
    source: &'a Source,
    reader: Reader<&'a [u8]>,
    /// How far lines have been counted, and the line there.
    counted: (usize, usize),
    is_finished: bool,
    /// How many elements the caller has been given to hold at once.
    held: usize,
    /// The text since the last tag.
    text: String,
}

impl<'a> Document<'a> {
    /// The root, without its children, and the cursor over them.
    pub fn open(source: &'a Source) -> Result<(Element<'a>, Self), InputError> {
        let mut document = Document {
            source,
            reader: Reader::from_str(&source.text),
            counted: (0, 1),
            is_finished: false,
            held: 0,
            text: String::new(),
        };
        document.reader.config_mut().expand_empty_elements = true;
        let root =
            document.next_start()?.ok_or_else(|| document.error("there is no root element"))?;
        Ok((root, document))
    }

    /// The next child of the root, with all that is inside it.
    pub fn next_child(&mut self) -> Result<Option<Element<'a>>, InputError> {
        self.held = 0;
        self.one_more_child()
    }

    /// All the children that are left.
    pub fn children(mut self) -> Result<Vec<Element<'a>>, InputError> {
        std::iter::from_fn(|| self.one_more_child().transpose()).collect()
    }

    fn one_more_child(&mut self) -> Result<Option<Element<'a>>, InputError> {
        if self.is_finished {
            return Ok(None);
        }
        let child = self.next_whole(0)?;
        if child.is_none() {
            self.is_finished = true;
            // Files joined end to end would otherwise lose all but the first without a word.
            if self.next_start()?.is_some() {
                return Err(
                    self.error("there is a second root element; give each as a file of its own")
                );
            }
        }
        Ok(child)
    }

    fn next_whole(&mut self, depth: usize) -> Result<Option<Element<'a>>, InputError> {
        let Some(mut element) = self.next_start()? else { return Ok(None) };
        if depth > DEEPEST {
            return Err(self.error("elements are nested too deeply"));
        }
        self.held += 1;
        if self.held > limits::ELEMENTS {
            let limit = limits::ELEMENTS;
            return Err(element.error(format!("this passes the limit of {limit} elements at once")));
        }
        while let Some(child) = self.next_whole(depth + 1)? {
            element.children.push(child);
        }
        element.text = self.text.trim().into();
        Ok(Some(element))
    }

    /// The next element to open, or `None` if the current one closes first.
    fn next_start(&mut self) -> Result<Option<Element<'a>>, InputError> {
        self.text.clear();
        loop {
            self.count_lines();
            match self.reader.read_event().map_err(|error| self.error(error))? {
                Event::Start(start) => return self.element(&start).map(Some),
                Event::End(_) => return Ok(None),
                Event::Text(text) => self.text.push_str(&text),
                Event::Eof if self.is_finished => return Ok(None),
                Event::Eof => {
                    return Err(self.error("the file ends too soon; it may have been cut short"));
                }
                _ => {}
            }
        }
    }

    fn element(&self, start: &BytesStart<'_>) -> Result<Element<'a>, InputError> {
        let mut attributes = Vec::new();
        for attribute in start.attributes().take(MOST_ATTRIBUTES) {
            let attribute = attribute.map_err(|error| self.error(error))?;
            // Those of XML itself, such as the schema's location, are none of SUMO's.
            if attribute.key.prefix().is_some() || attribute.key.into_inner() == "xmlns" {
                continue;
            }
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| self.error(error))?;
            attributes.push((
                attribute.key.local_name().into_inner().to_owned(),
                value.trim().to_owned(),
            ));
        }
        let name = start.local_name().into_inner().to_owned();
        Ok(Element {
            name,
            children: Vec::new(),
            attributes,
            text: Box::default(),
            path: &self.source.path,
            line: self.counted.1,
        })
    }

    fn count_lines(&mut self) {
        let ((from, line), to) = (self.counted, self.reader.buffer_position() as usize);
        let passed = self.source.text.as_bytes().get(from..to).unwrap_or_default();
        self.counted = (to, line + passed.iter().filter(|&&byte| byte == b'\n').count());
    }

    fn error(&self, cause: impl Display) -> InputError {
        let cause: String = cause
            .to_string()
            .chars()
            .take(200)
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        InputError::new(&self.source.path, format!("not valid XML: {cause}"))
            .at_line(self.counted.1)
    }
}

impl<'a> Element<'a> {
    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == attribute).map(|(_, value)| value.as_str())
    }

    /// Each name with its value.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// If it holds only text: the same element, with that as its one attribute.
    pub fn with_text_as(&self, attribute: &str) -> Option<Element<'a>> {
        (self.children.is_empty() && !self.text.is_empty()).then(|| Element {
            name: self.name.clone(),
            children: Vec::new(),
            attributes: vec![(attribute.to_owned(), self.text.to_string())],
            text: Box::default(),
            ..*self
        })
    }

    pub fn required(&self, attribute: &str) -> Result<&str, InputError> {
        self.get(attribute).ok_or_else(|| self.missing(attribute))
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Element<'a>> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// An attribute as `read` understands it; `expected` says what that is, if it does not.
    pub fn parsed<T>(
        &self,
        attribute: &str,
        expected: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, InputError> {
        let wrong =
            |text| self.error(format!("`{attribute}` is {}; expected {expected}", excerpt(text)));
        self.get(attribute).map(|text| read(text).ok_or_else(|| wrong(text))).transpose()
    }

    pub fn non_negative(&self, attribute: &str) -> Result<Option<f64>, InputError> {
        self.parsed(attribute, "a number from 0", non_negative)
    }

    pub fn positive(&self, attribute: &str) -> Result<Option<f64>, InputError> {
        self.parsed(attribute, "a positive number", |text| {
            non_negative(text).filter(|&value| value > 0.0)
        })
    }

    pub fn whole(&self, attribute: &str) -> Result<Option<usize>, InputError> {
        let whole =
            |text: &str| non_negative(text).filter(|&value| value.fract() == 0.0 && value < 4e9);
        self.parsed(attribute, "a whole number from 0", |text| {
            whole(text).map(|value| value as usize)
        })
    }

    pub fn time(&self, attribute: &str) -> Result<Option<f64>, InputError> {
        self.parsed(attribute, "seconds from 0, or a time such as 07:30:00", seconds)
    }

    pub fn missing(&self, attribute: &str) -> InputError {
        self.error(format!("`{attribute}` is missing"))
    }

    pub fn error(&self, cause: impl Display) -> InputError {
        let id = self.get("id").map(|id| format!(" {}", excerpt(id))).unwrap_or_default();
        InputError::new(self.path, format!("{}{id}: {cause}", self.name.escape_debug()))
            .at_line(self.line)
    }
}

/// Visits the children of each file's root.
pub(super) fn for_each_element(
    sources: &[&Source],
    mut visit: impl FnMut(&Element<'_>) -> Result<(), InputError>,
) -> Result<(), InputError> {
    for source in sources {
        let (_, mut document) = Document::open(source)?;
        while let Some(element) = document.next_child()? {
            visit(&element)?;
        }
    }
    Ok(())
}

pub(super) fn non_negative(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0)
}

/// SUMO writes a time as seconds, `h:m:s` or `d:h:m:s`.
pub(super) fn seconds(text: &str) -> Option<f64> {
    let parts: Vec<f64> = text.rsplit(':').map(non_negative).collect::<Option<_>>()?;
    let total: f64 =
        parts.iter().zip([1.0, 60.0, 3600.0, 86_400.0]).map(|(part, unit)| part * unit).sum();
    ([1, 3, 4].contains(&parts.len()) && total.is_finite()).then_some(total)
}

/// One of the words that SUMO takes for true or false.
pub(super) fn flag(text: &str) -> Option<bool> {
    match &*text.to_lowercase() {
        "true" | "1" | "yes" | "on" | "x" | "t" => Some(true),
        "false" | "0" | "no" | "off" | "-" | "f" => Some(false),
        _ => None,
    }
}

pub(super) fn is_true(text: &str) -> bool {
    flag(text) == Some(true)
}

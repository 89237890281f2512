//! Answers as columns in Arrow's memory layout, so that pyarrow takes them as they are.

use probxml::{Answers, Float, Probability};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::failure::{Result, warnings, written};

/// A probability as a float, its decimal logarithm, and its fraction if it is exact.
pub(crate) type Chance = (f64, f64, Option<String>);

pub(crate) fn chance(probability: &Probability) -> Chance {
    let float = probability.float();
    (possible(float), float.log10(), probability.exact().map(ToString::to_string))
}

/// The nearest float, except that only 0 becomes 0.
pub(crate) fn possible(float: Float) -> f64 {
    if float.is_zero() { 0.0 } else { float.to_f64().max(0f64.next_up()) }
}

/// The buffers of a column of 64-bit floats, or of strings with 64-bit offsets.
#[derive(Default, IntoPyObject)]
pub(crate) struct Column {
    /// A bit for each row, which is 0 for a null.
    validity: Vec<u8>,
    /// Empty for floats.
    offsets: Vec<u8>,
    data: Vec<u8>,
    rows: usize,
}

impl Column {
    fn mark(&mut self, is_valid: bool) {
        self.validity.resize(self.rows / 8 + 1, 0);
        self.validity[self.rows / 8] |= u8::from(is_valid) << (self.rows % 8);
        self.rows += 1;
    }

    fn number(&mut self, number: Option<f64>) {
        self.mark(number.is_some());
        self.data.extend(number.unwrap_or_default().to_ne_bytes());
    }

    fn text(&mut self, text: Option<&str>) {
        if self.rows == 0 {
            self.offsets.extend(0i64.to_ne_bytes());
        }
        self.mark(text.is_some());
        self.data.extend_from_slice(text.unwrap_or_default().as_bytes());
        self.offsets.extend((self.data.len() as i64).to_ne_bytes());
    }
}

/// The columns that are not always there.
pub(crate) struct Wanted {
    pub(crate) exact: bool,
    pub(crate) preview: bool,
    pub(crate) xml: bool,
    /// The names of the user's own.
    pub(crate) columns: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Table {
    probability: Column,
    log10: Column,
    id: Column,
    path: Column,
    file: Column,
    value: Column,
    exact: Option<Column>,
    preview: Option<Column>,
    xml: Option<Column>,
    own: Vec<(String, Column)>,
    warning: Column,
    error: Column,
}

impl Table {
    pub(crate) fn new(&Wanted { exact, preview, xml, ref columns }: &Wanted) -> Self {
        let [exact, preview, xml] = [exact, preview, xml].map(|is| is.then(Column::default));
        let own = columns.iter().map(|name| (format!("columns.{name}"), Column::default()));
        Table { exact, preview, xml, own: own.collect(), ..Table::default() }
    }

    /// Adds the answers, under the name `file` if there is one.
    pub(crate) fn add(&mut self, answers: &Answers, file: Option<&str>) -> Result<()> {
        let (mut id, mut path) = (String::new(), String::new());
        for answer in answers.iter() {
            probxml::model::interrupt::checkpoint();
            let ((document, node), probability) = (answer.node(), answer.probability());
            id.clear();
            path.clear();
            document.push_id(node, &mut id);
            document.push_path(node, &mut path);
            self.probability.number(Some(possible(probability.float())));
            self.log10.number(Some(probability.float().log10()));
            self.id.text(Some(&id));
            self.path.text(Some(&path));
            self.file.text(file.or(Some(answer.file())));
            self.value.text(answer.value());
            if let Some(column) = &mut self.exact {
                column.text(probability.exact().map(ToString::to_string).as_deref());
            }
            if let Some(column) = &mut self.preview {
                column.text(Some(&answer.preview()));
            }
            if let Some(column) = &mut self.xml {
                column.text(Some(&written(|out| answer.write_xml(out))?));
            }
            self.own.iter_mut().zip(answer.columns()).for_each(|((_, column), v)| column.text(v));
        }
        Ok(())
    }

    /// Adds the answers of one file with its warnings, or one row with its error.
    pub(crate) fn add_file(&mut self, file: &str, outcome: &Result<Answers>) -> Result<()> {
        match outcome {
            Ok(answers) => {
                self.add(answers, Some(file))?;
                let warning = warnings(answers.notes());
                for _ in 0..answers.len() {
                    self.warning.text(warning.as_deref());
                    self.error.text(None);
                }
            }
            Err(failure) => {
                self.probability.number(None);
                self.log10.number(None);
                let always = [&mut self.id, &mut self.path, &mut self.value, &mut self.warning];
                let optional = [&mut self.exact, &mut self.preview, &mut self.xml];
                for column in always.into_iter().chain(optional.into_iter().flatten()) {
                    column.text(None);
                }
                self.own.iter_mut().for_each(|(_, column)| column.text(None));
                self.file.text(Some(file));
                self.error.text(Some(&failure.text));
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Columns {
        let always = [
            ("probability", self.probability),
            ("log10", self.log10),
            ("id", self.id),
            ("path", self.path),
            ("file", self.file),
            ("value", self.value),
            ("warning", self.warning),
            ("error", self.error),
        ];
        let optional = [("exact", self.exact), ("preview", self.preview), ("xml", self.xml)];
        let optional = optional.into_iter().filter_map(|(name, column)| Some((name, column?)));
        let fixed = always.into_iter().chain(optional).map(|(name, c)| (name.to_owned(), c));
        Columns(fixed.chain(self.own).collect())
    }
}

/// The columns by name. It becomes a dictionary in this order.
pub(crate) struct Columns(Vec<(String, Column)>);

impl<'py> IntoPyObject<'py> for Columns {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        self.0.into_py_dict(py)
    }
}

//! Aggregates as JSON lines, CSV or XML. [`histogram`](super::histogram) has the table.

use std::io::{self, Write};

use probxml::Probability;
use probxml::aggregate::{Decimal, Quantity, Row, Rows};

use super::cells::{attributes, inert, write_columns};
use super::json::{self, Chance};
use super::{Format, histogram};

/// The rows, and what says which is which.
pub(crate) struct Aggregates<'a> {
    pub(crate) rows: &'a Rows,
    /// The queries of a search.
    pub(crate) queries: &'a [String],
    pub(crate) is_grouped: bool,
}

type Fields = Vec<(&'static str, String)>;

impl Aggregates<'_> {
    pub(crate) fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Table => histogram::write_table(out, self),
            Format::Jsonl => self.rows.iter().try_for_each(|row| self.write_line(out, row)),
            Format::Csv => self.write_csv(out),
            Format::Xml => self.write_xml(out),
        }
    }

    /// The fields that name a row. All rows have the same ones.
    pub(super) fn labels(&self, row: &Row) -> Fields {
        let query = row.query().map(|query| self.queries[query].clone());
        let [file, path, id] =
            [row.file(), row.path(), row.id()].map(|text| text.map(String::from));
        let page = row.page().map(|page| page.to_string());
        let all = [("query", query), ("file", file), ("page", page), ("path", path), ("id", id)];
        all.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }

    /// The numbers of a row but for its distribution. What is not known is empty.
    fn numbers(&self, row: &Row) -> Fields {
        let moments = [row.mean(), row.variance()];
        let floats = moments.map(|moment| moment.map(Quantity::to_string));
        let ends =
            row.interval().map_or([None, None], |(a, b)| [a, b].map(|end| Some(end.to_string())));
        let mut fields: Vec<_> =
            ["mean", "variance", "low", "high"].into_iter().zip([floats, ends].concat()).collect();
        if self.rows.is_exact() {
            let exact = moments.map(|moment| moment.and_then(Quantity::exact_text));
            fields.extend(["exact_mean", "exact_variance"].into_iter().zip(exact));
        }
        fields
            .extend(row.probability().map(|p| ("group_probability", Some(p.float().to_string()))));
        fields.into_iter().map(|(name, text)| (name, text.unwrap_or_default())).collect()
    }

    fn write_line(&self, out: &mut dyn Write, row: &Row) -> io::Result<()> {
        let or_null = |text: Option<String>| text.unwrap_or_else(|| "null".to_owned());
        let [mean, variance] =
            [row.mean(), row.variance()].map(|m| or_null(m.map(Quantity::to_string)));
        let interval = or_null(row.interval().map(|(low, high)| format!("[{low},{high}]")));
        let mut line = Vec::new();
        write!(line, "{{\"mean\":{mean},\"variance\":{variance},\"interval\":{interval}")?;
        for (name, moment) in [("exact_mean", row.mean()), ("exact_variance", row.variance())] {
            if let Some(exact) = moment.and_then(Quantity::exact_text) {
                json::field(&mut line, name, &exact)?;
            }
        }
        for (name, text) in self.labels(row) {
            match name {
                "page" => write!(line, ",\"page\":{text}")?,
                _ => json::field(&mut line, name, &text)?,
            }
        }
        if let Some(probability) = row.probability() {
            write!(line, ",\"group_probability\":{}", probability.float())?;
        }
        if !self.rows.column_names().is_empty() {
            json::object_field(
                &mut line,
                "columns",
                self.rows.column_names().iter().zip(row.columns()),
            )?;
        }
        if row.is_trimmed() {
            line.extend_from_slice(b",\"trimmed\":true");
        }
        line.extend_from_slice(b",\"distribution\":");
        match row.distribution() {
            None => line.extend_from_slice(b"null"),
            Some(values) => {
                for (index, (value, probability)) in values.enumerate() {
                    let (separator, value) =
                        (if index == 0 { '[' } else { ',' }, value.map(|v| v.to_string()));
                    write!(line, "{separator}{{\"value\":{}", or_null(value))?;
                    // The opening brace of the probability's own object becomes a comma.
                    let brace = line.len();
                    json::open_object(&mut line, &Chance::new(probability, None))?;
                    line[brace] = b',';
                    line.push(b'}');
                }
                line.push(b']');
            }
        }
        line.extend_from_slice(b"}\n");
        out.write_all(&line)
    }

    /// One record for each row. The distribution is one cell, a JSON list of pairs.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        for (index, row) in self.rows.iter().enumerate() {
            let (labels, numbers) = (self.labels(row), self.numbers(row));
            if index == 0 {
                let fixed = labels.iter().chain(&numbers).map(|field| field.0);
                let mut header: Vec<String> =
                    fixed.chain(["distribution"]).map(String::from).collect();
                for name in self.rows.column_names() {
                    header.push(if header.contains(name) {
                        format!("columns.{name}")
                    } else {
                        inert(name)
                    });
                }
                csv.write_record(header)?;
            }
            let pair = |(value, probability): (Option<Decimal>, &Probability)| {
                let value = value.map_or("null".to_owned(), |value| value.to_string());
                match probability.exact() {
                    Some(exact) => format!("[{value},\"{exact}\"]"),
                    None => format!("[{value},{probability}]"),
                }
            };
            let pairs = row.distribution().map(|values| Vec::from_iter(values.map(pair)).join(","));
            let pairs = pairs.map(|pairs| format!("[{pairs}]")).unwrap_or_default();
            let texts = labels.into_iter().map(|field| inert(&field.1));
            let numbers = numbers.into_iter().map(|(name, text)| match name.starts_with("exact") {
                true => inert(&text),
                false => text,
            });
            let columns = row.columns().map(|value| inert(value.unwrap_or_default()));
            csv.write_record(texts.chain(numbers).chain([pairs]).chain(columns))?;
        }
        csv.flush()
    }

    fn write_xml(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "<aggregates function=\"{}\">", self.rows.function().name())?;
        for row in self.rows {
            let mut fields = self.labels(row);
            fields.extend(self.numbers(row).into_iter().filter(|field| !field.1.is_empty()));
            fields.extend(row.is_trimmed().then(|| ("trimmed", "true".to_owned())));
            write!(out, "<aggregate{}>", attributes(&fields))?;
            write_columns(out, self.rows.column_names(), row.columns())?;
            for (value, probability) in row.distribution().into_iter().flatten() {
                let mut fields = Vec::from_iter(value.map(|value| ("value", value.to_string())));
                fields.push(("probability", probability.float().to_string()));
                fields.extend(probability.exact().map(|exact| ("exact", exact.to_string())));
                write!(out, "<outcome{}/>", attributes(&fields))?;
            }
            writeln!(out, "</aggregate>")?;
        }
        writeln!(out, "</aggregates>")
    }
}

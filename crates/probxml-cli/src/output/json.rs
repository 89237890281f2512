//! JSON that is safe to show, with numbers of any size.

use std::io::{self, Write};

use probxml::{EstimateOptions, Float, Probability};
use serde::{Serialize, Serializer, ser};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use crate::terminal::is_control;

/// Also escapes the control characters that JSON would allow.
struct Printable;

impl Formatter for Printable {
    #[inline]
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().fold(0, u8::max) < 0x7f {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|character| match is_control(character) {
            true => write!(out, "\\u{:04x}", u32::from(character)),
            false => write!(out, "{character}"),
        })
    }
}

fn write(out: impl Write, value: &(impl Serialize + ?Sized)) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Printable))?)
}

/// Writes the value as one line.
pub(crate) fn line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    write(&mut out, value)?;
    out.write_all(b"\n")
}

/// Writes an object without its closing brace, so that [`field`]s can follow.
pub(super) fn open_object(out: &mut Vec<u8>, object: &impl Serialize) -> io::Result<()> {
    write(&mut *out, object)?;
    out.pop();
    Ok(())
}

/// Adds a string to an open object.
#[inline]
pub(super) fn field(out: &mut Vec<u8>, name: &'static str, text: &str) -> io::Result<()> {
    [",\"", name, "\":"].iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
    // No early exit, so that the compiler vectorises the loop.
    let is_special = |byte: u8| !(b' '..=b'~').contains(&byte) | (byte == b'"') | (byte == b'\\');
    if text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return write(out, text);
    }
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
    Ok(())
}

/// Adds an object with these entries, in this order, to an open object.
pub(super) fn object_field(
    out: &mut Vec<u8>,
    name: &'static str,
    entries: impl Iterator<Item = (impl Serialize, impl Serialize)>,
) -> io::Result<()> {
    write!(out, ",\"{name}\":")?;
    Ok(serde_json::Serializer::with_formatter(out, Printable).collect_map(entries)?)
}

/// Prints the value as one line.
pub(crate) fn print(value: &impl Serialize) -> anyhow::Result<()> {
    super::to_stdout(|out| line(out, value))
}

/// A number at full precision, even one such as `1e-400`.
pub(crate) struct Number(pub(crate) Float);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0.to_f64() {
            value if value.is_normal() || self.0.is_zero() => out.serialize_f64(value),
            _ => RawValue::from_string(self.0.to_string())
                .map_err(ser::Error::custom)?
                .serialize(out),
        }
    }
}

/// The fields that stand for a probability.
#[derive(Serialize)]
pub(crate) struct Chance {
    probability: Number,
    /// Only for a probability that a reader with `f64`s would round to 0, or nearly.
    #[serde(skip_serializing_if = "Option::is_none")]
    log10: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<String>,
    #[serde(flatten)]
    estimate: Option<Estimate>,
}

#[derive(Serialize)]
struct Estimate {
    estimate: bool,
    error: f64,
    confidence: f64,
}

impl Chance {
    pub(crate) fn new(probability: &Probability, estimate: Option<&EstimateOptions>) -> Self {
        let float = probability.float();
        Chance {
            probability: Number(float),
            log10: (!float.is_zero() && !float.to_f64().is_normal()).then(|| float.log10()),
            exact: probability.exact().map(ToString::to_string),
            estimate: estimate.map(|bound| Estimate {
                estimate: true,
                error: bound.error_bound(),
                confidence: bound.confidence_level(),
            }),
        }
    }
}

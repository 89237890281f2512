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

/// Writes the value as one line.
pub(crate) fn line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Printable))?;
    out.write_all(b"\n")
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
        Chance {
            probability: Number(probability.float()),
            exact: probability.exact().map(ToString::to_string),
            estimate: estimate.map(|bound| Estimate {
                estimate: true,
                error: bound.error_bound(),
                confidence: bound.confidence_level(),
            }),
        }
    }
}

//! The parameters after the `?` of an address.

use std::str::FromStr;

use probxml::Fraction;

use super::{Refusal, Result};

/// The most characters in a query.
const LONGEST_QUERY: usize = 1_000;

pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub(crate) fn parse(text: &str) -> Self {
        Parameters(form_urlencoded::parse(text.as_bytes()).into_owned().collect())
    }

    /// Those that have a value.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        all.filter(|(_, value)| !value.is_empty())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    pub(crate) fn require(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| Refusal::bad_request(format!("`{name}` is missing")))
    }

    /// The value, if there is one. `expected` says what it must be.
    pub(crate) fn parsed<T: FromStr>(&self, name: &str, expected: &str) -> Result<Option<T>> {
        let wrong = |_| Refusal::bad_request(format!("`{name}` must be {expected}"));
        self.get(name).map(|text| text.parse().map_err(wrong)).transpose()
    }

    pub(crate) fn number(&self, name: &str) -> Result<Option<usize>> {
        self.parsed(name, "a whole number")
    }

    /// The text to look for, which may be empty.
    pub(crate) fn query(&self) -> Result<&str> {
        let text = self.get("q").unwrap_or_default().trim();
        if text.chars().count() > LONGEST_QUERY {
            let reason = format!("a query may have at most {LONGEST_QUERY} characters");
            return Err(Refusal::bad_request(reason));
        }
        Ok(text)
    }

    /// The least probability of a hit.
    pub(crate) fn least(&self, default: &Fraction) -> Result<Fraction> {
        const EXPECTED: &str = "a probability from 0 to 1";
        match self.parsed("min", EXPECTED)?.unwrap_or_else(|| default.clone()) {
            least if least <= Fraction::ONE => Ok(least),
            _ => Err(Refusal::bad_request(format!("`min` must be {EXPECTED}"))),
        }
    }
}

//! Numbers and names as they are shown.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use probxml::Probability;

/// A probability in two significant digits. It is never rounded to 0 or to 1.
pub(crate) fn probability(probability: &Probability) -> String {
    let float = probability.float();
    match probability.to_f64() {
        _ if float.is_zero() => "0".to_owned(),
        1.0.. => "1".to_owned(),
        0.995.. => "> 0.99".to_owned(),
        value @ 0.001.. => {
            let digits = (1.0 - value.log10().floor()) as usize;
            format!("{value:.digits$}").trim_end_matches('0').to_owned()
        }
        value @ 1e-300.. => format!("{value:.1e}"),
        _ => "< 1e-300".to_owned(),
    }
}

/// A name as one step of a path, or as the value of a parameter.
pub(crate) fn encoded(name: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(name, RESERVED).to_string()
}

#[cfg(test)]
mod tests {
    use probxml::Float;

    #[test]
    fn a_probability_is_never_rounded_to_certain_or_impossible() {
        let shown = |float: Float| super::probability(&float.into());
        let cases = [
            (0.0, "0"),
            (0.000_04, "4.0e-5"),
            (0.004_26, "0.0043"),
            (0.099_9, "0.1"),
            (0.675_1, "0.68"),
            (0.994, "0.99"),
            (0.999_9, "> 0.99"),
            (1.0, "1"),
        ];
        for (value, text) in cases {
            assert_eq!(shown(Float::new(value).unwrap()), text);
        }
        assert_eq!(shown(Float::new(0.5).unwrap().pow(5_000)), "< 1e-300");
    }
}

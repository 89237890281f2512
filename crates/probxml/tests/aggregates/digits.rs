//! Values of many digits that nearly cancel, against possible worlds in whole numbers.

use fastrand::Rng;
use probxml::aggregate::{Aggregate, Row};
use probxml::{Sources, ViewDefinition, Views};
use probxml_testkit::seeds;

use crate::{assert_close, moments, total};

/// Two values in hundredths, and in how many of four cases it is the first.
type Choice = ([i128; 2], i128);
type Combine = fn(i128, i128) -> i128;

fn random_choices(rng: &mut Rng) -> Vec<Choice> {
    let large = 10i128.pow(rng.u32(9..22));
    let choice = |index: usize| {
        let sign = [1, -1][index % 2];
        ([(); 2].map(|()| sign * large + rng.i128(-5..5)), rng.i128(1..=4))
    };
    (0..4).map(choice).collect()
}

fn xml(choices: &[Choice]) -> String {
    let mux = |&([first, second], cases): &Choice| {
        let rest = 4 - cases;
        format!(
            r#"<p:mux><a p:prob="{cases}/4" v="{first}e-2"/><a p:prob="{rest}/4" v="{second}e-2"/></p:mux>"#
        )
    };
    format!(r#"<r xmlns:p="urn:probxml:1">{}</r>"#, String::from_iter(choices.iter().map(mux)))
}

/// The mean and the variance over all the worlds, which are equally likely.
fn true_moments(choices: &[Choice], combine: Combine) -> (f64, f64) {
    let count = 4i128.pow(choices.len() as u32);
    let value = |world: i128| {
        let pick = |(&(values, cases), at): (&Choice, u32)| {
            values[usize::from(world / 4i128.pow(at) % 4 >= cases)]
        };
        choices.iter().zip(0..).map(pick).reduce(combine).unwrap()
    };
    let sum: i128 = (0..count).map(value).sum();
    let mean_of = |sum: i128| sum as f64 / count as f64 / 100.0;
    let squares = (0..count).map(|world| mean_of(value(world) * count - sum).powi(2));
    (mean_of(sum), squares.sum::<f64>() / count as f64)
}

fn row(xpath: &str, sources: &Sources) -> Row {
    Aggregate::new(xpath).unwrap().rows(sources).unwrap()[0].clone()
}

#[test]
fn large_values_cancel_within_a_file_and_across_files() {
    for (seed, mut rng) in seeds(60) {
        let choices = random_choices(&mut rng);
        let one = Sources::new().bytes("all.xml", xml(&choices));
        let several = (choices.chunks(1).enumerate())
            .fold(Sources::new(), |all, (n, own)| all.bytes(&format!("{n}.xml"), xml(own)));
        let functions: [(_, Combine); 3] =
            [("sum", i128::strict_add), ("min", i128::min), ("max", i128::max)];
        for (function, combine) in functions {
            let (mean, variance) = true_moments(&choices, combine);
            for sources in [&one, &several] {
                let found = moments(&row(&format!("{function}(//@v)"), sources));
                let allowed = 1e-12 * (mean.abs() + variance.sqrt());
                assert!((found.0 - mean).abs() <= allowed, "{seed}: {found:?} for {mean}");
                assert_close(found.1, variance);
            }
        }
    }
}

#[test]
fn certain_values_cancel_in_a_mean_from_plain_views() {
    let xml = r#"<r xmlns:p="urn:probxml:1"><a v="1e16"/><a v="1"/><a v="-1e16"/>
        <p:ind><a p:prob="0.5" v="1"/></p:ind></r>"#;
    let source = Sources::new().bytes("r.xml", xml);
    let view = ViewDefinition::new("//a").unwrap().materialize("a", &source).unwrap();
    let view = Sources::new().views(Views::new([view]));
    assert_eq!(row("sum(//a/@v)", &view).mean().unwrap().to_f64(), 1.5);
}

#[test]
fn a_large_value_that_is_rare_keeps_the_digits_of_its_mean() {
    let (open, close) = (r#"<p:ind><a p:prob="0.6">"#.repeat(80), "</a></p:ind>".repeat(80));
    let (mean, _) = moments(&total("sum(//@v)", &format!(r#"{open}<b v="1e15"/>{close}"#)));
    assert_close(mean, 1e15 * 0.6f64.powi(80));
}

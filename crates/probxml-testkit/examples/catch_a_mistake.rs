//! Holds a plausible but wrong algorithm against possible worlds, and prints where it fails.
//!
//! The algorithm knows the probability of each answer, and wants the probability that there is any.
//! It takes the answers as independent. They are not, when they share an uncertain ancestor or are
//! alternatives of one `mux`.

use probxml_model::Fraction;
use probxml_testkit::{Case, Generator};

/// One minus the chance that every answer is missing.
fn any_answer_if_independent(case: &Case) -> Fraction {
    let answers = case.answers();
    answers.values().fold(Fraction::ONE, |none, answer| &none * &answer.complement()).complement()
}

fn main() {
    // Small documents give counterexamples that can be read.
    let cases = Generator::new().size(4).choices(2).cases(500);
    let mismatches: Vec<String> = cases
        .filter_map(|case| case.check_any_answer(any_answer_if_independent(&case)).err())
        .map(|mismatch| mismatch.to_string())
        .collect();
    let shortest = mismatches.iter().min_by_key(|report| report.len()).expect("a counterexample");
    println!("{} cases are wrong. The shortest:\n\n{shortest}", mismatches.len());
}

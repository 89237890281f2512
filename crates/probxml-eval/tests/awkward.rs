//! The evaluator against possible worlds, on awkward values, namespaces and compound evidence.

use probxml_eval::{Evaluator, Options};
use probxml_model::Content;
use probxml_testkit::Generator;

/// Checks the cases, and that a fair share of them has an answer in doubt.
fn check(generator: Generator) {
    let (mut all, mut in_doubt) = (0, 0);
    for case in generator.cases(600) {
        let evaluator = Evaluator::given(case.query(), case.evidence()).unwrap();
        let excerpt = evaluator.projection(Content::Node).apply(case.document());
        let exact = Options::new().exact(true);
        for options in [&Options::new(), &exact] {
            case.assert_answers(evaluator.answers(case.document(), options).unwrap());
            case.check_any_answer(evaluator.any_answer(case.document(), options).unwrap()).unwrap();
        }
        let projected = evaluator.answers(&excerpt, &exact).unwrap().into_iter();
        case.assert_answers(projected.map(|(node, probability)| {
            (case.document().find_origin(excerpt.origin(node)).unwrap(), probability)
        }));
        all += 1;
        in_doubt += usize::from(case.answers().values().any(|answer| !answer.is_one()));
    }
    assert!(in_doubt * 5 > all, "only {in_doubt} of {all} cases have an answer in doubt");
}

#[test]
fn awkward_values() {
    check(Generator::new().awkward_values(true));
}

#[test]
fn namespaces() {
    check(Generator::new().namespaces(true));
}

#[test]
fn compound_evidence() {
    check(Generator::new().evidence(true));
}

#[test]
fn all_together() {
    check(Generator::new().awkward_values(true).namespaces(true).evidence(true));
}

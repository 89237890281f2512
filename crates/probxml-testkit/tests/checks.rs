//! The checks notice every way of being wrong, and the oracle is right on a case worked by hand.

use probxml_model::{Builder, Float, Fraction, Kind, NodeId};
use probxml_testkit::{Case, brute_force_given, to_xml};

fn fraction(text: &str) -> Fraction {
    text.parse().unwrap()
}

/// Two independent `b`, with probabilities 1/2 and 1/4.
fn two_children() -> (Case, [NodeId; 2]) {
    let mut builder = Builder::new();
    let (a, b) = (builder.intern("", "", "a"), builder.intern("", "", "b"));
    builder.open_element(a);
    builder.open_distribution(Kind::Ind);
    let nodes = ["1/2", "1/4"].map(|probability| {
        let node = builder.open_element(b);
        builder.set_probability(node, fraction(probability));
        builder.close();
        node
    });
    builder.close();
    builder.close();
    (Case::new(builder.finish().unwrap(), "//b".parse().unwrap()), nodes)
}

#[test]
fn wrong_missing_extra_and_repeated_answers_are_noticed() {
    let (case, [first, second]) = two_children();
    let check = |answers: &[(NodeId, &str)]| {
        case.check_answers(answers.iter().map(|&(node, p)| (node, fraction(p))))
    };
    check(&[(second, "1/4"), (first, "1/2"), (NodeId::ROOT, "0")]).unwrap();
    assert!(check(&[(first, "1/2")]).is_err());
    assert!(check(&[(first, "1/2"), (second, "1/4"), (NodeId::ROOT, "1/9")]).is_err());
    assert!(check(&[(first, "1/2"), (second, "1/4"), (second, "1/4")]).is_err());
    assert!(check(&[(NodeId::from_index(99), "1")]).is_err());
    let report = check(&[(first, "1/2"), (second, "1/5")]).unwrap_err().to_string();
    assert!(report.starts_with("/a[1]/b[2] has probability 1/4, not 1/5\n"), "{report}");
    assert!(report.ends_with(&to_xml(case.document())));

    case.check_any_answer(Float::new(0.625 + 1e-15).unwrap()).unwrap();
    assert!(case.check_any_answer(Float::new(0.625 + 1e-9).unwrap()).is_err());
}

#[test]
fn evidence_divides_by_its_own_probability() {
    let (case, [first, second]) = two_children();
    let impossible = ["//b and not(a/b)".parse().unwrap()];
    assert_eq!(brute_force_given(case.document(), case.query(), &impossible), None);
    let case = case.given(vec!["//b or //c".parse().unwrap()]);
    case.assert_answers([(first, fraction("4/5")), (second, fraction("2/5"))]);
    assert!(case.any_answer().is_one());
}

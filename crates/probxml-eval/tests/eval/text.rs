//! Ordered queries on large documents, past their budgets, and with awkward text.

use probxml_eval::{EstimateOptions, EvalError, Evaluator, Options, Sampler, SplitText};
use probxml_model::{Builder, Content, Document, Kind};

/// `<r>` with a `mux` for each list of readings, which are equally likely.
fn letters<'a>(readings: impl Iterator<Item = &'a [&'a str]>) -> Document {
    let mut builder = Builder::new();
    let root = builder.intern("", "", "r");
    builder.open_element(root);
    for readings in readings {
        builder.open_distribution(Kind::Mux);
        for reading in readings {
            let node = builder.text(reading);
            builder.set_probability(node, format!("1/{}", readings.len()).parse().unwrap());
        }
        builder.close();
    }
    builder.close();
    builder.finish().unwrap()
}

/// `<r>` with `count` elements `<a>`, each kept with probability 1/2: side by side, or nested.
fn elements(count: usize, is_nested: bool) -> Document {
    let mut builder = Builder::new();
    let [r, a] = ["r", "a"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    for _ in 0..count {
        builder.open_distribution(Kind::Ind);
        let node = builder.open_element(a);
        builder.set_probability(node, "0.5".parse().unwrap());
        (0..if is_nested { 0 } else { 2 }).for_each(|_| builder.close());
    }
    (0..2 * count + 1).for_each(|_| builder.close());
    builder.finish().unwrap()
}

fn run(query: &str, document: &Document) -> Result<Vec<f64>, EvalError> {
    let answers = Evaluator::new(&query.parse().unwrap())?.answers(document, &Options::new())?;
    Ok(answers.iter().map(|answer| answer.1.to_f64()).collect())
}

fn estimate(query: &str, document: &Document) -> f64 {
    let (evaluator, accuracy) =
        (Evaluator::new(&query.parse().unwrap()), EstimateOptions::new().error(0.1));
    evaluator.unwrap().estimate(document, &accuracy, &Options::new()).unwrap().any_answer()
}

#[test]
fn a_hundred_thousand_siblings() {
    let document = elements(100_000, false);
    let next = run("r/a/following-sibling::*[1]", &document).unwrap();
    assert_eq!((next.len(), next[0], next[1]), (99_999, 0.25, 0.375));
    assert!((next[99_998] - 0.5).abs() < 1e-9);
    let last = run("//a[last()]", &document).unwrap();
    assert_eq!((last.len(), &last[99_998..]), (100_000, &[0.25, 0.5][..]));
}

#[test]
fn depth_needs_no_stack() {
    let innermost = run("//a[not(a)][string(.)='']/ancestor::*[last()]", &elements(100_000, true));
    assert!((innermost.unwrap()[0] - 0.5).abs() < 1e-9);
}

#[test]
fn a_hundred_thousand_letters() {
    let document = letters(std::iter::repeat_n(&["x", "y"][..], 100_000));
    // The phrase cannot overlap itself, so a first match at each place is easily added up.
    let mut found = vec![0.0; 100_001];
    (17..found.len()).for_each(|n| found[n] = found[n - 1] + (1.0 - found[n - 17]) / 131_072.0);
    let query = format!("r[contains(string(.), '{}y')]", "x".repeat(16));
    assert!((run(&query, &document).unwrap()[0] - found[100_000]).abs() < 1e-9);
}

#[test]
fn a_position_past_the_budget_is_estimated() {
    let (query, document) = ("r/a[5000]", elements(10_000, false));
    assert_eq!(run(query, &document), Err(EvalError::StateBudget(16_384)));
    assert!((estimate(query, &document) - 0.5).abs() <= 0.1);
}

#[test]
fn joined_text_needs_blanks_but_a_single_value_does_not() {
    let document = letters([&["x", "y"][..]].into_iter()).without_blanks();
    assert_eq!(run("r[string(.)='x']", &document), Err(EvalError::BlanksUnknown));
    assert_eq!(run("r[string(text())='x']", &document), Ok(vec![0.5]));
}

#[test]
fn digits_in_several_nodes_are_one_number() {
    let document = letters([&[" 1", "-1"][..], &["0", ".5", "x"], &["e1 ", " 7"]].into_iter());
    assert_eq!(run("r[string(.) = 100]", &document), Ok(vec![1.0 / 12.0]));
    assert_eq!(run("r[string(.) >= -15]", &document), Ok(vec![0.25]));
}

#[cfg(feature = "regex")]
mod patterns {
    use super::*;

    #[test]
    fn a_pattern_that_explodes_is_refused_and_then_estimated() {
        let query = "r[matches(., 'x[xy]{40}$')]";
        let document = letters(std::iter::repeat_n(&["x", "y"][..], 100));
        assert_eq!(run(query, &document), Err(EvalError::StateBudget(16_384)));
        assert!((estimate(query, &document) - 0.5).abs() <= 0.1);
    }

    #[test]
    fn patterns_mean_what_they_do_in_xpath() {
        for (text, pattern, flags, is_match) in [
            ("a_b", r"^\w+$", "", false),
            ("a+é", r"^\w+$", "", true),
            ("a\u{a0}b", r"\s", "", false),
            ("e", "[a-z-[aeiou]]", "", false),
            ("f", "[a-z-[aeiou]]", "", true),
            ("1", "[^a-z-[1]]", "", false),
            ("&", "[a&&b]", "", true),
            ("-", "[a-]", "", true),
            ("a\rb", "a.b", "", false),
            ("a\nb", "a.b", "s", true),
            ("a\nb", "^b", "", false),
            ("a\nb", "^b$", "m", true),
            ("ÄRGER", "^ärger$", "i", true),
            ("a", r"\p{Lu}", "i", false),
            ("ab#", "a b #", "x", true),
            ("a b", "a[ ]b", "x", true),
            ("a.b", "A.B", "qi", true),
            ("axb", "a.b", "q", false),
            ("é", "", "", true),
        ] {
            // Once through the table of states, and once on the whole string.
            let document = letters([&[text][..]].into_iter());
            for subject in [".", "text()"] {
                let query = format!("r[matches({subject}, '{pattern}', '{flags}')]");
                assert_eq!(run(&query, &document).unwrap().len(), usize::from(is_match), "{query}");
            }
        }
    }

    #[test]
    fn a_bad_pattern_is_refused_with_a_reason() {
        for (pattern, reason) in [
            ("(a", "unclosed group"),
            ("[a", "no closing"),
            (r"(a)\1", "back-references"),
            (r"\bword", r"no `\b`"),
            ("(?=a)", "can only begin"),
            (r"\p{IsGreek}", "general category"),
            ("(a{1000}){1000}", "limit"),
        ] {
            let error = Evaluator::new(&format!("r[matches(., '{pattern}')]").parse().unwrap());
            let error = error.unwrap_err().to_string();
            assert!(error.contains(reason), "{error}");
        }
    }
}

#[test]
fn a_test_of_single_nodes_is_told_where_text_is_split_or_empty() {
    let meets = |query: &str, document: &Document| {
        let split = SplitText::new(&query.parse().unwrap()).unwrap();
        split.find(&split.projection().apply(document)).is_some()
    };
    let one_of_two = letters([&["x", "y"][..]].into_iter());
    assert!(!meets("r[.='x']", &one_of_two) && !meets("r[.!='x']", &one_of_two));
    assert!(meets("r[.='xy']", &letters([&["x"][..], &["y"]].into_iter())));
    assert!(meets("r[not(a='')]", &elements(1, false)) && !meets("r[a='x']", &elements(1, false)));
    assert!(SplitText::new(&"r[@k='x'][string(.)='x']".parse().unwrap()).is_none());
}

#[test]
fn a_projection_names_the_values_that_must_be_equal() {
    let query = "//a[@k='1'][b='x y'][@v[.='2' or .='3']][@w[not(.='4')]][c!='5'][d=6]";
    let projection = Evaluator::new(&query.parse().unwrap()).unwrap().projection(Content::Node);
    let values: Vec<_> = projection.steps().iter().filter_map(|s| s.equals.as_deref()).collect();
    assert_eq!(values, ["1", "x y"]);
}

#[test]
fn lists_of_several_blocks_lose_no_sibling() {
    for count in [63, 64, 65, 128, 129, 200] {
        // The third `a` is the one at `n` if that exists, and two of the `n` before it do.
        let third = run("r/a[3]", &elements(count, false)).unwrap();
        let truth = (2..count).map(|n| (n * (n - 1) / 2) as f64 * 0.5f64.powi(n as i32 + 1));
        assert_eq!(third.len(), count - 2);
        assert!(third.iter().zip(truth).all(|(found, truth)| (found / truth - 1.0).abs() < 1e-12));

        let evidence = ["r[a[20] and not(a[21])]".parse().unwrap()];
        let (sampler, document) = (Sampler::new(&evidence).unwrap(), elements(count, false));
        for sample in sampler.samples(&document, 0, &Options::new()).unwrap().take(3) {
            assert_eq!(sample.unwrap().document().node_count(), 21);
        }
    }
}

use probxml_eval::{EstimateOptions, EvalError, Evaluator, Options};
use probxml_model::{Builder, Document, Kind};

/// `<r>` above `depth` nested `<a>`, each kept with `probability`, above a `<b>`.
fn chain(depth: usize, probability: &str) -> Document {
    let mut builder = Builder::new();
    let [r, a, b] = ["r", "a", "b"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    for _ in 0..depth {
        builder.open_distribution(Kind::Ind);
        let node = builder.open_element(a);
        builder.set_probability(node, probability.parse().unwrap());
    }
    builder.open_element(b);
    (0..2 * depth + 2).for_each(|_| builder.close());
    builder.finish().unwrap()
}

/// `<r><s>` with one `kind` node above the named children.
fn fan(kind: Kind, children: impl Iterator<Item = (String, &'static str)>) -> Document {
    let mut builder = Builder::new();
    for name in ["r", "s"] {
        let name = builder.intern("", "", name);
        builder.open_element(name);
    }
    builder.open_distribution(kind);
    for (name, probability) in children {
        let name = builder.intern("", "", &name);
        let node = builder.open_element(name);
        builder.set_probability(node, probability.parse().unwrap());
        builder.close();
    }
    (0..3).for_each(|_| builder.close());
    builder.finish().unwrap()
}

fn run(query: &str, document: &Document, options: &Options) -> Result<Vec<String>, EvalError> {
    let answers = Evaluator::new(&query.parse().unwrap())?.answers(document, options)?;
    Ok(answers.iter().map(|answer| answer.1.to_string()).collect())
}

#[test]
fn an_answer_too_small_for_f64_is_kept() {
    let document = chain(400, "0.1");
    assert_eq!(run("//b", &document, &Options::new()).unwrap(), ["1e-400"]);
    assert_eq!(run("r[.//b]", &document, &Options::new()).unwrap(), ["1e-400"]);
    let exact = run("//b", &document, &Options::new().exact(true)).unwrap();
    assert_eq!(exact, [format!("1/1{}", "0".repeat(400))]);
}

#[test]
fn depth_needs_no_stack() {
    let answers = run("//a[.//b]//a[b]", &chain(200_000, "1"), &Options::new());
    assert_eq!(answers.unwrap(), ["1"]);
}

#[test]
fn a_query_as_long_as_the_limit_runs_on_a_small_stack() {
    let query = format!("r{}/b", "//a".repeat(1000));
    assert_eq!(run(&query, &chain(1001, "1"), &Options::new()).unwrap(), ["1"]);
}

#[test]
fn siblings_witness_each_other_in_linear_time() {
    let names = (0..200_000).map(|n| (if n % 2 == 0 { "a" } else { "b" }.to_owned(), "0.00001"));
    let answers = run("r/s[b]/*", &fan(Kind::Ind, names), &Options::new()).unwrap();
    let some_b = -(1e5 * (-1e-5f64).ln_1p()).exp_m1();
    assert!((answers[0].parse::<f64>().unwrap() / (1e-5 * some_b) - 1.0).abs() < 1e-9);
    assert!((answers[1].parse::<f64>().unwrap() / 1e-5 - 1.0).abs() < 1e-9);
    assert_eq!(answers.len(), 200_000);
}

#[test]
fn a_full_mux_leaves_no_rounding_residue() {
    let children = ["0.1", "0.2", "0.7"].into_iter().map(|p| ("a".to_owned(), p));
    assert!(run("r/s[not(a)]", &fan(Kind::Mux, children), &Options::new()).unwrap().is_empty());
}

#[test]
fn many_independent_predicates_stay_within_the_budget() {
    let document = fan(Kind::Ind, (0..40).map(|n| (format!("x{n}"), "0.5")));
    let all: String = (0..40).map(|n| format!("[x{n}]")).collect();
    for query in [format!("r/s{all}"), format!("r[s{all}]")] {
        let answers = run(&query, &document, &Options::new().exact(true)).unwrap();
        assert_eq!(answers, [format!("1/{}", 1u64 << 40)]);
    }
}

#[test]
fn past_the_budget_there_is_an_error_and_an_estimate() {
    let document = fan(Kind::Ind, (0..40).map(|n| (format!("x{n}"), "0.99")));
    let query = format!("r{}", (0..40).map(|n| format!("[.//x{n}]")).collect::<String>());
    assert_eq!(run(&query, &document, &Options::new()), Err(EvalError::StateBudget(16_384)));
    let (evaluator, accuracy) =
        (Evaluator::new(&query.parse().unwrap()), EstimateOptions::new().error(0.05));
    let estimates = evaluator.unwrap().estimate(&document, &accuracy, &Options::new()).unwrap();
    assert!((estimates.answers()[0].1 - 0.99f64.powi(40)).abs() <= 0.05);
}

#[test]
fn many_products_that_each_fit_the_budget_can_pass_it_together() {
    let mut builder = Builder::new();
    let [r, s] = ["r", "s"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    for _ in 0..400 {
        builder.open_element(s);
        builder.open_distribution(Kind::Ind);
        for n in 0..7 {
            let name = builder.intern("", "", &format!("x{n}"));
            let node = builder.open_element(name);
            builder.set_probability(node, "0.01".parse().unwrap());
            builder.close();
        }
        (0..2).for_each(|_| builder.close());
    }
    builder.close();
    let query = format!("r{}", (0..7).map(|n| format!("[.//x{n}]")).collect::<String>());
    let (document, tight) = (builder.finish().unwrap(), Options::new().state_budget(128));
    assert_eq!(run(&query, &document, &tight), Err(EvalError::StateBudget(128)));
    let found: f64 = run(&query, &document, &Options::new()).unwrap()[0].parse().unwrap();
    assert!((found - (1.0 - 0.99f64.powi(400)).powi(7)).abs() < 1e-12);
}

#[test]
fn exact_fractions_stop_at_their_limit() {
    let options = Options::new().exact(true).fraction_bits(1000);
    assert_eq!(run("//b", &chain(400, "0.1"), &options), Err(EvalError::FractionSize(1000)));
}

#[test]
fn an_unbound_prefix_is_an_error() {
    let error = run("//x:a", &chain(1, "1"), &Options::new()).unwrap_err();
    assert_eq!(error, EvalError::UnboundPrefix("x".into()));
}

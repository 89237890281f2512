//! The choice among plans, and the limits of the search.

use probxml_rewrite::{Options, Rule, Verdict, View, ViewKind, plan};

use crate::{report, views};

fn view(definition: &str, size: u64, kind: ViewKind) -> View {
    View::new(definition, definition.parse().unwrap()).with_size(size).with_kind(kind)
}

fn chosen(query: &str, sized: &[(&str, u64)]) -> Vec<usize> {
    let views: Vec<_> =
        sized.iter().map(|&(text, size)| view(text, size, ViewKind::Plain)).collect();
    report(query, &views).plan().unwrap().views()
}

#[test]
fn the_plan_that_reads_least_is_taken() {
    let query = "r[x]/a[y]/b";
    assert_eq!(chosen(query, &[("r", 90_000), ("r[x]/a", 9000), ("r[x]", 50_000)]), [1]);
    assert_eq!(chosen(query, &[("r[x]/a", 9000), (query, 9000)]), [1]);
    let lists = [("r[x]/a/b", 1000), ("r/a[y]/b", 1000), ("r//b", 1000)];
    assert_eq!(chosen(query, &[&lists[..], &[("r", 90_000)]].concat()), [0, 1, 2]);
    assert_eq!(chosen(query, &[&lists[..], &[(query, 2000)]].concat()), [3]);
}

#[test]
fn a_dear_view_is_found_among_many_cheap_ones() {
    let mut sized = vec![("r[x]/a/b", 10); 1000];
    sized.extend([("r/a[y]/b", 9000), ("r/a/b", 9000)]);
    assert_eq!(chosen("r[x]/a[y]/b", &sized), [0, 1000, 1001]);
    sized[1..3].copy_from_slice(&[("r/a[y]/b", 5), ("r/a/b", 5)]);
    assert_eq!(chosen("r[x]/a[y]/b", &sized), [0, 1, 2]);
}

#[test]
fn no_member_is_needless() {
    // The first view is cheapest, but the second has its factors and fixes the path too.
    let sized = [("r[x]//b", 10), ("r[x]/a/c/b", 5000), ("//a[y]/c/b", 20), ("//b", 30)];
    assert_eq!(chosen("r[x]/a[y]/c/b", &sized), [1, 2, 3]);
}

#[test]
fn copies_are_a_last_resort_and_never_intersected() {
    let both = [view("r/a", 10, ViewKind::Copy), view("r", 90_000, ViewKind::Plain)];
    assert_eq!(report("r/a", &both).plan().unwrap().views(), [1]);
    assert_eq!(report("r/a", &both[..1]).verdict(), Verdict::Rewriting);
    let copies = ["r[x]/a/b", "r/a[y]/b", "r/a/b"].map(|text| view(text, 10, ViewKind::Copy));
    let report = report("r[x]/a[y]/b", &copies);
    assert_eq!(report.verdict(), Verdict::None);
    assert!(report.rejections()[0].reason().contains("a copy cannot be intersected"));
}

#[test]
fn provenance_is_merged_only_when_that_is_cheaper() {
    let merged = |size| view("a[.//c]/b", size, ViewKind::Provenance);
    let plain = view("a/b", 5000, ViewKind::Plain);
    assert_eq!(report("a/b[c]", &[merged(5000), plain.clone()]).rule(), Some(Rule::Restricted));
    assert_eq!(report("a/b[c]", &[merged(50), plain]).rule(), Some(Rule::Provenance));
    assert_eq!(report("a[.//c]/b", &[merged(50)]).rule(), Some(Rule::EquivalentView));
}

#[test]
fn a_small_budget_is_undecided_and_never_wrong() {
    let query = "r[x]//a[y]/b[.//z]/c".parse().unwrap();
    let views = views(&["r[x]//a/b/c", "r//a[y]/b[.//z]/c", "r//c"]);
    let verdict = |steps| plan(&query, &views, &Options::new().budget(steps)).verdict();
    let verdicts: Vec<_> = (0..400).map(|steps| verdict(steps * 5)).collect();
    assert_eq!((verdicts[0], verdicts[399]), (Verdict::Undecided, Verdict::Rewriting));
    assert!(verdicts.iter().all(|v| matches!(v, Verdict::Undecided | Verdict::Rewriting)));
}

#[test]
fn an_intersection_below_a_view_is_not_spelled_out() {
    let members: Vec<_> = (0..30).map(|index| format!("r/s//a[p{index}]//b")).collect();
    assert_eq!(
        report(&members.join(" intersect "), &views(&["r/s"])).rule(),
        Some(Rule::Restricted)
    );
}

#[test]
fn the_largest_queries_are_planned_on_a_small_stack() {
    let check = || {
        let height = probxml_pattern::MAX_HEIGHT;
        let tall = format!("r[{}x]/b", "a//".repeat(height - 2));
        assert_eq!(report(&format!("{tall}/c"), &views(&["r"])).verdict(), Verdict::Rewriting);
        let long = "/a".repeat(height);
        assert_eq!(report(&long, &views(&["a//a"])).verdict(), Verdict::None);
        let nested = format!("r[{}x{}]/b", "not(y or a[".repeat(49), "])".repeat(49));
        assert_eq!(
            report(&format!("{nested}/c"), &views(&[&nested])).verdict(),
            Verdict::Rewriting
        );
        let too_long = "/a".repeat(probxml_xpath::MAX_STEPS);
        assert_eq!(report(&too_long, &views(&["a"])).verdict(), Verdict::Undecided);
        assert_eq!(report(&too_long, &views(&[&too_long])).verdict(), Verdict::Rewriting);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

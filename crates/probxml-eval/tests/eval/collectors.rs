use probxml_eval::collect::{All, AnyAnswer, AtLeast, Count, ExpectedCount, Hit, Top};
use probxml_eval::{Evaluator, Options};
use probxml_model::{Fraction, NodeId};
use probxml_testkit::{Shape, brute_force, random_query, select};

use crate::{assert_is, seeds, share, worlds_given};

fn plain(hits: Vec<Hit>) -> Vec<(usize, NodeId, Fraction)> {
    hits.iter().map(|h| (h.document, h.node, h.probability.exact().unwrap().clone())).collect()
}

#[test]
fn collectors_equal_possible_worlds() {
    let (options, half, mut cut) = (Options::new().exact(true), Fraction::new(1, 2).unwrap(), 0);
    for (seed, mut rng) in seeds(300) {
        let query = random_query(&mut rng);
        let documents = [(); 3].map(|()| Shape::matching(&mut rng, &query).uncertain(&mut rng, 5));
        let (mut truth, mut none) = (Vec::new(), Fraction::ONE);
        for (index, document) in documents.iter().enumerate() {
            truth.extend(brute_force(document, &query).into_iter().map(|(n, p)| (index, n, p)));
            let worlds = worlds_given(document, &[]);
            none = &none
                * &share(&worlds, |w| select(document, &|n| w.contains(n), &query).is_empty());
        }
        let evaluator = Evaluator::new(&query).unwrap();
        let collector =
            ((All, AnyAnswer), (ExpectedCount, AtLeast::new(half.clone(), (Top::new(2), Count))));
        let ((all, any), (mean, (top, count))) =
            evaluator.collect(&documents, &collector, &options).unwrap();
        assert_eq!(plain(all), truth, "seed {seed}");
        assert_is(&any, &none.complement(), seed);
        let sum = truth.iter().map(|hit| &hit.2).sum::<Fraction>().to_float().to_f64();
        assert!((mean.to_f64() - sum).abs() < 1e-12, "seed {seed}");
        truth.retain(|hit| hit.2 >= half);
        assert_eq!(count, truth.len(), "seed {seed}");
        truth.sort_by(|a, b| b.2.cmp(&a.2));
        assert_eq!(plain(top), truth[..count.min(2)], "seed {seed}");
        cut += usize::from(count > 2);
    }
    assert!(cut > 30, "{cut}");
}

use probxml::{Query, Sources, ViewDefinition, Views, advise};
use probxml_testkit::{Shape, Sketch, seeds};

use crate::{assert_answers, sources, truth};

#[test]
fn advised_views_fit_their_budget_and_answer_what_they_claim() {
    let (mut served, mut unserved, mut shared) = (0, 0, 0);
    for (seed, mut rng) in seeds(100) {
        let first = Sketch::random(&mut rng, seed % 4 == 0);
        let mut texts: Vec<_> = (0..4).map(|_| first.sibling(&mut rng).to_string()).collect();
        texts.push(first.to_string());
        let queries: Vec<_> = texts.iter().map(|text| Query::new(text).unwrap()).collect();
        let document = Shape::matching(&mut rng, &first.query()).uncertain(&mut rng, 6);
        let (source, budget) = (sources(&document), rng.u64(..4000));
        let advice = advise(&source.open().unwrap(), &queries, budget).unwrap();

        let views = Views::new(advice.views.iter().map(|view| {
            let definition = ViewDefinition::new(&view.xpath).unwrap().kind(view.kind);
            definition.materialize(&view.name, &source).unwrap()
        }));
        assert!(views.iter().map(|view| view.byte_len()).sum::<u64>() <= budget, "seed {seed}");
        for (index, query) in queries.iter().enumerate() {
            let claimed = advice.views.iter().any(|view| view.serves.contains(&index));
            assert_ne!(claimed, advice.unserved.contains(&index), "seed {seed}");
            if claimed {
                let found = query.answers(&Sources::new().views(views.clone())).unwrap();
                assert_answers(&found, &truth(&document, query.syntax()), false, &texts[index]);
            }
            *if claimed { &mut served } else { &mut unserved } += 1;
        }
        shared += advice.views.iter().filter(|view| view.serves.len() > 1).count();
    }
    assert!(served > 100 && unserved > 50 && shared > 10, "{served}, {unserved}, {shared}");
}

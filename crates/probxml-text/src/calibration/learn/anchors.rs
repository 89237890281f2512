//! Cutting a long alignment into short ones.
//!
//! A run of symbols that occurs once in the recognised text and once in the truth is an *anchor*.
//! Of the anchors, the longest chain that has the same order on both sides is trusted.

use rustc_hash::FxHashMap;

/// Long enough that two unrelated pages seldom share a run.
const LENGTH: usize = 16;

/// Pairs of indexes, ascending on both sides, at which the two texts surely correspond.
pub(super) fn anchors(left: &[char], right: &[char]) -> Vec<(usize, usize)> {
    let in_right = unique_runs(right);
    let shared = unique_runs(left).into_iter().filter_map(|(run, at)| at.zip(*in_right.get(run)?));
    let mut pairs: Vec<_> = shared.map(|(l, r)| (l + LENGTH / 2, r + LENGTH / 2)).collect();
    pairs.sort_unstable();
    longest_chain(&pairs)
}

/// Where each run begins, or `None` if it occurs twice.
fn unique_runs(text: &[char]) -> FxHashMap<&[char], Option<usize>> {
    let mut runs = FxHashMap::default();
    for (start, run) in text.windows(LENGTH).enumerate() {
        runs.entry(run).and_modify(|at| *at = None).or_insert(Some(start));
    }
    runs
}

/// The most pairs whose second parts ascend, by patience sorting.
fn longest_chain(pairs: &[(usize, usize)]) -> Vec<(usize, usize)> {
    // For each length, the pair that ends the chain of that length with the lowest end.
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (index, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].1 < pair.1);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| previous[index]);
    let mut chain: Vec<_> = backwards.map(|index| pairs[index]).collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use super::longest_chain;

    #[test]
    fn the_chain_is_as_long_as_the_best_of_all_subsets() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let pairs: Vec<_> = (0..random.usize(0..10)).map(|i| (i, random.usize(0..8))).collect();
            let ascends =
                |chain: &[(usize, usize)]| chain.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1);
            let subset = |bits: usize| pairs.iter().filter(move |p| bits >> p.0 & 1 == 1).copied();
            let subsets = (0..1 << pairs.len()).map(|bits| subset(bits).collect::<Vec<_>>());
            let best = subsets.filter(|chain| ascends(chain)).map(|chain| chain.len()).max();
            let chain = longest_chain(&pairs);
            assert!(
                ascends(&chain) && chain.iter().all(|pair| pairs.contains(pair)),
                "seed {seed}"
            );
            assert_eq!(Some(chain.len()), best, "seed {seed}");
        }
    }
}

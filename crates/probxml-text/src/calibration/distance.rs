//! Aligning two sequences by the fewest edits.

/// A pair of indexes that stand against each other, or an index that stands against nothing.
pub(super) type Link = (Option<usize>, Option<usize>);

/// What it costs to leave an item of either side alone, and to set two against each other.
pub(super) trait Costs {
    /// The left item stands against nothing, before the right item with this index.
    fn left_alone(&self, left: usize, right: usize) -> u32;
    fn right_alone(&self, right: usize) -> u32;
    fn pair(&self, left: usize, right: usize) -> u32;
}

/// The cheapest alignment of sequences with these lengths. It takes a byte for each pair of items.
pub(super) fn align(lefts: usize, rights: usize, costs: &impl Costs) -> Vec<Link> {
    #[derive(Clone, Copy)]
    enum Move {
        Pair,
        Left,
        Right,
    }
    let width = rights + 1;
    let mut moves = vec![Move::Right; (lefts + 1) * width];
    let mut row = vec![0; width];
    for right in 0..rights {
        row[right + 1] = row[right] + costs.right_alone(right);
    }
    for left in 0..lefts {
        probxml_model::interrupt::checkpoint();
        let moves = &mut moves[(left + 1) * width..][..width];
        let mut diagonal = row[0];
        (row[0], moves[0]) = (row[0] + costs.left_alone(left, 0), Move::Left);
        for right in 0..rights {
            let options = [
                (row[right] + costs.right_alone(right), Move::Right),
                (row[right + 1] + costs.left_alone(left, right + 1), Move::Left),
                (diagonal + costs.pair(left, right), Move::Pair),
            ];
            diagonal = row[right + 1];
            let cheaper = |a: (u32, Move), b: (u32, Move)| if b.0 < a.0 { b } else { a };
            (row[right + 1], moves[right + 1]) =
                cheaper(cheaper(options[0], options[1]), options[2]);
        }
    }
    let (mut left, mut right, mut links) = (lefts, rights, Vec::new());
    while left + right > 0 {
        let (takes_left, takes_right) = match moves[left * width + right] {
            Move::Pair => (true, true),
            Move::Left => (true, false),
            Move::Right => (false, true),
        };
        (left, right) = (left - usize::from(takes_left), right - usize::from(takes_right));
        links.push((takes_left.then_some(left), takes_right.then_some(right)));
    }
    links.reverse();
    links
}

/// Each edit costs 1, and the function tells which items are equal.
pub(super) struct UnitCosts<F>(pub(super) F);

impl<F: Fn(usize, usize) -> bool> Costs for UnitCosts<F> {
    fn left_alone(&self, _: usize, _: usize) -> u32 {
        1
    }

    fn right_alone(&self, _: usize) -> u32 {
        1
    }

    fn pair(&self, left: usize, right: usize) -> u32 {
        u32::from(!self.0(left, right))
    }
}

//! What is known of a random value, and how two such things combine.

use super::quantity::Real;
use super::{Decimal, Statistics};
use crate::EvalError;

/// Operations on *laws*. A law describes the aggregate of some answers, given that some event of
/// positive probability holds: by its moments, say, or by its whole distribution.
pub(super) trait Algebra {
    type Weight: Real;
    type Law: Clone;

    /// The law of no answer.
    fn nothing(&self) -> Self::Law;

    /// The law of one certain answer.
    fn single(&mut self, value: Decimal) -> Self::Law;

    /// The law that an earlier result has.
    fn adopt(&mut self, known: &Statistics) -> Result<Self::Law, EvalError>;

    /// The law of two independent sets of answers together.
    fn both(&mut self, left: &Self::Law, right: &Self::Law) -> Self::Law;

    /// One law or the other, with shares that add up to 1.
    fn either(&mut self, left: Share<'_, Self>, right: Share<'_, Self>) -> Self::Law;

    /// A copy that stays until the end, and so counts against the budget for its memory.
    fn keep(&mut self, law: &Self::Law) -> Self::Law {
        law.clone()
    }

    /// Fails once a limit has been passed. The laws made since then mean nothing.
    fn check(&self) -> Result<(), EvalError>;

    /// The law of many independent sets. Like meets like in size, which keeps the work low.
    fn all(&mut self, mut laws: Vec<Self::Law>) -> Self::Law {
        while laws.len() > 1 {
            let pair = |pair: &[Self::Law]| match pair {
                [left, right] => self.both(left, right),
                _ => pair[0].clone(),
            };
            laws = laws.chunks(2).map(pair).collect();
        }
        laws.pop().unwrap_or_else(|| self.nothing())
    }
}

pub(super) type Share<'a, A> = (&'a <A as Algebra>::Law, &'a <A as Algebra>::Weight);

/// The cost of [keeping](Algebra::keep) one value of a distribution, in products of two `f64`s.
pub(super) const KEPT_ENTRY: usize = 800;

pub(super) const NOT_EXACT: EvalError = EvalError::Invalid("an exact result needs exact parts");

/// Two algebras in one pass.
impl<A: Algebra, B: Algebra<Weight = A::Weight>> Algebra for (A, B) {
    type Weight = A::Weight;
    type Law = (A::Law, B::Law);

    fn nothing(&self) -> Self::Law {
        (self.0.nothing(), self.1.nothing())
    }

    fn single(&mut self, value: Decimal) -> Self::Law {
        (self.0.single(value), self.1.single(value))
    }

    fn adopt(&mut self, known: &Statistics) -> Result<Self::Law, EvalError> {
        Ok((self.0.adopt(known)?, self.1.adopt(known)?))
    }

    fn both(&mut self, left: &Self::Law, right: &Self::Law) -> Self::Law {
        (self.0.both(&left.0, &right.0), self.1.both(&left.1, &right.1))
    }

    fn either(&mut self, (left, p): Share<'_, Self>, (right, q): Share<'_, Self>) -> Self::Law {
        (self.0.either((&left.0, p), (&right.0, q)), self.1.either((&left.1, p), (&right.1, q)))
    }

    fn keep(&mut self, law: &Self::Law) -> Self::Law {
        (self.0.keep(&law.0), self.1.keep(&law.1))
    }

    fn check(&self) -> Result<(), EvalError> {
        self.0.check().and_then(|()| self.1.check())
    }
}

/// Some worlds: their probability, which is above 0, and the law given that one of them holds.
pub(super) struct Worlds<A: Algebra> {
    pub(super) weight: A::Weight,
    pub(super) law: A::Law,
}

impl<A: Algebra> Worlds<A> {
    /// Adds worlds to others, of which none is the same.
    #[inline]
    pub(super) fn add(to: &mut Option<Self>, weight: A::Weight, law: A::Law, algebra: &mut A) {
        use crate::Semiring;
        match to {
            _ if weight.is_zero() => {}
            None => *to = Some(Worlds { weight, law }),
            Some(old) => {
                let total = old.weight.plus(&weight);
                let (p, q) = (old.weight.share_of(&total), weight.share_of(&total));
                *old = Worlds { law: algebra.either((&old.law, &p), (&law, &q)), weight: total };
            }
        }
    }
}

/// Something random, whose laws can be worked out in any algebra.
pub(super) trait Process {
    /// The value of each thing that may be an answer.
    fn values(&self) -> impl Iterator<Item = Decimal>;

    /// One law for each result.
    fn laws<A: Algebra>(&self, algebra: &mut A) -> Result<Vec<A::Law>, EvalError>;
}

/// Two ascending lists as one: each key, with what each list has for it.
pub(super) fn merged<'a, K: Ord + Copy, T>(
    mut left: &'a [(K, T)],
    mut right: &'a [(K, T)],
) -> impl Iterator<Item = (K, Option<&'a T>, Option<&'a T>)> {
    std::iter::from_fn(move || {
        let key = left.first().into_iter().chain(right.first()).map(|entry| entry.0).min()?;
        let take = |list: &mut &'a [(K, T)]| {
            let (first, rest) = list.split_first().filter(|(first, _)| first.0 == key)?;
            *list = rest;
            Some(&first.1)
        };
        Some((key, take(&mut left), take(&mut right)))
    })
}

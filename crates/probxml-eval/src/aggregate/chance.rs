//! The three types for the probabilities in the distribution of a sum.
//!
//! An `f64` is fast, and drops what is negligible. A [`Float`] drops nothing, and a [`Fraction`] does
//! not round either.

use probxml_model::{Float, Fraction, Probability};

use super::quantity::Real;

/// Laws are normalised, so each drop changes a result by no more than this. Even 10⁸ drops leave
/// twelve digits of [the least that is listed](super::Statistics::LEAST_LISTED).
const NEGLIGIBLE: f64 = 1e-40;

/// A type for the probabilities of a distribution.
pub(super) trait Chance: Clone {
    type Weight: Real;
    const ZERO: Self;
    const ONE: Self;

    fn of(weight: &Self::Weight) -> Self;
    fn to_probability(&self) -> Probability;
    fn add_product(&mut self, left: &Self, right: &Self);
    fn is_zero(&self) -> bool;

    /// Roughly the time of a product with this number, against that of two `f64`s.
    fn cost(&self) -> usize;

    fn is_negligible(&self) -> bool {
        false
    }

    /// Convolves two lists with few gaps into `sums`, if this type has a quicker way than pair by pair.
    fn convolve_dense(_short: &[(i128, Self)], _long: &[(i128, Self)], _sums: &mut [Self]) -> bool {
        false
    }
}

impl Chance for f64 {
    type Weight = Float;
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    /// What would underflow is raised, to be dropped as negligible all the same.
    fn of(weight: &Float) -> f64 {
        weight.to_f64().max(NEGLIGIBLE * NEGLIGIBLE)
    }
    fn to_probability(&self) -> Probability {
        Float::new(*self).expect("a sum of products of probabilities is finite").into()
    }
    #[inline]
    fn add_product(&mut self, left: &f64, right: &f64) {
        *self += left * right;
    }
    fn is_zero(&self) -> bool {
        *self == 0.0
    }
    fn cost(&self) -> usize {
        1
    }
    fn is_negligible(&self) -> bool {
        *self < NEGLIGIBLE
    }

    /// A large count spends its time here. Four rows at once pass over the sums a quarter as often,
    /// in a loop that the compiler vectorises.
    fn convolve_dense(short: &[(i128, f64)], long: &[(i128, f64)], sums: &mut [f64]) -> bool {
        if short.len() < 8 {
            return false;
        }
        let spread = |list: &[(i128, f64)], before: usize| {
            let place = |units: i128| before + (units - list[0].0) as usize;
            let mut cells = vec![0.0; place(list[list.len() - 1].0) + 4];
            list.iter().for_each(|&(units, chance)| cells[place(units)] = chance);
            cells
        };
        let (rows, columns) = (spread(short, 0), spread(long, 3));
        for (block, rows) in rows.chunks_exact(4).enumerate() {
            probxml_model::interrupt::checkpoint();
            let length = (columns.len() - 3).min(sums.len() - 4 * block);
            let sums = &mut sums[4 * block..][..length];
            let [a, b, c, d] = [3, 2, 1, 0].map(|shift| &columns[shift..][..length]);
            let [p, q, r, s] = [0, 1, 2, 3].map(|row| rows[row]);
            for at in 0..length {
                sums[at] += (p * a[at] + q * b[at]) + (r * c[at] + s * d[at]);
            }
        }
        true
    }
}

impl Chance for Float {
    type Weight = Float;
    const ZERO: Float = Float::ZERO;
    const ONE: Float = Float::ONE;

    fn of(weight: &Float) -> Float {
        *weight
    }
    fn to_probability(&self) -> Probability {
        (*self).into()
    }
    #[inline]
    fn add_product(&mut self, left: &Float, right: &Float) {
        *self = *self + *left * *right;
    }
    fn is_zero(&self) -> bool {
        Float::is_zero(*self)
    }
    fn cost(&self) -> usize {
        10
    }
}

impl Chance for Fraction {
    type Weight = Fraction;
    const ZERO: Fraction = Fraction::ZERO;
    const ONE: Fraction = Fraction::ONE;

    fn of(weight: &Fraction) -> Fraction {
        weight.clone()
    }
    fn to_probability(&self) -> Probability {
        self.clone().into()
    }
    fn add_product(&mut self, left: &Fraction, right: &Fraction) {
        *self = &*self + &(left * right);
    }
    fn is_zero(&self) -> bool {
        Fraction::is_zero(self)
    }
    fn cost(&self) -> usize {
        match self.bits().div_ceil(64) as usize {
            ..=1 => 500,
            words => 2000 + 200 * words + 4 * words * words,
        }
    }
}

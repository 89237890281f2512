//! What is known of an aggregate.

use probxml_model::Probability;

use super::mean::Parts;
use super::{Decimal, Quantity};

/// The probability that is left out on each side of an interval.
const TAIL: f64 = 0.025;

/// The mean, variance and distribution of an aggregate, as far as they are known.
#[derive(Clone, Debug)]
pub struct Statistics {
    pub(super) mean: Option<Quantity>,
    pub(super) mean_in_parts: Option<Box<Parts>>,
    pub(super) variance: Option<Quantity>,
    /// If it is trimmed, this goes far below what is listed, so that it can still be combined.
    pub(super) values: Option<Vec<(Option<Decimal>, Probability)>>,
    pub(super) is_trimmed: bool,
    pub(super) is_count: bool,
}

impl Statistics {
    /// A [trimmed](Self::is_trimmed) distribution lists the values of at least this probability.
    pub const LEAST_LISTED: f64 = 1e-20;

    /// The mean. That of a minimum or maximum is given that there is one, and `None` if there never is.
    pub fn mean(&self) -> Option<&Quantity> {
        self.mean.as_ref()
    }

    /// The variance, in the same sense as the mean. It is also `None` where only the probabilities
    /// of single answers were known, and not how they depend on each other.
    pub fn variance(&self) -> Option<&Quantity> {
        self.variance.as_ref()
    }

    /// Each possible value with its probability, by rising value. The minimum or maximum of nothing
    /// is the value `None`, and comes first.
    ///
    /// There is no distribution where it is too large, or where the variance is not known either.
    pub fn distribution(
        &self,
    ) -> Option<impl DoubleEndedIterator<Item = (Option<Decimal>, &Probability)> + Clone> {
        let least = if self.is_trimmed { Self::LEAST_LISTED } else { 0.0 };
        let listed = self.values.as_ref()?.iter().filter(move |entry| entry.1.to_f64() >= least);
        Some(listed.map(|(value, probability)| (*value, probability)))
    }

    /// Whether the distribution leaves out the values below [`LEAST_LISTED`](Self::LEAST_LISTED).
    /// Only a long one in floats does. The mean and the variance leave out nothing.
    pub fn is_trimmed(&self) -> bool {
        self.is_trimmed
    }

    /// The least and the greatest value of an interval that holds the aggregate with a probability
    /// of at least 95%, in the same sense as the mean.
    ///
    /// With a distribution, it is the shortest that leaves at most 2.5% on each side. With only a
    /// variance it comes from Chebyshev's inequality, and is wider.
    pub fn interval(&self) -> Option<(Decimal, Decimal)> {
        let Some(values) = &self.values else { return self.bound() };
        let numbers = values.iter().filter_map(|(value, p)| Some(((*value)?, p.float())));
        let total = numbers.clone().map(|entry| entry.1).reduce(|sum, p| sum + p)?;
        let shares = numbers.map(|(value, p)| (value, (p / total).to_f64()));
        Some((past_the_tail(shares.clone())?, past_the_tail(shares.rev())?))
    }

    fn bound(&self) -> Option<(Decimal, Decimal)> {
        let (mean, variance) = (self.mean.as_ref()?.to_f64(), self.variance.as_ref()?.to_f64());
        let reach = (variance / (2.0 * TAIL)).sqrt();
        // Rounded outwards to three digits of the reach, or to whole numbers for a count.
        let unit = (reach.max(mean.abs() * 1e-9).log10().floor() - 2.0).max(-300.0);
        let unit = if self.is_count { unit.max(0.0) } else { unit };
        let (low, high) = ((mean - reach) / 10f64.powf(unit), (mean + reach) / 10f64.powf(unit));
        let low = if self.is_count { low.max(0.0) } else { low };
        let decimal = |units: f64| Decimal::new(units as i128, unit as i32);
        (mean.is_finite() && reach.is_finite())
            .then(|| (decimal(low.floor()), decimal(high.ceil())))
    }
}

fn past_the_tail(mut shares: impl Iterator<Item = (Decimal, f64)>) -> Option<Decimal> {
    let mut sum = 0.0;
    let is_past = |(_, share): &(Decimal, f64)| {
        sum += share;
        sum > TAIL * (1.0 + 1e-12)
    };
    shares.find(is_past).map(|(value, _)| value)
}

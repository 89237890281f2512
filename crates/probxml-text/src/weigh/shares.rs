//! From the scores of exclusive readings to probabilities that sum to 1.

use probxml_model::Fraction;
use probxml_xml::{Format, ReadOptions};
use smallvec::SmallVec;

use super::evidence::Unscored;
use crate::calibration::Observations;
use crate::summary::{Count, Counts};
use crate::transcript::Builder;

/// Sums above 1 by no more than `1 / ROUNDING` are rounding in the file, and pass without a remark.
const ROUNDING: u64 = 1_000_000;

/// Writes weighed readings into a transcript, and counts what it assumes.
#[derive(Debug)]
pub(crate) struct Weigher {
    pub(crate) builder: Builder,
    pub(crate) counts: Counts,
    /// Scores are ignored, so the recogniser's own text is certain.
    pub(crate) is_plain: bool,
    floor: Option<Fraction>,
    /// With a model, words are noted here, and weighed once all are known.
    pub(crate) observations: Option<Observations>,
}

/// The probabilities of some readings, and the rest to 1.
pub(crate) struct Shares {
    pub(super) readings: SmallVec<[Fraction; 2]>,
    pub(super) rest: Fraction,
}

impl Weigher {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Weigher {
            builder: Builder::default(),
            counts: Counts::default(),
            observations: None,
            is_plain: options.given_format() == Format::Plain,
            floor: options
                .given_floor()
                .map(|floor| floor.probability().clone())
                .filter(|floor| !floor.is_zero()),
        }
    }

    /// Whether there is neither a floor nor a model.
    #[inline]
    pub(super) fn takes_scores_as_given(&self) -> bool {
        self.floor.is_none() && self.observations.is_none()
    }

    /// Weighs exclusive readings, of which the first is the recogniser's own.
    ///
    /// If none has a score, the first is certain. A missing score never beats a present one.
    pub(crate) fn shares<'s>(
        &mut self,
        scores: impl ExactSizeIterator<Item = Option<&'s Fraction>> + Clone,
        unscored: Unscored,
    ) -> Shares {
        let count = scores.len();
        let missing = scores.clone().filter(Option::is_none).count();
        let first = scores.clone().next().flatten();
        let mut filler = Fraction::ZERO;
        if let Some(first) = first.filter(|_| missing > 0 && unscored == Unscored::Share) {
            let left_over = scores.clone().flatten().sum::<Fraction>().complement();
            filler = (&left_over * &one_in(missing + 1)).min(first * &one_in(2));
            self.counts.add(Count::Shared, 1);
        }
        let each = scores.map(|score| score.unwrap_or(&filler).clone());
        let mut readings: SmallVec<[Fraction; 2]> = each.collect();
        let is_unscored = missing == count && count > 0;
        if is_unscored {
            readings[0] = Fraction::ONE;
            self.counts.add(Count::Certain, 1);
        }
        if filler.is_zero() && self.floor.is_none() {
            self.counts.add(Count::Outranked, missing - usize::from(is_unscored));
        }
        self.fit(readings)
    }

    /// Applies the floor, and scales the probabilities down if they sum to more than 1.
    #[inline]
    pub(super) fn fit(&mut self, mut readings: SmallVec<[Fraction; 2]>) -> Shares {
        let total = |readings: &[Fraction]| match readings {
            [only] => only.clone(),
            _ => readings.iter().sum(),
        };
        let mut sum = total(&readings);
        if readings.len() > 1 && Some(&sum) > Fraction::new(ROUNDING + 1, ROUNDING).as_ref() {
            self.counts.add(Count::Scaled, 1);
        }
        if let Some(floor) = &self.floor {
            for low in readings.iter_mut().filter(|reading| **reading < *floor) {
                *low = floor.clone();
                self.counts.add(Count::Floored, 1);
            }
            // A reading that was certain gives up what the others gain.
            if let Some(sure) = readings.iter().position(Fraction::is_one).filter(|_| sum.is_one())
            {
                readings[sure] = Fraction::ZERO;
                readings[sure] = total(&readings).complement().max(floor.clone());
            }
            sum = total(&readings);
        }
        if readings.len() > 1 && sum > Fraction::ONE {
            readings
                .iter_mut()
                .for_each(|own| *own = own.checked_div(&sum).expect("the sum is above 1"));
        }
        Shares { readings, rest: sum.complement() }
    }

    /// [`choose`], where writing cannot fail.
    #[inline]
    pub(crate) fn choose_texts(
        &mut self,
        shares: Shares,
        other: &str,
        mut write: impl FnMut(&mut Self, usize),
    ) {
        let Ok(()) =
            choose::<_, std::convert::Infallible>(self, shares, other, |weigher, index| {
                write(weigher, index);
                Ok(())
            });
    }
}

impl AsMut<Weigher> for Weigher {
    fn as_mut(&mut self) -> &mut Weigher {
        self
    }
}

/// Writes a choice, with `write` for the text of each reading and `other` for what is left over.
/// One certain reading is written as it is.
#[inline]
pub(crate) fn choose<W: AsMut<Weigher>, E>(
    writer: &mut W,
    Shares { readings, rest }: Shares,
    other: &str,
    mut write: impl FnMut(&mut W, usize) -> Result<(), E>,
) -> Result<(), E> {
    if readings.len() == 1 && rest.is_zero() {
        return write(writer, 0);
    }
    writer.as_mut().builder.open_choice();
    for (index, probability) in readings.into_iter().enumerate() {
        writer.as_mut().builder.open_reading(probability);
        write(writer, index)?;
        writer.as_mut().builder.close();
    }
    let builder = &mut writer.as_mut().builder;
    if !rest.is_zero() {
        builder.reading(rest, other);
    }
    builder.close();
    Ok(())
}

pub(super) fn one_in(count: usize) -> Fraction {
    Fraction::new(1, count as u64).unwrap_or(Fraction::ZERO)
}

#![doc = include_str!("../README.md")]

mod calibration;
mod error;
mod letters;
mod numbers;
mod read;
mod search;
mod summary;
mod transcript;
mod weigh;

pub use calibration::{
    Bin, Confusion, GroundTruth, HeldOut, Model, ScoreModel, ScoreReport, TextModel, TextReport,
};
pub use error::TextError;
pub use read::TranscriptReading;
#[doc(hidden)]
pub use search::{
    CountBy, CountTransition, CountedHits, HitCount, Spelling, Vocabulary, WordPair, WordTest,
};
pub use search::{Hit, HitChoice, HitExplanation, HitReading, Search, SearchOptions};
pub use summary::TranscriptSummary;
#[doc(hidden)]
pub use transcript::PlacedText;
pub use transcript::{NAMESPACE, Page, Rectangle, Transcript};

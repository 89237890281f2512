//! What the scores of each format mean, and what is said about them.

mod common;
mod generate;
mod ocr;
mod others;
mod properties;
mod summary;

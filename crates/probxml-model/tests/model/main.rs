//! The model against independent arithmetic and its own possible worlds.

mod blanks;
mod documents;
mod numbers;

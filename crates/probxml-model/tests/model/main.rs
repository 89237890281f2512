//! The model against independent arithmetic and its own possible worlds.

mod documents;
mod numbers;

//! The store, held against documents in memory.

mod damage;
mod files;
mod reading;
mod support;

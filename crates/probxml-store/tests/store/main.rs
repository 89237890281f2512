//! The store, held against documents in memory.

mod blanks;
mod damage;
mod files;
mod loading;
mod reading;
mod support;

//! The store, held against documents in memory.

mod damage;
mod files;
mod loading;
mod reading;
mod support;

//! The store, held against documents in memory.

mod blanks;
mod damage;
mod dictionary;
mod events;
mod files;
mod loading;
mod reading;
mod support;
mod updates;

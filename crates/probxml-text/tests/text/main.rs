//! Tests of transcripts and search.

mod alto;
mod calibration;
mod counts;
mod extremes;
mod formats;
mod oracle;
mod queries;
mod support;
mod worlds;

//! The compiled part of the Python package `probxml`, imported as `probxml._native`.
//!
//! It is private to the package. The public API is in `python/probxml`, and
//! `python/probxml/_native.pyi` has the types of this module.

#![cfg(feature = "python")]

mod aggregate;
mod calibration;
mod columns;
mod definitions;
mod documents;
mod failure;
mod options;
mod plans;
mod progress;
mod query;
mod search;
mod sources;
mod views;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::aggregate::Aggregate;
    #[pymodule_export]
    use crate::calibration::Calibration;
    #[pymodule_export]
    use crate::definitions::{Definition, Folder, materialize_each};
    #[pymodule_export]
    use crate::documents::Document;
    #[pymodule_export]
    use crate::plans::{plan, views_needed};
    #[pymodule_export]
    use crate::query::Query;
    #[pymodule_export]
    use crate::search::Search;
    #[pymodule_export]
    use crate::sources::Sources;
    #[pymodule_export]
    use crate::views::View;
    #[pymodule_export]
    use crate::work::set_threads;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

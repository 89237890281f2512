//! How many and how much: `count()`, `sum()`, `min()` and `max()` over all possible worlds.
//!
//! ```
//! use probxml::Sources;
//! use probxml::aggregate::Aggregate;
//!
//! let xml = r#"<staff xmlns:p="urn:probxml:1">
//!   <person><p:mux><bonus p:prob="0.75">40</bonus><bonus p:prob="0.25">60</bonus></p:mux></person>
//!   <person><p:ind><bonus p:prob="0.5">10</bonus></p:ind></person>
//! </staff>"#;
//! let staff = Sources::new().bytes("staff.xml", xml);
//!
//! let total = &Aggregate::new("sum(//bonus)")?.rows(&staff)?[0];
//! assert_eq!(total.mean().unwrap().to_f64(), 50.0);
//! assert_eq!(total.distribution().unwrap().count(), 4);
//!
//! let each = Aggregate::new("sum(//bonus)")?.by("//person")?.rows(&staff)?;
//! assert_eq!(each[1].path(), Some("/staff[1]/person[2]"));
//! assert_eq!(each[1].variance().unwrap().to_f64(), 25.0);
//! # Ok::<(), probxml::Error>(())
//! ```

#[cfg(feature = "search")]
pub(crate) mod hit_counts;
mod rows;

pub use probxml_eval::aggregate::{Decimal, Quantity, Statistics};
pub use probxml_xpath::aggregate::Function;

pub use crate::query::Aggregate;
pub use rows::{Row, Rows};

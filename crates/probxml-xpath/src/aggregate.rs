//! A whole query that is `count()`, `sum()`, `min()` or `max()` of a path.

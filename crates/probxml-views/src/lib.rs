//! Materialises views of probabilistic XML and runs plans on them.

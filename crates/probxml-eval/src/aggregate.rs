//! Counts, sums, minima and maxima of a query's answers, as random variables.

//! Counts, sums, minima and maxima over files and views.

//! Reads and writes probabilistic XML, and XML with confidence scores.

//! Checksummed, memory-mapped files of probabilistic XML documents.

//! Events that distant nodes share, and the lineage of answers.

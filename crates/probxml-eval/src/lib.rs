//! Exact probabilities of XPath answers over probabilistic XML.

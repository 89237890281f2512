//! XPath with exact probabilities over uncertain XML, directly or from stored views.

//! Plans that answer XPath queries over probabilistic XML from views.

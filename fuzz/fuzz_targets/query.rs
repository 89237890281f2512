//! Any text is a query that prints as itself, or an error with a place in the text.

#![no_main]

use probxml_xpath::{Condition, ParseError, Query};

fn check_error(text: &str, error: &ParseError) {
    assert!(text.get(error.span()).is_some(), "{:?} is no part of the text", error.span());
    assert!(!error.to_string().is_empty());
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Query::parse(text) {
        Ok(query) => match Query::parse(&query.to_string()) {
            Ok(again) => assert_eq!(query, again, "printed as {query}"),
            Err(error) => assert!(error.is_limit(), "printed as {query}: {error}"),
        },
        Err(error) => check_error(text, &error),
    }
    if let Err(error) = Condition::parse(text) {
        check_error(text, &error);
    }
});

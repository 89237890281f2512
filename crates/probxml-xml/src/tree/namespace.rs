//! Refusing a mistyped native namespace, under which every choice would silently be certain.

use crate::NAMESPACE;
use crate::error::{Fault, Result, shown};
use crate::spelling::is_near;

fn unknown(uri: &str, at: usize) -> Fault {
    Fault::new(at, format!("unknown namespace \"{}\"; expected \"{NAMESPACE}\"", shown(uri)))
}

/// The letters of a namespace in lower case, without its punctuation and version.
fn letters(uri: &str) -> String {
    uri.chars().filter(char::is_ascii_alphabetic).map(|c| c.to_ascii_lowercase()).collect()
}

/// Refuses a namespace that can only be meant for the native one, such as `urn:probxml`.
pub(super) fn check_declaration(uri: &str, at: usize) -> Result<()> {
    let is_ours = || uri.starts_with("urn:probxml:") || letters(uri) == "urnprobxml";
    if uri != NAMESPACE && is_ours() { Err(unknown(uri, at)) } else { Ok(()) }
}

/// Refuses a native name in a namespace that looks like the native one, such as `urn:porbxml:1`
/// or `http://probxml.org/1`. With other names in it, such a namespace may be somebody else's.
pub(super) fn check_name(uri: &str, local: &str, is_attribute: bool, at: usize) -> Result<()> {
    let native: &[&str] =
        if is_attribute { &["prob", "when"] } else { &["mux", "ind", "det", "exp", "cond"] };
    let resembles = |letters: &str| letters.contains("probxml") || is_near(letters, "urnprobxml");
    if native.contains(&local) && resembles(&letters(uri)) { Err(unknown(uri, at)) } else { Ok(()) }
}

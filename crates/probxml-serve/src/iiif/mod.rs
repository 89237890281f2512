//! IIIF: Content Search 1.0, and the manifests of Presentation 2.1 that viewers find it through.

mod addresses;
mod canvases;
mod manifest;
mod search;

pub(crate) use addresses::Addresses;
pub(crate) use canvases::Canvases;
pub(crate) use manifest::{collection, manifest};
pub(crate) use search::search;

const PRESENTATION: &str = "http://iiif.io/api/presentation/2/context.json";
const SEARCH: &str = "http://iiif.io/api/search/1/context.json";

/// Text that stays text, whether a viewer takes it as HTML or not.
///
/// Mirador shows a hit's context as HTML, where `<b>` or `&amp;` in a document would be obeyed.
/// Escaping would show in the viewers that do not. So an invisible word joiner is put after a `<` or
/// `&` that could begin markup.
fn inert(text: &str) -> String {
    let mut inert = String::with_capacity(text.len());
    for (index, character) in text.char_indices() {
        inert.push(character);
        let begins_markup = match text.as_bytes()[index..] {
            [b'<', next, ..] => next.is_ascii_alphabetic() || b"/!?".contains(&next),
            [b'&', b'#', ..] => true,
            [b'&', first, second, ..] => {
                first.is_ascii_alphabetic() && second.is_ascii_alphanumeric()
            }
            _ => false,
        };
        inert.extend(begins_markup.then_some('\u{2060}'));
    }
    inert
}

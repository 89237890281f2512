//! The command line's names for what the library's messages mention.

use probxml::Control;

/// The flag or command for a control, with its value if the message gives one.
pub(crate) fn flag(control: Control, value: Option<&str>) -> Option<String> {
    let name = match control {
        Control::Format => "--as",
        Control::Rule => "--rule",
        Control::Scale => "--scale",
        Control::Floor => "--floor",
        Control::Strict => "--strict",
        Control::Encoding => "--encoding",
        Control::Dtd => "--dtd",
        Control::Namespace => return Some(format!("--ns {}=URI", value.unwrap_or("PREFIX"))),
        Control::Transcript => "--transcript",
        Control::Column => "--column",
        Control::Views => "--views",
        Control::Provenance => "--provenance",
        Control::ExactView => "--exact",
        Control::AddView => "`probxml view add`",
        Control::ReplaceView => "--replace",
        Control::RefreshView => "`probxml view refresh`",
        Control::Index => "`probxml index`",
        _ => return None,
    };
    Some(value.map_or(name.to_owned(), |value| format!("{name} {value}")))
}

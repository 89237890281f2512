//! Commands for a POSIX shell.

use std::ffi::OsStr;

use crate::terminal::is_control;

/// One word that the shell hands on unchanged, and that is safe to show on a terminal.
pub(crate) fn quoted(word: &OsStr) -> String {
    let bytes = word.as_encoded_bytes();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"/._-=".contains(byte);
    if !bytes.is_empty() && bytes.iter().all(is_plain) {
        return word.to_string_lossy().into_owned();
    }
    let mut quoted = String::from("'");
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\'' => quoted += r"'\''",
                // `$(…)` would drop a line end, and a terminal shows one for what it is.
                _ if character == '\n' || !is_control(character) => quoted.push(character),
                _ => push_bytes(&mut quoted, character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        push_bytes(&mut quoted, chunk.invalid());
    }
    quoted + "'"
}

/// Leaves the single quotes for as long as `printf` takes to make these bytes.
fn push_bytes(quoted: &mut String, bytes: &[u8]) {
    if !bytes.is_empty() {
        quoted.push_str("'\"$(printf '");
        quoted.extend(bytes.iter().map(|byte| format!("\\{byte:03o}")));
        quoted.push_str("')\"'");
    }
}

//! A file that is decoded a window at a time reads like one that is held whole.

use std::io::Read;

use probxml_model::{Projection, ProjectionStep, Target};
use probxml_xml::{ReadOptions, read, read_projected, unpacked};

use crate::common::{all_facts, seeds, written};
use crate::generate::{damage, native, ordinary};
use crate::input::gzip;
use crate::scored::FORMATS;

/// The text in some encoding, which it declares if it must. Some of the results are wrong.
fn encoded(rng: &mut fastrand::Rng, bytes: Vec<u8>) -> Vec<u8> {
    let text = String::from_utf8_lossy(&bytes);
    let declared =
        |name| [format!("<?xml version='1.0' encoding='{name}'?>").as_bytes(), &bytes].concat();
    match rng.u8(..9) {
        0 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        3 => declared("ISO-8859-1"),
        4 => declared(["US-ASCII", "Shift_JIS", "windows-1251", "UTF-16"][rng.usize(..4)]),
        5 => [b"\xEF\xBB\xBF", &bytes[..]].concat(),
        _ => bytes,
    }
}

#[test]
fn windows_change_no_result_and_no_error() {
    let mut projection = Projection::new();
    let step = projection.add_step(ProjectionStep::new(true, Target::Element(Some("b".into()))));
    projection.add_start(step);
    let mut verdicts = [0, 0];
    for mut rng in seeds(2500) {
        let text = match rng.usize(..4) {
            0 => native(&mut rng),
            1 => FORMATS[rng.usize(..FORMATS.len())](&mut rng),
            _ => ordinary(&mut rng, true),
        };
        let bytes = if rng.u8(..3) == 0 { damage(&mut rng, &text) } else { text.into_bytes() };
        let mut file = encoded(&mut rng, bytes);
        if rng.u8(..3) > 0 {
            let (first, second) = file.split_at(rng.usize(..=file.len()));
            file = [gzip(first), gzip(second)].concat();
        }
        file.truncate(file.len().saturating_sub(usize::from(rng.u8(..12) == 0)));
        let is_projected = rng.bool();
        let outcome = |options: &ReadOptions| {
            let reading = if is_projected {
                read_projected(&file, options, &projection)
            } else {
                read(&file, options)
            }?;
            let document = reading.document();
            Ok::<_, probxml_xml::ReadError>((
                all_facts(document),
                written(document),
                reading.warnings().to_vec(),
            ))
        };
        let (expected, chunk) = (outcome(&ReadOptions::new()), rng.usize(1..60));
        assert_eq!(
            outcome(&ReadOptions::new().chunk_size(chunk)),
            expected,
            "{chunk} {}",
            file.escape_ascii()
        );
        verdicts[usize::from(expected.is_ok())] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn limits_go_by_the_size_of_the_whole_text() {
    // The entities add 17 MiB, which is allowed only with the text that comes after them.
    let (entity, after) = ("x".repeat(1 << 16), "<b/>".repeat(50_000));
    let start = format!("<!DOCTYPE a [<!ENTITY e '{entity}'>]><a>{}", "&e;<b/>".repeat(272));
    let options = ReadOptions::new().chunk_size(1000);
    let read = |text: String| read_projected(&gzip(text.as_bytes()), &options, &Projection::new());
    assert!(read(format!("{start}{after}</a>")).is_ok());
    assert!(read(format!("{start}</a>")).unwrap_err().is_limit());
}

#[test]
fn unpacked_bytes_can_be_read_in_pieces() {
    let (text, mut out) = ("<a/>".repeat(5000).into_bytes(), Vec::new());
    for file in [text.clone(), [gzip(&text), vec![0; 9]].concat()] {
        out.clear();
        unpacked(&file).read_to_end(&mut out).unwrap();
        assert_eq!(out, text);
    }
    let error = unpacked(&gzip(&text)[..30]).read_to_end(&mut out).unwrap_err();
    assert!(error.downcast::<probxml_xml::ReadError>().unwrap().message().contains("gzip"));
}

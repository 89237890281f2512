//! Damage, full disks, kills and races leave the stored state whole, or say what is wrong.

use std::time::Duration;

use crate::Desk;

const OLD: &str = "1/2";
const NEW: &str = "1/4";

/// A document with one `a` of this probability, and enough text to take a while to store.
fn document(probability: &str) -> String {
    let bulk: String = (0..20_000).map(|n| format!("<b>text {n}</b>")).collect();
    format!("<r xmlns:p='urn:probxml:1'><p:ind><a p:prob='{probability}'>{bulk}</a></p:ind></r>")
}

/// A view and an index of the old document, and the new document in its place.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("doc.xml", document(OLD));
    desk.ok("probxml view add v //a doc.xml --views views && probxml index doc.xml -o index");
    desk.write("doc.xml", document(NEW));
    desk
}

const WRITERS: [(&str, &str); 3] = [
    ("probxml view add v //a doc.xml --views views", "--views views"),
    ("probxml view refresh v --views views", "--views views"),
    ("probxml index doc.xml -o index", "index"),
];

#[test]
fn a_full_disk_leaves_the_old_state() {
    let desk = desk();
    for (writer, source) in WRITERS {
        let output = desk.run(&format!("trap '' XFSZ; ulimit -f 64; {writer}"));
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"), "{output:?}");
        assert_eq!(desk.fractions(&format!("//a {source}")), [OLD]);
    }
}

#[test]
fn a_kill_leaves_the_old_state_or_the_new() {
    for (writer, source) in WRITERS {
        let desk = desk();
        // The file size limit kills the writer in the middle of its file, at no point of its choosing.
        assert_eq!(
            desk.run(&format!("ulimit -c 0; ulimit -f 64; exec {writer}")).status.code(),
            None
        );
        assert_eq!(desk.fractions(&format!("//a {source}")), [OLD]);
        for delay in [1, 5, 10, 20, 40] {
            let mut child = desk.command(&format!("exec {writer} 2>/dev/null")).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(delay));
            child.kill().and_then(|()| child.wait()).unwrap();
            let found = desk.fractions(&format!("//a {source}"));
            assert!(found == [OLD] || found == [NEW], "{found:?}");
        }
        desk.ok(&format!("{writer} && probxml check index --views views"));
    }
}

#[test]
fn two_writers_and_a_reader_are_safe() {
    let desk = desk();
    desk.write("old.xml", document(OLD));
    let mut writers = ["old.xml", "doc.xml"].map(|file| {
        let add = format!("probxml view add v //a {file} --views views --replace 2>/dev/null");
        desk.command(&format!("for n in 1 2 3 4 5 6; do {add} || exit 1; done")).spawn().unwrap()
    });
    while writers.iter_mut().any(|writer| writer.try_wait().unwrap().is_none()) {
        let found = desk.fractions("//a --views views");
        assert!(found == [OLD] || found == [NEW], "{found:?}");
    }
    assert!(writers.iter_mut().all(|writer| writer.wait().unwrap().success()));
}

#[test]
fn a_damaged_view_or_index_is_an_error_with_its_place() {
    let desk = Desk::new();
    desk.ok(
        "probxml view add v //person staff.xml --views views && probxml index staff.xml -o index",
    );
    let view = format!("views/{}", desk.ok("ls views").trim());
    for (file, source) in [(view.as_str(), "--views views"), ("index", "index")] {
        let whole = std::fs::read(desk.path(file)).unwrap();
        for at in (16..whole.len()).step_by(whole.len() / 20) {
            let mut flipped = whole.clone();
            flipped[at] ^= 4;
            for damaged in [&flipped[..], &whole[..at]] {
                desk.write(file, damaged);
                let said = desk.transcript(&format!("probxml query //person/bonus {source}"));
                assert!(
                    said.contains(&format!("{file} is damaged at byte"))
                        && said.ends_with("[exit 2]\n"),
                    "{said}"
                );
            }
        }
    }
    desk.ok("probxml view drop v --views views");
}

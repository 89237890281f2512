//! Names, query files and tables in all the forms that text takes.

use insta::assert_snapshot;

use crate::Desk;

#[cfg(target_os = "linux")]
#[test]
fn the_commands_that_advise_prints_run_whatever_the_names() {
    use std::os::unix::ffi::OsStrExt;
    let names: [&[u8]; 5] =
        [b"-a.xml", b"it's $(x) \"a\".xml", b"two\nlines\n", b"\x1b[2J\t.xml", b"caf\xe9.xml"];
    for name in names.map(std::ffi::OsStr::from_bytes) {
        let desk = Desk::new();
        let bulk = "<other>text</other>".repeat(200);
        let xml = format!("<r xmlns='urn:a b'><a k=\"it's&#9;\u{202e}\" p='0.5'/>{bulk}</r>");
        std::fs::write(desk.path("").join(name), xml).unwrap();
        desk.write("queries", "//x:a[@k=\"it's\t\u{202e}\"]");
        let advise = "probxml advise --queries queries --budget 1MB --ns 'x=urn:a b' --rule a/@p --scale 2 -- \"$NAME\" > script";
        assert!(desk.command(advise).env("NAME", name).output().unwrap().status.success());
        let script = desk.ok("cat script");
        assert!(script.chars().all(|c| c == '\n' || !c.is_control()), "{script}");
        desk.ok("sh -e script");
        assert_eq!(
            desk.fractions("\"$(cat queries)\" --ns 'x=urn:a b' --views views"),
            ["1/4"],
            "{script}"
        );
    }
}

#[test]
fn query_and_view_files_take_any_encoding_and_line_end() {
    let desk = Desk::new();
    let text = |end: &str| ["# views", "v=a/é", "w=a/b", ""].join(end);
    let utf16 =
        |text: String| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    let latin1: Vec<u8> = text("\n").chars().map(|c| c as u8).collect();
    for (bytes, flags) in [
        (text("\r").into_bytes(), ""),
        (utf16(format!("\u{feff}{}", text("\r\n"))), ""),
        (utf16(text("\n")), ""),
        (latin1.clone(), "--encoding windows-1252"),
        (text("\n").into_bytes(), "--encoding windows-1252"),
    ] {
        desk.write("list", bytes);
        desk.ok(&format!(
            "probxml plan a/é --view-file list {flags} && probxml plan a/b --view-file list {flags}"
        ));
    }
    desk.write("list", latin1);
    let said = desk.transcript("probxml plan a/é --view-file list");
    assert!(said.contains("--encoding") && said.ends_with("[exit 2]\n"), "{said}");
}

#[test]
fn tables_columns_and_hints() {
    let desk = Desk::new();
    desk.write(
        "a.xml",
        "<r><港 id='日本' x='-3'>a</港><e\u{301} id='=1+1'>cafe\u{301}</e\u{301}></r>",
    );
    assert_snapshot!(desk.transcript(
        "probxml query 'r/*' a.xml --column id=@id --column x=@x
         for f in jsonl csv xml; do probxml query 'r/*' a.xml --column id=@id --column x=@x --format $f; done
         probxml query 'r/*' a.xml --column x=child/@x
         probxml query r/r a.xml --format csv --exact --column x=@x
         probxml query r/r a.xml --format csv --approximate
         probxml query '//*[.=\"caf\u{e9}\"]' a.xml
         probxml query //\u{e9} a.xml
         probxml query '//*[.=\"th\u{e9}\"]' a.xml
         probxml draw --plan a/b | head -1"
    ));
}

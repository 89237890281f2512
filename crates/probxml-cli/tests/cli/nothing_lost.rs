//! No command writes over a document, an index or a view by accident.

use insta::assert_snapshot;

use crate::Desk;

#[test]
fn output_never_replaces_what_would_be_lost() {
    let desk = Desk::new();
    desk.write("views.txt", "v=a/b");
    desk.write("words.dtd", "<!ENTITY sea 'water'>");
    desk.ok("mkdir in && cp staff.xml in/1.xml && cp staff.xml in/2.xml && cp fixtures/formats/alto.xml . && ln staff.xml link");
    desk.ok("probxml index staff.xml -o index && probxml view add v //name staff.xml --views views && gzip -k alto.xml");
    let files = "cksum *.* in/* index link views/*";
    let before = desk.ok(files);
    assert_snapshot!(desk.transcript(
        "probxml draw staff.xml -o staff.xml
         probxml draw - -o link < staff.xml
         probxml draw index -o staff.xml
         probxml draw staff.xml -o index
         probxml draw --plan a/b --view-file views.txt -o views.txt
         probxml sample in/1.xml -o in
         probxml sample staff.xml -o in
         probxml index -o in/*.xml
         probxml index staff.xml -o link
         probxml index staff.xml -o alto.xml.gz
         probxml index staff.xml -o views/v.pxv
         probxml index staff.xml --dtd words.dtd -o words.dtd
         probxml convert -o alto.xml staff.xml
         probxml convert index -o index"
    ));
    assert_eq!(desk.ok(files), before);
}

#[test]
fn earlier_output_is_replaced_and_keeps_its_permissions() {
    let desk = Desk::new();
    for (command, file) in [
        ("convert fixtures/formats/alto.xml -o out.xml", "out.xml"),
        ("convert staff.xml -o staff.xml", "staff.xml"),
        ("draw staff.xml -o out.dot", "out.dot"),
        ("sample staff.xml -o worlds", "worlds/1.xml"),
        ("index staff.xml -o out.pxi", "out.pxi"),
    ] {
        desk.ok(&format!("probxml {command} && chmod 600 {file} && probxml {command}"));
        assert!(desk.ok(&format!("ls -l {file}")).starts_with("-rw-------"), "{command}");
    }
    assert!(desk.ok("probxml draw staff.xml -o /dev/stdout | cat").starts_with("digraph"));
}

#[test]
fn a_full_disk_leaves_the_old_conversion() {
    let desk = Desk::new();
    desk.write("big.xml", format!("<r>{}</r>", "<a>text</a>".repeat(50_000)));
    desk.ok("probxml convert staff.xml -o out.xml && cp out.xml old.xml");
    let output = desk.run("trap '' XFSZ; ulimit -f 64; probxml convert big.xml -o out.xml");
    assert_eq!(output.status.code(), Some(2));
    desk.ok("cmp out.xml old.xml");
}

//! Which file is which document, and what is said when files and what was made from them part ways.

use insta::assert_snapshot;

use crate::Desk;

fn chance(probability: &str) -> String {
    format!("<r xmlns:p='urn:probxml:1'><p:ind><a p:prob='{probability}'/></p:ind></r>")
}

/// A desk with `p/a.xml`, whose one `a` has probability 0.4.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.ok("mkdir p");
    desk.write("p/a.xml", chance("0.4"));
    desk
}

#[test]
fn one_file_by_two_routes_counts_once_and_a_copy_is_pointed_out() {
    assert_snapshot!(desk().transcript(
        "probxml index p/a.xml -o p/a.pxi 2>/dev/null && probxml query //a p/a.pxi p/a.xml --boolean
         ln -s a.xml p/soft.xml && ln p/a.xml p/hard.xml && probxml query //a p --boolean
         mv p moved && probxml query //a moved --boolean
         cp -R moved copy && rm copy/hard.xml && probxml query //a copy --boolean
         probxml query //a moved/a.xml copy/a.pxi --boolean
         gzip -k moved/a.xml -f && probxml query //a moved/a.xml* --boolean
         probxml query //a moved/a.xml*"
    ));
}

#[test]
fn equal_files_count_separately_through_views() {
    assert_snapshot!(desk().transcript(
        "cp p/a.xml b.xml && ln p/a.xml link.xml
         for f in p/a b link; do probxml view add ${f#p/} //a $f.xml --views views 2>/dev/null; done
         rm -r p b.xml link.xml && probxml query //a --views views --boolean
         probxml query //a --views views"
    ));
}

#[test]
fn the_records_of_files_do_not_decide_between_views() {
    let desk = desk();
    desk.ok("cp p/a.xml a-name-that-makes-the-record-of-the-file-longer.xml");
    desk.ok("probxml view add first //a a-name-*.xml --views views");
    desk.ok("probxml view add second //a p/a.xml --views views");
    let said = desk.transcript("probxml query //a --views views");
    assert!(said.contains("answered from the view first"), "{said}");
}

#[test]
fn views_under_different_options_are_not_chosen_between_in_silence() {
    let desk = Desk::new();
    desk.write("a.xml", "<alto><String WC='0.4' other='0.8'/></alto>");
    assert_snapshot!(desk.transcript(
        "probxml view add plain //String a.xml --views views --as plain 2>/dev/null
         probxml view add other //String a.xml --views views --rule String/@other 2>/dev/null
         probxml query //String --views views --boolean
         probxml query //String --views views --boolean --as plain
         probxml query //String --views views --boolean --strict
         probxml view add usual //String a.xml --views views 2>/dev/null
         probxml query //String --views views --boolean"
    ));
}

#[test]
fn the_view_that_matches_the_file_wins_whatever_the_dates() {
    let desk = desk();
    desk.write("later.xml", chance("0.9"));
    assert_snapshot!(desk.transcript(
        "cp p/a.xml earlier.xml && touch -d 2001-01-01 p/a.xml earlier.xml
         probxml view add earlier //a p/a.xml --views views 2>/dev/null
         cp later.xml p/a.xml && probxml view add later //a p/a.xml --views views 2>/dev/null
         cp -p earlier.xml p/a.xml && probxml query //a --views views --boolean
         rm p/a.xml && probxml query //a --views views --boolean"
    ));
}

#[test]
fn a_copied_or_moved_project_follows_its_own_files() {
    let desk = desk();
    desk.write("other.xml", chance("0.9"));
    assert_snapshot!(desk.transcript(
        "cd p && probxml view add v //a a.xml --views views 2>/dev/null && probxml index a.xml -o a.pxi 2>/dev/null
         cp -R p copy && probxml query //a --views copy/views --boolean
         cp other.xml copy/a.xml && probxml query //a --views copy/views --boolean
         probxml query //a copy/a.pxi --boolean
         probxml query //a p/a.pxi --boolean
         probxml view refresh --views copy/views 2>/dev/null && probxml query //a --views copy/views --boolean
         mv copy moved && probxml check --views moved/views
         cd moved && probxml view add v //a a.xml --views views 2>/dev/null
         mkdir alone && mv p/views alone && probxml view refresh --views alone/views 2>&1 | grep warning"
    ));
}

#[test]
fn a_project_is_followed_when_it_was_named_through_a_link() {
    let desk = desk();
    desk.write("other.xml", chance("0.9"));
    desk.ok("ln -s p link && probxml view add v //a \"$PWD/link/a.xml\" --views link/views");
    desk.ok("cp -R p copy && cp other.xml copy/a.xml && probxml view refresh --views copy/views");
    assert_eq!(desk.fractions("//a --views copy/views"), ["9/10"]);
}

#[test]
fn a_view_that_leaves_its_source_folder_does_not_take_another_for_it() {
    let desk = desk();
    desk.ok("cd p && probxml view add v //a . --views views");
    desk.ok("cp -R p copy && mkdir elsewhere && mv p/views elsewhere");
    desk.write("elsewhere/b.xml", chance("0.9"));
    desk.write("copy/b.xml", chance("0.1"));
    desk.ok(
        "probxml view refresh --views elsewhere/views && probxml view refresh --views copy/views",
    );
    assert_eq!(desk.fractions("//a --views elsewhere/views"), ["2/5"]);
    assert_eq!(desk.fractions("//a --views copy/views"), ["2/5", "1/10"]);
}

#[cfg(target_os = "linux")]
#[test]
fn file_names_need_not_be_utf_8() {
    let desk = desk();
    desk.write("other.xml", chance("0.9"));
    let name = "\"p/$(printf 'caf\\351').xml\"";
    desk.ok(&format!("mv p/a.xml {name} && probxml index {name} -o a.pxi"));
    desk.ok(&format!("probxml view add v //a {name} --views views"));
    assert_eq!(desk.fractions(&format!("//a {name} a.pxi")), ["2/5"]);
    assert_eq!(desk.ok("probxml check --views views"), "v: ok, fresh\n");
    desk.ok(&format!("cp other.xml {name} && probxml view refresh --views views"));
    assert_eq!(desk.fractions("//a --views views"), ["9/10"]);
}

#[test]
fn what_is_stale_warns_when_queried() {
    let desk = desk();
    desk.write("other.xml", chance("0.9"));
    assert_snapshot!(desk.transcript(
        "probxml view add v //a p --views views 2>/dev/null && probxml index p/a.xml -o a.pxi 2>/dev/null
         probxml view add w //a a.pxi --views of-index 2>/dev/null
         touch p/a.xml && ln p/a.xml p/link.xml && probxml query //a --views views --boolean
         cp other.xml p/b.xml && probxml query //a --views views --boolean
         touch -r p/a.xml time && cp other.xml new && touch -r time new && mv new p/a.xml
         probxml query //a a.pxi --boolean
         probxml query //a --views of-index --boolean
         probxml index p/a.xml -o new.pxi 2>/dev/null && rm p/link.xml && probxml query //a a.pxi new.pxi --boolean 2>&1 | grep -v stale"
    ));
}

#[test]
fn files_of_format_1_count_once_after_a_move() {
    let desk = Desk::new();
    desk.ok("mkdir old && cp fixtures/released/1/staff.* old");
    assert_eq!(desk.fractions("//laptop old --boolean"), ["9/10"]);
}

#[test]
fn a_source_that_changes_while_it_is_read_is_an_error() {
    let desk = Desk::new();
    let document = |p| {
        format!(
            "<r xmlns:p='urn:probxml:1'><p:ind>{}</p:ind></r>",
            format!("<a p:prob='{p}'/>").repeat(100_000)
        )
    };
    desk.write("first.xml", document("0.1"));
    desk.write("second.xml", document("0.2"));
    desk.ok("cp first.xml a.xml");
    // In place, both with and without cutting the file short first.
    let rewrite = "while [ ! -e stop ]; do cp second.xml a.xml; dd if=first.xml of=a.xml conv=notrunc bs=16k status=none; done";
    let mut writer = desk.command(rewrite).spawn().unwrap();
    let query = "probxml query '//a[not(b)]' a.xml --format csv > out && cut -d, -f1 out | sort -u";
    let runs = (0..12).flat_map(|_| [query, "probxml view add v //a a.xml --views views"]);
    let outputs: Vec<_> = runs.map(|script| desk.run(script)).collect();
    desk.write("stop", "");
    writer.wait().unwrap();
    assert!(
        outputs.iter().all(|output| matches!(output.status.code(), Some(0 | 2))),
        "{outputs:?}"
    );
    let said = |output: &&std::process::Output| {
        String::from_utf8_lossy(&output.stderr).contains("changed while it was read")
    };
    assert!(outputs.iter().any(|output| said(&output)), "{outputs:?}");
}

#[test]
fn one_damaged_view_does_not_block_the_others() {
    let desk = Desk::new();
    let bulk: String = (0..200_000).map(|n| format!("<b>text {n}</b>")).collect();
    desk.write("big.xml", format!("<r><a>{bulk}</a><c>{bulk}</c></r>"));
    desk.ok("probxml view add small /r/a/b big.xml --views views && probxml view add large /r big.xml --views views");
    let whole = std::fs::read(desk.path("views/small.pxv")).unwrap();
    let text = whole.windows(11).position(|bytes| bytes == b"text 123456").unwrap();
    // In the trailer, in the part's description, and where only the running plan reads.
    for at in [whole.len() - 1, 20, text] {
        let mut damaged = whole.clone();
        damaged[at] ^= 1;
        desk.write("views/small.pxv", damaged);
        let said =
            desk.transcript("probxml query '/r/a/b[.=\"text 123456\"]' --views views --boolean");
        assert!(said.contains("small.pxv is damaged") && said.ends_with("\n1\n"), "{said}");
        assert!(said.contains("answered from the view large"), "{said}");
    }
}

#[test]
fn many_files_are_combined_exactly_or_refused() {
    let desk = Desk::new();
    desk.ok("mkdir many");
    (1..=3000).for_each(|n| desk.write(&format!("many/{n}.xml"), chance(&format!("1/{}", n + 1))));
    assert_eq!(desk.fractions("//a many --boolean"), ["3000/3001"]);
    let estimate = desk.ok("probxml query //a many --boolean --approximate");
    assert!(estimate.starts_with("≈0.9996"), "{estimate}");
}

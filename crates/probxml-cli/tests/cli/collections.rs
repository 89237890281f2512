//! Archives, and indexes of many documents.

use std::time::Duration;

use insta::assert_snapshot;

use crate::Desk;

fn page(word: &str, score: &str) -> String {
    format!("<alto><String CONTENT='{word}' WC='{score}'/></alto>")
}

/// A desk with three pages in `book`, and some files that are no documents.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.ok("mkdir -p book/more");
    for (name, score) in
        [("1.xml", "0.1"), ("2.xml", "0.2"), ("more/3.xml", "0.3"), (".hidden.xml", "0.9")]
    {
        desk.write(&format!("book/{name}"), page("sea", score));
    }
    desk.write("book/scan.jpg", "no document");
    desk.ok("touch -d 2001-01-01 book/*.xml book/more/*");
    desk
}

#[test]
fn an_index_of_many_is_a_file_to_every_command_and_reads_only_what_changed() {
    let desk = desk();
    desk.write("new.xml", page("sea", "0.4"));
    desk.write("bad.xml", "<alto>");
    let said = desk.transcript(
        "probxml index book -o book/all.pxi
         probxml query '//String[@CONTENT=\"sea\"]' book/all.pxi --top 1
         probxml index book -o book/all.pxi 2>&1 | tail -1
         probxml query //String book --boolean 2>&1 | tail -2
         cp new.xml book/4.xml && probxml query //String book/all.pxi --boolean 2>&1 | tail -2
         rm book/1.xml && probxml index book -o book/all.pxi 2>&1 | tail -1
         cp new.xml book/2.xml && probxml query //String book/all.pxi --boolean 2>&1 | grep stale
         cp bad.xml book/5.xml && probxml index book -o book/all.pxi 2>&1 | grep -v 'read as'
         probxml index nowhere book -o book/all.pxi
         probxml index book/all.pxi new.xml -o book/all.pxi
         mv book/all.pxi . && rm -r book && probxml check all.pxi
         probxml query //String all.pxi --floor 0.35 --format csv 2>&1 | tail -5
         probxml view add v //String all.pxi --views views 2>/dev/null && probxml query //String --views views 2>/dev/null
         probxml convert all.pxi",
    );
    let sizes = |line: &str| match line.split_once(", ").filter(|_| line.starts_with("note: wrote"))
    {
        Some((start, rest)) => format!("{start}, …{}", &rest[rest.find(':').unwrap()..]),
        None => line.to_owned(),
    };
    assert_snapshot!(said.lines().map(sizes).collect::<Vec<_>>().join("\n"));
}

#[test]
fn every_kind_of_archive_gives_what_its_folder_gives() {
    let desk = desk();
    let rows = |source: &str| {
        desk.ok(&format!("probxml query //String {source} --format csv | cut -d, -f1-3,5"))
    };
    let expected = rows("book");
    desk.ok("ln book/1.xml book/link.xml && tar cf a.tar book && gzip -k a.tar");
    desk.ok("rm book/link.xml && python3 -m zipfile -c a.zip book");
    desk.ok("python3 -c \"import bz2; open('a.tbz', 'wb').write(bz2.compress(open('a.tar', 'rb').read()))\"");
    desk.write(
        "a.tar.zst",
        zstd::encode_all(&std::fs::read(desk.path("a.tar")).unwrap()[..], 1).unwrap(),
    );
    for archive in ["a.tar", "a.tar.gz", "a.tbz", "a.tar.zst", "a.zip"] {
        desk.ok(&format!("probxml index {archive} -o index && probxml check {archive} index"));
        desk.ok(&format!("probxml view add v //String {archive} --views views --replace"));
        for source in [
            archive,
            &format!("- < {archive}"),
            "index",
            "--views views",
            &format!("index {archive} ./{archive}"),
        ] {
            assert_eq!(rows(source), expected, "{archive}: {source}");
        }
        assert!(
            desk.ok("probxml query //String index --top 1")
                .contains(&format!("{archive}/book/more/3.xml"))
        );
        assert_eq!(
            desk.run(&format!("probxml index staff.xml -o {archive}")).status.code(),
            Some(2)
        );
    }
}

#[test]
fn a_cut_or_damaged_archive_is_an_error_and_a_bomb_a_limit() {
    let desk = desk();
    desk.ok("tar czf a.tgz book && python3 -m zipfile -c a.zip book");
    for archive in ["a.tgz", "a.zip"] {
        let whole = std::fs::read(desk.path(archive)).unwrap();
        let expected = desk.ok(&format!("probxml query //String {archive} --boolean"));
        for at in (30..whole.len()).step_by(13) {
            let mut flipped = whole.clone();
            flipped[at] ^= 16;
            desk.write("cut", &whole[..at]);
            assert_eq!(
                desk.run("probxml query //String cut --boolean").status.code(),
                Some(2),
                "{archive} {at}"
            );
            desk.write("flipped", flipped);
            let output = desk.run("probxml query //String flipped --boolean");
            // A zip file has no checksum of its names, and a member of another name is skipped aloud.
            let is_skipped = String::from_utf8_lossy(&output.stderr).contains("skipped 2 files");
            let is_refused = matches!(output.status.code(), Some(2 | 3));
            assert!(
                is_refused || is_skipped || output.stdout == expected.as_bytes(),
                "{archive} {at}: {output:?}"
            );
        }
    }
    let mut zip = std::fs::read(desk.path("a.zip")).unwrap();
    let entry = zip.windows(10).rposition(|bytes| bytes == b"book/1.xml").unwrap() - 46;
    zip[entry + 24..entry + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    desk.write("bomb.zip", zip);
    assert_eq!(desk.run("probxml query //String bomb.zip").status.code(), Some(3));
}

/// An index that is large enough to be updated in place, and a new page beside its sources.
fn large_desk() -> Desk {
    let desk = Desk::new();
    desk.ok("mkdir book");
    let noise = |seed: u64| -> String {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..100_000).map(|_| rng.alphanumeric()).collect()
    };
    (0..20)
        .for_each(|n| desk.write(&format!("book/{n}.xml"), format!("<r><b>{}</b></r>", noise(n))));
    desk.ok("touch -d 2001-01-01 book/* && probxml index book -o index && probxml view add v /r book --views views");
    desk.write("book/new.xml", format!("<r><new>{}</new></r>", noise(99)));
    desk
}

const UPDATES: [(&str, &str, &str); 2] = [
    ("probxml index book -o index", "index", "index"),
    ("probxml view refresh --views views", "--views views", "views/v.pxv"),
];

#[test]
fn an_update_in_place_leaves_the_old_state_or_the_new() {
    for (update, source, file) in UPDATES {
        let desk = large_desk();
        let count = || desk.fractions(&format!("'/r/*' {source}")).len();
        let old = std::fs::read(desk.path(file)).unwrap();
        // The limit lets the new bytes be staged, and stops them on their way into the file.
        let limit = format!("ulimit -c 0; ulimit -f {}", old.len() / 512 + 20);
        assert_eq!(desk.run(&format!("trap '' XFSZ; {limit}; {update}")).status.code(), Some(2));
        assert_eq!(desk.run(&format!("{limit}; exec {update}")).status.code(), None);
        assert_eq!(count(), 20);
        for delay in [2, 5, 10, 15, 20, 30] {
            let mut child = desk.command(&format!("exec {update} 2>/dev/null")).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(delay));
            child.kill().and_then(|()| child.wait()).unwrap();
            assert!([20, 21].contains(&count()));
        }
        desk.ok(&format!("{update} && probxml check index --views views"));
        assert!(count() == 21 && std::fs::read(desk.path(file)).unwrap().starts_with(&old));
    }
}

#[test]
fn an_update_mends_a_damaged_file() {
    for (update, _, file) in UPDATES {
        let desk = large_desk();
        let mut damaged = std::fs::read(desk.path(file)).unwrap();
        damaged[100_000] ^= 1;
        desk.write(file, damaged);
        desk.ok(&format!("{update} && probxml check index --views views"));
    }
}

//! Results and errors must not depend on chunks or threads.

use probxml_xml::ReadOptions;
use rayon::prelude::*;

use crate::common::{all_facts, seeds};
use crate::generate::{damage, native, ordinary};

pub(crate) fn outcome(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<String, probxml_xml::ReadError> {
    let reading = probxml_xml::read(bytes, options)?;
    let (document, warnings) = (reading.document(), reading.warnings());
    Ok(format!("{:?} {:?} {warnings:?}", all_facts(document), document.names()))
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn any_chunks_on_any_threads_read_the_same() {
    let pools = [pool(1), pool(2), pool(5)];
    for mut rng in seeds(1500) {
        let text = if rng.bool() { native(&mut rng) } else { ordinary(&mut rng, true) };
        let bytes = if rng.bool() { damage(&mut rng, &text) } else { text.into_bytes() };
        let expected = outcome(&bytes, &ReadOptions::new());
        for pool in &pools {
            let options = ReadOptions::new().chunk_size(rng.usize(1..60));
            let found = pool.install(|| outcome(&bytes, &options));
            assert_eq!(found, expected, "{:?}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn markup_inside_long_comments_and_sections_is_not_taken_for_tags() {
    let decoy = "<a k='1'>x</a><!-".repeat(4000);
    let text = format!("<r><!-- {decoy} --><b/><![CDATA[{decoy}]]><?pi {decoy}?><b/></r>");
    let expected = outcome(text.as_bytes(), &ReadOptions::new().chunk_size(1 << 20));
    assert_eq!(crate::common::read(&text).node_count(), 4);
    let options = ReadOptions::new().chunk_size(500);
    assert_eq!(pool(3).install(|| outcome(text.as_bytes(), &options)), expected);
}

#[test]
fn a_pool_that_is_busy_with_other_files_does_not_block() {
    let text = format!("<r>{}</r>", "<a k='1'>x</a>".repeat(2000));
    let options = ReadOptions::new().chunk_size(200);
    let count = |_| probxml_xml::read(text.as_bytes(), &options).unwrap().document().node_count();
    let counts: Vec<usize> = pool(3).install(|| (0..40).into_par_iter().map(count).collect());
    assert_eq!(counts, [6001; 40]);
}

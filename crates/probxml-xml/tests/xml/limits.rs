//! Each stated limit is named when it is reached, and large but honest input passes.

use probxml_model::Projection;
use probxml_xml::{ReadOptions, read_projected};

use crate::common::{read, try_read};
use crate::encodings::gzip;

#[track_caller]
fn assert_limit(text: impl AsRef<[u8]>, name: &str) {
    let error = read_projected(text.as_ref(), &ReadOptions::new(), &Projection::new()).unwrap_err();
    assert!(error.is_limit() && error.message().contains(name), "{error}");
}

fn many(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn mux(children: &str) -> String {
    format!("<r xmlns:p='urn:probxml:1'><p:mux>{children}</p:mux></r>")
}

#[test]
fn depth() {
    assert_eq!(read("<a>".repeat(1_000_000) + &"</a>".repeat(1_000_000)).node_count(), 1_000_000);
    assert_limit("<a>".repeat(4_000_001), "depth");
}

#[test]
fn entity_expansion() {
    let tenfold = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
    let doctype = format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{}]>", "x".repeat(500), many(12, tenfold));
    assert_limit(format!("{doctype}<a>&e12;</a>"), "expansion");
    assert_limit(format!("{doctype}<a k='&e12;'/>"), "expansion");
    let tenfold = |n| format!("<!ENTITY % e{} '{}'>", n + 1, format!("&#37;e{n};").repeat(10));
    let spaces = " ".repeat(500);
    assert_limit(
        format!("<!DOCTYPE a [<!ENTITY % e0 '{spaces}'>{}%e12;]><a/>", many(12, tenfold)),
        "expansion",
    );
    let chain = many(300, |n| format!("<!ENTITY e{n} '<b>&e{};</b>'>", n + 1));
    assert_limit(format!("<!DOCTYPE a [{chain}]><a>&e0;</a>"), "nesting");
    let small = format!("<!DOCTYPE a [<!ENTITY e 'ü'>]><a>{}</a>", "&e;".repeat(500_000));
    assert_eq!(read(small).node_count(), 2);
}

#[test]
fn defaults_and_namespace_names_count_as_expansion() {
    let long = "x".repeat(100_000);
    let elements = many(1000, |n| format!("<a/><b{n}/>"));
    assert_limit(
        format!("<!DOCTYPE r [<!ATTLIST a k CDATA '{long}'>]><r>{elements}</r>"),
        "expansion",
    );
    assert_limit(format!("<r xmlns='{long}'>{elements}</r>"), "expansion");
}

#[test]
fn gzip_expansion() {
    let mut encoder = flate2::write::GzEncoder::new(gzip(b"<a>"), flate2::Compression::best());
    let start = encoder.get_ref().len();
    std::io::Write::write_all(&mut encoder, &[b' '; 1 << 20]).unwrap();
    let bomb = encoder.finish().unwrap();
    assert_limit([&bomb[..start], &bomb[start..].repeat(2000)].concat(), "gzip");
}

#[test]
fn long_numbers() {
    assert_limit(mux(&format!("<a p:prob='0.{}'/>", "3".repeat(20_000))), "length");
    assert_limit(mux(&"<a p:prob='1e-9999'/>".repeat(1000)), "arithmetic");
    let coprime = |n: usize| format!("<a p:prob='1/1{}{}'/>", "0".repeat(9000), 2 * n + 1);
    assert_limit(mux(&many(3, coprime)), "exact sum");
    assert_eq!(read(mux(&"<a p:prob='1/100000'/>".repeat(100_000))).node_count(), 100_002);
}

#[test]
fn scattered_exclusive_siblings() {
    let result =
        |count| format!("<result>{}</result>", "<interpretation confidence='0'/>x".repeat(count));
    assert!(try_read(result(100)).is_ok());
    assert_limit(result(2001), "exclusive siblings");
}

#[test]
fn many_attributes_names_and_namespaces() {
    let attributes = many(50_000, |n| format!(" xmlns:n{n}='urn:{n}' n{n}:k='1'"));
    let children = many(50_000, |n| format!("<n{n}:e{n}/>"));
    assert_eq!(read(format!("<r{attributes}>{children}</r>")).node_count(), 100_001);
}

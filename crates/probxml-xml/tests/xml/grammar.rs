//! The well-formedness rules of XML 1.0 and of namespaces, a case or two for each.

use probxml_xml::ReadOptions;

use crate::common::{read, seeds, try_read, written};
use crate::generate::{damage, pick};

/// One document a line. A line that starts with `[` is an internal subset, then the root.
const MALFORMED: &str = r#"
<a
<a/ >
<a></a
<a></ a>
<a></a b="1">
< a/>
<1a/>
<-a/>
<a×/>
<a b/>
<a b=1/>
<a b="1"c="2"/>
<a b="1'/>
<a b="&"/>
<a b="&#0;"/>
<a b="&e;"/>
<a>&#X41;</a>
<a>&#;</a>
<a>&#xD800;</a>
<a>&#xFFFE;</a>
<a>&#99999999999999999999;</a>
<a>& amp;</a>
<a>&amp</a>
<a>]]]></a>
<a><![CDATA [x]]></a>
<a><![cdata[x]]></a>
<a><![CDATA[x]></a>
<a><!-- x ---></a>
<a><!- x --></a>
<a><?XmL x?></a>
<a><?pi"x"?></a>
<a><? pi?></a>
<a><!DOCTYPE a></a>
<a/>&#32;
<a/><![CDATA[]]>
<a/><!DOCTYPE a>
<a/></a>
<![CDATA[]]><a/>
&#32;<a/>
<?xml?><a/>
<?xml version="2.0"?><a/>
<?xml version="1."?><a/>
<?xml version="1.0 "?><a/>
<?xml version='1.0"?><a/>
<?xml version="1.0"encoding="UTF-8"?><a/>
<?xml encoding="UTF-8" version="1.0"?><a/>
<?xml version="1.0" standalone="yes" encoding="UTF-8"?><a/>
<?xml version="1.0" standalone="YES"?><a/>
<?xml version="1.0" encoding=" UTF-8"?><a/>
<?xml version="1.0" encoding="_UTF-8"?><a/>
<?xml version="1.0" version="1.0"?><a/>
<?XML version="1.0"?><a/>
<!doctype a><a/>
<!DOCTYPE><a/>
<!DOCTYPE a><!DOCTYPE a><a/>
<!DOCTYPE a SYSTEM><a/>
<!DOCTYPE a SYSTEM"x"><a/>
<!DOCTYPE a PUBLIC "x"><a/>
<!DOCTYPE a PUBLIC "x""y"><a/>
<!DOCTYPE a PUBLIC "{" "y"><a/>
<!DOCTYPE a -- c -- []><a/>
<!DOCTYPE a [] SYSTEM "x"><a/>
<!DOCTYPE html><a>&nbsp;</a>
[x]<a/>
[<a/>]<a/>
[&e;]<a/>
[<![INCLUDE[]]>]<a/>
[<?xml version="1.0"?>]<a/>
[<!element a ANY>]<a/>
[<!ELEMENT a>]<a/>
[<!ELEMENT a(b)>]<a/>
[<!ELEMENT a CDATA>]<a/>
[<!ELEMENT a ()>]<a/>
[<!ELEMENT a (b|c,d)>]<a/>
[<!ELEMENT a (b,)>]<a/>
[<!ELEMENT a (b *)>]<a/>
[<!ELEMENT a (b) *>]<a/>
[<!ELEMENT a (b**)>]<a/>
[<!ELEMENT a ((b)>]<a/>
[<!ELEMENT a (b))>]<a/>
[<!ELEMENT a (#PCDATA)+>]<a/>
[<!ELEMENT a (#PCDATA|b)>]<a/>
[<!ELEMENT a (#PCDATA|(b))*>]<a/>
[<!ELEMENT a (b|#PCDATA)*>]<a/>
[<!ELEMENT a ((#PCDATA))>]<a/>
[<!ATTLIST>]<a/>
[<!ATTLIST a b CDATA>]<a/>
[<!ATTLIST a b NAME #IMPLIED>]<a/>
[<!ATTLIST a b CDATA"x">]<a/>
[<!ATTLIST a b(x) #IMPLIED>]<a/>
[<!ATTLIST a b (x,y) #IMPLIED>]<a/>
[<!ATTLIST a b () #IMPLIED>]<a/>
[<!ATTLIST a b NOTATION(x) #IMPLIED>]<a/>
[<!ATTLIST a b NOTATION (1) #IMPLIED>]<a/>
[<!ATTLIST a b CDATA #FIXED"x">]<a/>
[<!ATTLIST a b CDATA #REQUIRED "x">]<a/>
[<!ATTLIST a b CDATA #IMPLIEDc CDATA #IMPLIED>]<a/>
[<!ATTLIST a b CDATA "<">]<a/>
[<!ATTLIST a b CDATA "&e;"><!ENTITY e "x">]<a/>
[<!NOTATION n>]<a/>
[<!NOTATION n SYSTEM>]<a/>
[<!NOTATION n:m SYSTEM "x">]<a/>
[<!ENTITY e>]<a/>
[<!ENTITY e"x">]<a/>
[<!ENTITY e:f "x">]<a/>
[<!ENTITY% e "x">]<a/>
[<!ENTITY %e "x">]<a/>
[<!ENTITY e "&">]<a/>
[<!ENTITY e "&#1;">]<a/>
[<!ENTITY e "%">]<a/>
[<!ENTITY e "x" NDATA n>]<a/>
[<!ENTITY e SYSTEM "x"NDATA n>]<a/>
[<!ENTITY % e SYSTEM "x" NDATA n>]<a/>
[<!ENTITY % e "x"><!ENTITY f "%e;">]<a/>
[<!ENTITY % e "ANY"><!ELEMENT a %e;>]<a/>
[<!ENTITY % e "<!ELEMENT a ">%e; ANY>]<a/>
[<!ENTITY % e "&#37;e;">%e;]<a/>
[<!ENTITY % e "">%e ;]<a/>
[<!ENTITY % e "x">]<a>&e;</a>
[<!ENTITY e "&f;"><!ENTITY f "&e;">]<a>&e;</a>
[<!ENTITY e "&e;">]<a b="&e;"/>
[<!ENTITY e "<b>">]<a>&e;</b></a>
[<!ENTITY e "</a><a>">]<a>&e;</a>
[<!ENTITY e "&#38;">]<a>&e;amp;</a>
[<!ENTITY e "&#60;">]<a b="&e;"/>
[<!ENTITY e "&#60;![CDATA[">]<a>&e;]]></a>
[<!ENTITY e "<?xml version='1.0'?>">]<a>&e;</a>
[<!ENTITY e "<a/>">]&e;
[<!ENTITY e SYSTEM "x">]<a b="&e;"/>
[<!ENTITY e SYSTEM "x" NDATA n>]<a>&e;</a>
<?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "x"><a>&uuml;</a>
<?xml version="1.0" standalone="yes"?><!DOCTYPE a [%e;]><a/>
<n:a/>
<a n:b="1"/>
<a:b:c xmlns:a="u"/>
<:a/>
<a: xmlns:a="u"/>
<a:1 xmlns:a="u"/>
<a xmlns:="u"/>
<a xmlns:n=""/>
<a xmlns:xml="u"/>
<a xmlns:xmlns="u"/>
<xmlns:a/>
<a xmlns:n="http://www.w3.org/XML/1998/namespace"/>
<a xmlns="http://www.w3.org/2000/xmlns/"/>
<a xmlns:n="u" xmlns:m="&#117;" n:b="1" m:b="2"/>
<a><b xmlns:n="u"/><n:c/></a>
<?a:b?><a/>
[<!ATTLIST a m:b CDATA "1">]<a xmlns:n="u" xmlns:m="u" n:b="1"/>
[<!ATTLIST a xmlns:m NMTOKEN #IMPLIED>]<a xmlns:n="u" xmlns:m=" u " n:b="1" m:b="2"/>
"#;

/// Each document, an arrow, and how it is written back.
const WELL_FORMED: &str = r#"
<?xml version = '1.1' encoding = "utf-8" standalone='no' ?><?xml-model x?><a ></a > → <a/>
<_é·a-.1 😀="'>"/> → <_é·a-.1 😀="'&gt;"/>
<a>]]&gt;]>]]<!---->></a> → <a>]]&gt;]&gt;]]&gt;</a>
<a> x<!-- - -->y<?pi?><![CDATA[&<]]]>&#x0041;&#66; </a> → <a> xy&amp;&lt;]AB </a>
<a>&#32;<b/><![CDATA[ ]]><b/></a> → <a> <b/> <b/></a>
<a>x<?probxml split?>y</a> → <a>x<?probxml split?>y</a>
<a xmlns:xml="http://www.w3.org/XML/1998/namespace" xml:lang="en" xmlnsx="1"/> → <a xml:lang="en" xmlnsx="1"/>
<a xmlns="u" xmlns:n="u" b="1" n:b="2"><c xmlns=""/></a> → <a xmlns="u" xmlns:n="u" b="1" n:b="2"><c xmlns=""/></a>
<!DOCTYPE a PUBLIC "-//'x" 'y"'[]><a>&uuml;&LT;</a> → <a>ü&lt;</a>
<!DOCTYPE a SYSTEM "x" [<!ENTITY uuml "own">]><a b="&eacute;">&uuml;&other;</a> → <a b="é">own&amp;other;</a>
[<!ELEMENT a ( (b|c)+ , d? , (e) )*><!ELEMENT b ( #PCDATA | c )*><!ELEMENT c (#PCDATA)*>]<a/> → <a/>
[<!NOTATION n PUBLIC "x" ><!NOTATION m PUBLIC "x" "y"><!ENTITY e SYSTEM "x" NDATA n><!ATTLIST a>]<a/> → <a/>
[<!ATTLIST a b CDATA " 1 " c (1|y) " y " d ID #IMPLIED><!ATTLIST a b CDATA "2" e CDATA #FIXED "3">]<a d=" i  j&#9;"/> → <a d="i j&#9;" b=" 1 " c="y" e="3"/>
[<!ATTLIST a xmlns CDATA "u" b CDATA "1">]<a b="2"/> → <a xmlns="u" b="2"/>
[<!ENTITY e "1"><!ENTITY e "2"><!ENTITY lt "&#38;#60;"><!ENTITY unused "<&none;">]<a>&e;&lt;</a> → <a>1&lt;</a>
[<!ENTITY e "x&#60;b c='&f;'>&f;</b>y"><!ENTITY f '"&#38;#38;'>]<a>1&e;2</a> → <a>1x<b c="&quot;&amp;">"&amp;</b>y2</a>
[<!ENTITY e "x&#13;&#10;y">]<a b="&e;">&e;</a> → <a b="x  y">x&#13;⏎y</a>
[<!ENTITY e "<![CDATA[&f;]]>"><!ENTITY g "]]">]<a>&e;&g;></a> → <a>&amp;f;]]&gt;</a>
[<!ENTITY % x '&#37;z;'><!ENTITY % z '&#60;!ENTITY e "deep">'>%x;]<a>&e;</a> → <a>deep</a>
[<!ENTITY % x SYSTEM "x"><!ATTLIST a b CDATA "1">%x;<!ATTLIST a c CDATA "2">]<a/> → <a b="1"/>
[<!ENTITY e SYSTEM "Cargo.toml">]<a>&e;</a> → <a>&amp;e;</a>
"#;

const DTD: &str = r#"<?xml encoding="UTF-8"?>
    <!ENTITY % kind "CDATA"> <!ENTITY % common "b %kind; '1>'"> <!ENTITY % draft "IGNORE">
    <!ENTITY % outside SYSTEM "outside.ent"> %outside;
    <!ELEMENT a ANY> <!ATTLIST a %common;>
    <![ %draft; [ <!ENTITY e "draft"> <![INCLUDE[ not read ]]> ]]>
    <![INCLUDE[ <!ENTITY e "%kind;"> ]]>
    <!ENTITY f "external">"#;

fn document(line: &str) -> String {
    let root = line.find("]<a").or(line.rfind(']')).filter(|_| line.starts_with('['));
    root.map_or(line.to_owned(), |at| format!("<!DOCTYPE a {}>{}", &line[..=at], &line[at + 1..]))
}

#[test]
fn malformed_documents_are_refused() {
    for line in MALFORMED.trim().lines() {
        assert!(try_read(document(line)).is_err_and(|error| !error.is_limit()), "{line}");
    }
}

#[test]
fn well_formed_documents_are_read() {
    for line in WELL_FORMED.trim().lines() {
        let (text, expected) = line.split_once(" → ").unwrap();
        let found = written(&read(document(text))).replace('\n', "⏎");
        assert_eq!(found, expected);
    }
}

#[test]
fn damaged_declarations_are_refused_in_one_line_or_survive_writing() {
    let lines = WELL_FORMED.trim().lines().filter_map(|line| line.split(" → ").next());
    let lines: Vec<&str> = lines.chain(MALFORMED.trim().lines()).collect();
    for mut rng in seeds(20_000) {
        let text = document(pick(&mut rng, &lines));
        let dtd = damage(&mut rng, DTD);
        let (bytes, options) = match rng.u8(..4) {
            0 => (text.into_bytes(), ReadOptions::new().dtd(String::from_utf8_lossy(&dtd))),
            _ => (damage(&mut rng, &text), ReadOptions::new()),
        };
        match probxml_xml::read(&bytes, &options) {
            Ok(reading) => {
                let text = written(reading.document());
                assert_eq!(written(&read(&text)), text);
            }
            Err(error) => assert!(!error.message().contains(char::is_control), "{error}"),
        }
    }
}

#[test]
fn line_ends_are_normalised() {
    let text = "<!DOCTYPE a [<!ENTITY e 'e\r\n'>]><a b='1\r\n2\r3'>x\r\ny\r&e;<![CDATA[\r\n]]></a>";
    assert_eq!(written(&read(text)), "<a b=\"1 2 3\">x\ny\ne\n\n</a>");
}

#[test]
fn a_named_dtd_comes_after_the_internal_subset() {
    let text = b"<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY f 'internal'>]><a>&e; &f;</a>";
    let reading = probxml_xml::read(text, &ReadOptions::new().dtd(DTD).strict(true)).unwrap();
    assert_eq!(written(reading.document()), r#"<a b="1&gt;">CDATA internal</a>"#);
}

#[test]
fn an_entity_that_is_not_read_gets_one_warning() {
    let reading = try_read("<!DOCTYPE a SYSTEM 'a.dtd'>\n<a>&x; &y;</a>").unwrap();
    insta::assert_snapshot!(reading.warnings().join("\n"));
}

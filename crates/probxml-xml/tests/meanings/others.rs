//! EMMA, NLSML, pepXML, protXML, the user's rules, and the native namespace.

use probxml_xml::{Format, Remedy, Rule};

use crate::common::{auto, chances, floor, read, rule, said};

/// `<i a .5/>` is an interpretation, `<o>` a `one-of` and `<g>` a `group`.
fn emma(short: &str) -> String {
    let tag = |tag: &str| {
        let (slash, end) = (tag.starts_with('/'), if tag.ends_with("/>") { "/>" } else { ">" });
        let mut words = tag.trim_matches(['/', '>']).split(' ');
        let name = match words.next().unwrap() {
            "i" => "interpretation",
            "o" => "one-of",
            _ => "group",
        };
        let attributes =
            words.zip(["id", "confidence"]).map(|(value, name)| format!(" {name}='{value}'"));
        format!("<{}{name}{}{end}", if slash { "/" } else { "" }, attributes.collect::<String>())
    };
    format!("<emma>{}</emma>", short.split('<').skip(1).map(tag).collect::<String>())
}

#[test]
fn all_children_of_a_one_of_are_alternatives() {
    let cases = [
        ("<o><o x><i a .4/><i b .2/></o><i c .3/></o>", "x 0.6, a 0.4, b 0.2, c 0.3"),
        ("<o><i a/><i b .3/></o>", "a 0, b 0.3"),
        ("<o><i a/><g><i b/></g></o>", "a 1, b 0"),
        ("<o><g x><i a .5/><i b .4/></g><i c .3/></o>", "x 0.5, a 0.5, b 0.4, c 0.3"),
        ("<o><g x .6><i a .9/><i b .3/><i c/></g></o>", "x 0.6, a 0.6, b 0.3, c 0.6"),
        ("<o><o x .5><i a .6/><i b .4/></o><i c .5/></o>", "x 0.5, a 0.3, b 0.2, c 0.5"),
        ("<o><g><g><i a .4/></g></g><o><i b/><i c/></o></o>", "a 0.4, b 0, c 0"),
        ("<o><o><i a .9/></o><o><i b .3/></o></o>", "a 0.75, b 0.25"),
        // Outside every choice, the members' scores are used, or else the container's.
        ("<g x .5><i a .9/><i b .8/></g>", "x 1, a 0.9, b 0.8"),
        ("<o x .5><i a/><i b/></o>", "x 0.5, a 0.5, b 0"),
    ];
    for (short, expected) in cases {
        assert_eq!(chances(&emma(short), &auto()), expected, "{short}");
    }
    let nested = emma("<o><o><i a .4/><i b/></o><i c 0/></o>");
    assert_eq!(chances(&nested, &floor("0.1")), "a 0.4, b 0.1, c 0.1");
}

#[test]
fn an_application_s_group_is_not_emma_s() {
    let text = "<emma><interpretation confidence='.5'><group id='g' confidence='.1'/></interpretation></emma>";
    assert_eq!(chances(text, &auto()), "g 0.5");
    assert!(said(text, &auto()).contains("not used"));
}

#[test]
fn nlsml_is_ordered_best_first() {
    let result = |content: &str, second: &str| {
        let first = format!("<interpretation id='a'>{content}</interpretation>");
        chances(&format!("<result>{first}<interpretation id='b' {second}/></result>"), &auto())
    };
    assert_eq!(result("", "confidence='+40'"), "a 0, b 0.4");
    assert_eq!(result("<instance/>", ""), "a 1, b 0");
    // Nothing but two common words suggests the format.
    assert_eq!(result("", ""), "a 1, b 1");
}

#[test]
fn an_unscored_hit_gets_nothing_in_a_file_with_scores() {
    let text = "<msms_pipeline_analysis>\
        <spectrum_query><search_hit id='a'/></spectrum_query>\
        <spectrum_query>\
          <search_hit id='b'><peptideprophet_result probability='.2'/><interprophet_result probability='.7'/></search_hit>\
          <search_hit id='c'><peptideprophet_result probability='-3'/><s name='PEP' value='.25'/></search_hit>\
        </spectrum_query></msms_pipeline_analysis>";
    assert_eq!(chances(text, &auto()), "a 0, b 0.2, c 0");
    assert_eq!(chances(text, &floor("0.01")), "a 0.01, b 0.2, c 0.01");
    assert_eq!(chances(text, &auto().format(Format::IProphet)), "a 0, b 0.7, c 0");
    let percolator = rule("search_hit/s[@name='PEP']/@value,complement");
    assert_eq!(chances(text, &percolator), "a 0, b 0.2, c 0.75");
    let remarks = read(text, &auto()).scores().remarks();
    assert_eq!(remarks.last().unwrap().remedy(), Some(Remedy::ReadAs(Format::IProphet)));
    let unscored = "<msms_pipeline_analysis><search_hit id='a'/></msms_pipeline_analysis>";
    assert_eq!(chances(unscored, &auto()), "a 1");
    assert!(read(unscored, &auto()).scores().remarks()[1].is_warning());
}

#[test]
fn a_protein_and_its_group_each_keep_their_probability() {
    let group = |own: &str, second: &str| {
        let proteins = format!("<protein id='a' probability='.4'/><protein id='b' {second}/>");
        format!(
            "<protein_summary><protein_group id='g' {own}>{proteins}</protein_group></protein_summary>"
        )
    };
    assert_eq!(
        chances(&group("probability='.8'", "probability='.7'"), &auto()),
        "g 0.8, a 0.4, b 0.7"
    );
    assert_eq!(chances(&group("", ""), &auto()), "g 0.4, a 0.4, b 0");
    let rounded = group("probability='.999'", "probability='1'");
    assert_eq!(chances(&rounded, &auto()), "g 1, a 0.4, b 1");
    assert!(said(&rounded, &auto()).contains("1 group was raised"));
}

#[test]
fn rules_test_attributes_and_take_complements() {
    let text = "<r><m id='a' k='t'><v n='x,/[y]' s='10'/><v n='z' s='400'/></m><m id='b'><v n='x,/[y]' s='20'/></m></r>";
    let any = "m/v[@n=\"x,/[y]\"]/@s,scale=100,complement";
    assert_eq!(chances(text, &rule(any)), "a 0.9, b 0.8");
    assert_eq!(chances(text, &rule(&any.replace("m/", "*[@k]/"))), "a 0.9, b 1");
    for rule in [any, "a[@b][@c='\"']//d/text(),exclusive,missing=0,ordered"] {
        assert_eq!(rule.parse::<Rule>().unwrap().to_string(), rule);
    }
    for wrong in ["a[b]/@s", "a[@b=c]/@s", "a[@b='c/@s", "a/@s,ordered", "*/@s,missing=0"] {
        assert!(wrong.parse::<Rule>().is_err(), "{wrong}");
    }
    let typo = "a/@s,compliment".parse::<Rule>().unwrap_err().to_string();
    assert!(typo.contains("but complement is"), "{typo}");
}

#[test]
fn a_rule_says_what_a_missing_score_means() {
    let text =
        "<r><g><m id='a' s='.5'/><m id='b'/><x id='x'/></g><g><m id='c'/><m id='d'/></g></r>";
    let cases = [
        ("m/@s", "a 0.5, b 1, x 1, c 1, d 1"),
        ("m/@s,missing=0", "a 0.5, b 0, x 1, c 0, d 0"),
        ("m/@s,exclusive", "a 0.5, b 0, x 1, c 1, d 1"),
        ("m/@s,exclusive,ordered", "a 0.5, b 0, x 1, c 1, d 0"),
        ("m/@s,exclusive,missing=0", "a 0.5, b 0, x 1, c 0, d 0"),
        ("*/@s,exclusive", "a 0.5, b 1, x 1, c 1, d 1"),
        ("m/@other,missing=0", "a 1, b 1, x 1, c 1, d 1"),
    ];
    for (written, expected) in cases {
        assert_eq!(chances(text, &rule(written)), expected, "{written}");
    }
    assert!(
        said(text, &rule("m/@s")).starts_with("3 of 4 elements under the rule m/@s have no score")
    );
}

#[test]
fn a_mistyped_namespace_is_an_error() {
    let with = |uri: &str, content: &str| {
        probxml_xml::read(format!("<r xmlns:p='{uri}'>{content}</r>").as_bytes(), &auto())
    };
    let choice = "<p:mux><a p:prob='0.5'/></p:mux>";
    for uri in ["urn:probxml", "URN:ProbXML:1", "urn:probxml:1 ", "urn:prob-xml:1", "urn:probxml/1"]
    {
        assert!(with(uri, "").unwrap_err().message().contains("urn:probxml:1"), "{uri}");
    }
    for uri in ["urn:porbxml:1", "urn:probxm:1", "probxml", "https://probxml.example/1"] {
        assert!(with(uri, choice).unwrap_err().message().contains("urn:probxml:1"), "{uri}");
        assert!(with(uri, "<p:note/>").is_ok(), "{uri}");
    }
    assert!(with("urn:audio", choice).is_ok());
}

#[test]
fn numbers_in_queries_may_have_a_plus_sign() {
    let document = read("<r><a d='+0.5'/><a d='-0.5'/><a d='++1'/></r>", &auto()).into_document();
    let evaluator = probxml_eval::Evaluator::new(&"//a[@d > 0]".parse().unwrap()).unwrap();
    let answers = evaluator.answers(&document, &probxml_eval::Options::new()).unwrap();
    assert_eq!(answers.iter().map(|a| document.path(a.0)).collect::<Vec<_>>(), ["/r[1]/a[1]"]);
}

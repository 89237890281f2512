//! Small random files of each format, with some scores missing.

use fastrand::Rng;

pub(crate) const FORMATS: [fn(&mut Rng) -> String; 6] = [alto, page, hocr, emma, pepxml, protxml];

/// An attribute with a score in tenths, or now and then nothing.
fn score(rng: &mut Rng, name: &str) -> String {
    match rng.u8(..14) {
        tenths @ 0..=10 => format!(" {name}='{}'", f64::from(tenths) / 10.0),
        _ => String::new(),
    }
}

/// Up to `most` pieces, with blanks and other nodes between some.
fn several(rng: &mut Rng, most: usize, mut piece: impl FnMut(&mut Rng) -> String) -> String {
    let between = ["", "", " ", "\n", " <x><y>t</y></x> "];
    (0..rng.usize(1..=most)).map(|_| piece(rng) + between[rng.usize(..between.len())]).collect()
}

pub(crate) fn alto(rng: &mut Rng) -> String {
    let word = |rng: &mut Rng| {
        format!("<String{}><Glyph{}/></String>", score(rng, "WC"), score(rng, "GC"))
    };
    let lines = several(rng, 3, |rng| format!("<TextLine>{}</TextLine>", several(rng, 2, word)));
    format!(
        "<alto><x><y>t</y></x><x><softwareName>tesseract 5.0.1</softwareName></x>{lines}</alto>"
    )
}

pub(crate) fn page(rng: &mut Rng) -> String {
    let reading = |rng: &mut Rng| {
        let index = if rng.bool() { format!(" index='{}'", rng.u8(..3)) } else { String::new() };
        format!("<TextEquiv{index}{}><Unicode>u</Unicode></TextEquiv>", score(rng, "conf"))
    };
    let word = |rng: &mut Rng| {
        format!("<Word><x><y{}/></x>{}</Word>", score(rng, "conf"), several(rng, 3, reading))
    };
    format!(
        "<PcGts><TextLine>{}{}</TextLine></PcGts>",
        several(rng, 2, word),
        several(rng, 2, reading)
    )
}

pub(crate) fn hocr(rng: &mut Rng) -> String {
    fn span(rng: &mut Rng, class: &str, content: String) -> String {
        let title =
            if rng.u8(..3) > 0 { format!("x_wconf {}", rng.u8(..=10) * 10) } else { String::new() };
        format!("<span class='{class}' title='{title}'>{content}</span>")
    }
    fn alternatives(rng: &mut Rng, depth: usize) -> String {
        let mut names = std::iter::once("ins").chain(std::iter::repeat("del"));
        let all = several(rng, 3, |rng| {
            let (name, title) = (names.next().unwrap(), ["", "nlp 0.9", "nlp 2"][rng.usize(..3)]);
            let content = if depth > 0 && rng.u8(..4) == 0 {
                alternatives(rng, depth - 1)
            } else {
                "r".into()
            };
            format!("<{name} title='{title}'>{content}</{name}>")
        });
        format!("<span class='alternatives'>{all}</span>")
    }
    let word = |rng: &mut Rng| {
        let content = if rng.u8(..3) == 0 { alternatives(rng, 1) } else { "w".into() };
        span(rng, "ocrx_word", content)
    };
    let lines = several(rng, 2, |rng| {
        let words = several(rng, 2, word);
        span(rng, "ocr_line", words)
    });
    format!("<html>{}</html>", span(rng, "ocr_page", lines))
}

pub(crate) fn emma(rng: &mut Rng) -> String {
    fn node(rng: &mut Rng, depth: usize) -> String {
        if depth == 0 || rng.u8(..4) == 0 {
            return format!(
                "<interpretation{}><w>t</w></interpretation>",
                score(rng, "confidence")
            );
        }
        let name = ["one-of", "one-of", "group", "sequence"][rng.usize(..4)];
        let own = if rng.u8(..3) == 0 { score(rng, "confidence") } else { String::new() };
        format!("<{name}{own}>{}</{name}>", several(rng, 2, |rng| node(rng, depth - 1)))
    }
    format!("<emma>{}</emma>", node(rng, 3))
}

pub(crate) fn pepxml(rng: &mut Rng) -> String {
    let hits = several(rng, 5, |rng| {
        let (first, second) = (score(rng, "probability"), score(rng, "probability"));
        format!(
            "<q><search_hit><x><peptideprophet_result{first}/></x><x><interprophet_result{second}/></x></search_hit></q>"
        )
    });
    format!("<msms_pipeline_analysis>{hits}</msms_pipeline_analysis>")
}

pub(crate) fn protxml(rng: &mut Rng) -> String {
    let protein = |rng: &mut Rng| format!("<protein{}/>", score(rng, "probability"));
    let groups = several(rng, 2, |rng| {
        format!(
            "<protein_group{}>{}</protein_group>",
            score(rng, "probability"),
            several(rng, 3, protein)
        )
    });
    format!("<protein_summary>{groups}</protein_summary>")
}

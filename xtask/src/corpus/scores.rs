//! Small files in the scored formats, with the probabilities that their scores mean.

use serde_json::{Value, json};

/// A file's name and content.
struct File(&'static str, String);

/// The arguments of `probxml query`, and the probabilities that it prints.
struct Case(Value);

impl File {
    fn case(&self, name: &str, arguments: &[&str], probabilities: &[f64]) -> Case {
        Case(json!({
            "name": name,
            "file": self.0,
            "content": self.1,
            "args": ([&["query"], arguments].concat()),
            "probabilities": probabilities,
            "says": null,
            "exit": 0,
        }))
    }
}

impl Case {
    fn says(mut self, text: &str) -> Case {
        self.0["says"] = text.into();
        self
    }

    fn refused(mut self, text: &str) -> Case {
        self.0["exit"] = 2.into();
        self.says(text)
    }
}

pub(super) fn cases() -> Vec<Value> {
    let all = [alto(), page(), hocr(), speech(), proteomics(), rules()];
    all.into_iter().flatten().map(|case| case.0).collect()
}

#[rustfmt::skip]
fn alto() -> Vec<Case> {
    let file = |description: &str, scores: [&str; 2]| File("page.xml", format!(
        "<alto xmlns='http://www.loc.gov/standards/alto/ns-v4#'>{description}<Layout><Page><TextLine>\
         <String CONTENT='mill' WC='{}'/><SP/><String CONTENT='lane' WC='{}'/>\
         </TextLine></Page></Layout></alto>", scores[0], scores[1]));
    let line = file("", ["0.8", "0.35"]);
    let tesseract = "<Description><OCRProcessing><ocrProcessingStep><processingSoftware>\
        <softwareName>tesseract 5.3.0</softwareName>\
        </processingSoftware></ocrProcessingStep></OCRProcessing></Description>";
    vec![
        line.case("ALTO words have their WC", &["//String"], &[0.8, 0.35]).says("ALTO"),
        // 0.8 × 0.35, and 1 − 0.2 × 0.65.
        line.case("two words are independent", &["//TextLine[*/@CONTENT='mill'][*/@CONTENT='lane']"], &[0.28]),
        line.case("so either may be there", &["//TextLine[String]"], &[0.87]),
        line.case("scores can be turned off", &["//String", "--as", "plain"], &[1.0, 1.0]),
        line.case("a floor raises only what is below it", &["//String", "--floor", "0.5"], &[0.8, 0.5]),
        file("", ["0.8", "0"]).case("a word that cannot be found is mentioned", &["//String"], &[0.8]).says("--floor"),
        file("", ["80", "35"]).case("percentages are not guessed", &["//String"], &[]).refused("80"),
        file("", ["80", "35"]).case("but can be declared", &["//String", "--scale", "100"], &[0.8, 0.35]),
        file("", ["0,8", "0.35"]).case("a decimal comma is no number", &["//String"], &[]).refused("0,8"),
        file(tesseract, ["0.4", "0.40"]).case("Tesseract's 0.4 is 4%", &["//String"], &[0.4, 0.04]).says("Tesseract"),
    ]
}

#[rustfmt::skip]
fn page() -> Vec<Case> {
    let file = |attributes: [&str; 2]| File("page.xml", format!(
        "<PcGts xmlns='http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15'><Page><TextLine>\
         <TextEquiv index='1' {}><Unicode>Anna</Unicode></TextEquiv>\
         <TextEquiv index='2' {}><Unicode>Arma</Unicode></TextEquiv>\
         </TextLine></Page></PcGts>", attributes[0], attributes[1]));
    let scored = file(["conf='0.65'", "conf='0.15'"]);
    let overfull = file(["conf='0.9'", "conf='0.6'"]);
    vec![
        scored.case("the readings of a line add up", &["//TextLine[TextEquiv]"], &[0.8]),
        scored.case("and never share a world", &["//TextLine[.//Unicode='Anna'][.//Unicode='Arma']"], &[]),
        // Each is divided by 1.5.
        overfull.case("readings above 1 are scaled", &["//Unicode"], &[0.6, 0.4]).says("warning"),
        overfull.case("or refused", &["//Unicode", "--strict"], &[]).refused("error"),
        file(["", ""]).case("without scores the first reading stands", &["//Unicode[.='Anna']"], &[1.0]),
        file(["conf='0.65'", ""]).case("a reading without a score beats none", &["//Unicode"], &[0.65]),
    ]
}

#[rustfmt::skip]
fn hocr() -> Vec<Case> {
    let words = "<span class='ocrx_word' title='bbox 0 0 9 9; x_wconf 91'>salt</span> \
                 <span class='ocrx_word' title='x_wconf 44; bbox 10 0 19 9'>marsh</span>";
    let file = |line: &str, rest: &str| File("page.hocr", format!(
        "<html><body><div class='ocr_page'><span class='ocr_line' title='{line}'>{words}</span>{rest}</div></body></html>"));
    let query = &["//*[@class='ocrx_word']"];
    vec![
        file("bbox 0 0 19 9", "").case("x_wconf is a percentage", query, &[0.91, 0.44]),
        file("x_wconf 67", "").case("the line's mean does not count again", query, &[0.91, 0.44]),
        file("bbox 0 0 19 9", "<br><p>&nbsp;").case("unclosed tags are read as HTML", query, &[0.91, 0.44]),
    ]
}

#[rustfmt::skip]
fn speech() -> Vec<Case> {
    let emma = |container: &str| File("heard.xml", format!(
        "<e:emma xmlns:e='http://www.w3.org/2003/04/emma'><e:{container}>\
         <e:interpretation e:confidence='0.45'><to>Bern</to></e:interpretation>\
         <e:interpretation e:confidence='0.4'><to>Bonn</to></e:interpretation>\
         </e:{container}></e:emma>"));
    let both = &["//emma[.//to='Bern'][.//to='Bonn']"];
    let nlsml = File("heard.xml", "<result><interpretation confidence='62'><input>nine</input></interpretation>\
        <interpretation confidence='21'><input>five</input></interpretation></result>".into());
    vec![
        emma("one-of").case("a one-of keeps at most one", both, &[]),
        emma("one-of").case("so its readings add up", &["//emma[.//to]"], &[0.85]),
        // 0.45 × 0.4.
        emma("sequence").case("a sequence may keep both", both, &[0.18]),
        nlsml.case("MRCP 1 counts to 100", &["//input"], &[0.62, 0.21]),
    ]
}

#[rustfmt::skip]
fn proteomics() -> Vec<Case> {
    let peptides = File("run.pep.xml", "<msms_pipeline_analysis><spectrum_query><search_result>\
        <search_hit hit_rank='1' peptide='LVK' massdiff='+1.5e-2'>\
        <analysis_result><peptideprophet_result probability='0.83'/></analysis_result>\
        <analysis_result><interprophet_result probability='0.94'/></analysis_result></search_hit>\
        <search_hit hit_rank='2' peptide='VLK' massdiff='-0.3'/>\
        </search_result></spectrum_query></msms_pipeline_analysis>".into());
    let proteins = File("run.prot.xml", "<protein_summary><protein_group probability='0.96'>\
        <protein protein_name='first' probability='0.72'/><protein protein_name='second' probability='0.48'/>\
        </protein_group></protein_summary>".into());
    vec![
        peptides.case("only the scored hit is an answer", &["//search_hit"], &[0.83]),
        peptides.case("iProphet on request", &["//search_hit", "--as", "iprophet"], &[0.94]),
        peptides.case("a signed mass is a number", &["//search_hit[@massdiff>0.01]"], &[0.83]),
        proteins.case("a group and its proteins keep their own", &["//protein_group | //protein"], &[0.96, 0.72, 0.48]),
    ]
}

#[rustfmt::skip]
fn rules() -> Vec<Case> {
    let tags = File("tags.xml", "<photo><tag score='0.25'><cost>0.125</cost><p kind='a' v='0.9'/><p kind='b' v='0.6'/></tag>\
        <tag score='0.5'><cost>0.75</cost><p kind='b' v='0.3'/></tag></photo>".into());
    let imprecise = File("merged.xml", "<book><prob><poss prob='0.35'><tel>1</tel></poss>\
        <poss prob='0.65'><tel>2</tel><fax/></poss></prob></book>".into());
    vec![
        // 1 − 0.75 × 0.5, and 0.25 + 0.5.
        tags.case("a rule's elements are independent", &["photo[tag]", "--rule", "tag/@score"], &[0.625]),
        tags.case("or exclusive", &["photo[tag]", "--rule", "tag/@score,exclusive"], &[0.75]),
        tags.case("a chance of being wrong", &["//tag", "--rule", "tag/cost/text(),complement"], &[0.875, 0.25]),
        tags.case("one score among several", &["//tag", "--rule", "tag/p[@kind=\"b\"]/@v"], &[0.6, 0.3]),
        imprecise.case("a possibility keeps its children together", &["book[tel='2'][fax]"], &[0.65]),
    ]
}

//! Flags that several commands share.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use probxml::rewrite::{self, Strategy};
use probxml::{Document, Fraction, QueryOptions, ReadOptions, Sources, ViewKind};

use crate::output;
use crate::terminal::{self, Progress};

#[derive(Args)]
#[command(next_help_heading = "Reading XML")]
pub(crate) struct Reading {
    /// Read as this format: auto, plain, native, alto, page, hocr, emma, nlsml, pepxml, iprophet, protxml or imprecise
    #[arg(long = "as", value_name = "FORMAT")]
    read_as: Option<String>,
    /// Say which elements are uncertain and where their score is, as in word/@conf; may be repeated
    #[arg(long, value_name = "RULE")]
    rule: Vec<String>,
    /// The score that means certain, such as 100
    #[arg(long, value_name = "MAX", allow_hyphen_values = true)]
    scale: Option<String>,
    /// Count a score below P as P, so that what is scored 0 can still be an answer
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    floor: Option<String>,
    /// Refuse faulty input instead of mending it, such as exclusive scores that sum above 1
    #[arg(long)]
    strict: bool,
    /// Take entities and attribute defaults from this DTD; no other is ever opened
    #[arg(long, value_name = "FILE")]
    dtd: Option<PathBuf>,
    /// Read in this encoding, whatever the document declares
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Read OCR or speech output as its transcript: pages, lines and words, the same for every format
    #[arg(long)]
    transcript: bool,
    /// Take probabilities from this model, made by `calibrate`; one for OCR implies --transcript
    #[cfg(feature = "search")]
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
}

impl Reading {
    /// The files and folders, with `-` for standard input.
    pub(crate) fn sources(&self, files: &[PathBuf]) -> Result<Sources> {
        let mut options = self.rule.iter().fold(ReadOptions::new(), |all, rule| all.rule(rule));
        options = self.read_as.iter().fold(options, |all, format| all.format(format));
        options = self.scale.iter().fold(options, |all, scale| all.scale(scale));
        options = self.floor.iter().fold(options, |all, floor| all.floor(floor));
        options = self.encoding.iter().fold(options, |all, name| all.encoding(name));
        options = self.dtd.iter().try_fold(options, ReadOptions::dtd)?;
        #[cfg(feature = "search")]
        let options = self.model.iter().try_fold(options, ReadOptions::model_file)?;
        let sources =
            Sources::new().read_options(options.strict(self.strict).transcript(self.transcript));
        files.iter().try_fold(sources, |sources, file| {
            Ok(if file == "-" { sources.bytes("-", read(file)?) } else { sources.path(file) })
        })
    }

    /// The flags, as they would be typed.
    pub(crate) fn words(&self) -> Vec<OsString> {
        let valued =
            |flag: &str, value: &OsStr| [format!("--{flag}=").as_ref(), value].join(OsStr::new(""));
        let texts = [
            ("as", &self.read_as),
            ("scale", &self.scale),
            ("floor", &self.floor),
            ("encoding", &self.encoding),
        ];
        let texts = texts.into_iter().filter_map(|(flag, text)| Some((flag, text.as_ref()?)));
        (texts.chain(self.rule.iter().map(|rule| ("rule", rule))))
            .map(|(flag, text)| valued(flag, text.as_ref()))
            .chain(self.dtd.iter().map(|path| valued("dtd", path.as_os_str())))
            .chain(self.model().map(|path| valued("model", path.as_os_str())))
            .chain(self.strict.then(|| "--strict".into()))
            .chain(self.transcript.then(|| "--transcript".into()))
            .collect()
    }

    pub(crate) fn encoding(&self) -> Option<&str> {
        self.encoding.as_deref()
    }

    fn model(&self) -> Option<&PathBuf> {
        #[cfg(feature = "search")]
        return self.model.as_ref();
        #[cfg(not(feature = "search"))]
        None
    }

    /// Fails if writing to `output` would destroy the DTD or the model.
    pub(crate) fn spare_inputs(&self, output: &Path) -> Result<()> {
        self.dtd.iter().chain(self.model()).try_for_each(|input| output::spare(input, output))
    }

    /// Reads one document whole, and passes on what the reading said.
    pub(crate) fn document(&self, file: &Path) -> Result<Document> {
        let sources = self.sources(&[file.to_owned()])?;
        let document = Progress::during("reading", |_| sources.open())?;
        terminal::say_notes(document.notes());
        Ok(document)
    }
}

fn read(file: &Path) -> Result<Vec<u8>> {
    if file != "-" {
        return std::fs::read(file).with_context(|| format!("{}: cannot read it", file.display()));
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    Ok(bytes)
}

/// Parses each line of a text file, but for blank lines and `#` comments.
///
/// The file is decoded as a document is. `encoding` applies only if it is not UTF-8, since the flag
/// may be meant for the documents alone.
pub(crate) fn parse_lines<T>(
    file: &Path,
    encoding: Option<&str>,
    mut parse: impl FnMut(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let bytes = read(file)?;
    let named = encoding.map(str::parse).transpose().context("--encoding")?;
    let decoded = probxml::xml::decode(&bytes).or_else(|error| match named {
        Some(encoding) => probxml::xml::decode_as(&bytes, encoding),
        None => Err(error),
    });
    let text = decoded.map_err(probxml::Error::from).with_context(|| file.display().to_string())?;
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(str::trim).zip(1..);
    (lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')))
        .map(|(line, number)| parse(line).with_context(|| format!("{}:{number}", file.display())))
        .collect()
}

pub(crate) fn probability(text: &str) -> Result<Fraction> {
    let probability: Fraction = text.parse()?;
    ensure!(probability <= Fraction::ONE, "it is above 1");
    Ok(probability)
}

#[derive(Args)]
pub(crate) struct Prefixes {
    /// Bind a namespace prefix of the query [default: as the document does]; may be repeated
    #[arg(long, value_name = "PREFIX=URI", value_parser = binding)]
    ns: Vec<(String, String)>,
}

fn binding(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((prefix, uri)) if !prefix.is_empty() && !uri.contains(['{', '}']) => {
            Ok((prefix.into(), uri.into()))
        }
        _ => bail!("expected PREFIX=URI"),
    }
}

impl Prefixes {
    pub(crate) fn options(&self) -> QueryOptions {
        self.ns.iter().fold(QueryOptions::new(), |all, (prefix, uri)| all.namespace(prefix, uri))
    }
}

#[derive(Args)]
pub(crate) struct Evaluation {
    /// Compute exact fractions
    #[arg(long)]
    pub(crate) exact: bool,
    /// Take as evidence that this query has an answer, or with not(…) none; may be repeated
    #[arg(long, value_name = "XPATH")]
    pub(crate) given: Vec<String>,
    #[command(flatten)]
    prefixes: Prefixes,
    #[command(flatten)]
    budget: StateBudget,
}

#[derive(Args)]
pub(crate) struct StateBudget {
    /// The work that exact evaluation may do, in states at one node [default: 16384]
    #[arg(long, value_name = "N")]
    pub(crate) state_budget: Option<usize>,
}

impl Evaluation {
    pub(crate) fn options(&self) -> QueryOptions {
        let options =
            self.given.iter().fold(self.prefixes.options(), |all, given| all.given(given));
        self.budget
            .state_budget
            .into_iter()
            .fold(options.exact(self.exact), QueryOptions::state_budget)
    }
}

#[derive(Args)]
pub(crate) struct Planning {
    /// Which plans over views to look for: cheapest, single (one view), or independent (views whose probabilities multiply)
    #[arg(long, value_name = "NAME", default_value = "cheapest")]
    strategy: Strategy,
    /// The most steps that planning over views may take before it gives up [default: 20000000]
    #[arg(long, value_name = "STEPS")]
    budget: Option<u64>,
}

impl Planning {
    pub(crate) fn options(&self) -> rewrite::Options {
        self.budget
            .into_iter()
            .fold(rewrite::Options::new().strategy(self.strategy), rewrite::Options::budget)
    }
}

#[derive(Args)]
pub(crate) struct Kind {
    /// Views without the ids and paths of their source; they are never combined with others
    #[arg(long, conflicts_with = "provenance")]
    copy: bool,
    /// Views that keep the choices behind their results; they are larger, and answer more queries
    #[arg(long)]
    provenance: bool,
}

impl Kind {
    /// `None` if neither flag is given.
    pub(crate) fn chosen(&self) -> Option<ViewKind> {
        self.copy.then_some(ViewKind::Copy).or(self.provenance.then_some(ViewKind::Provenance))
    }
}

/// The form of a report.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Style {
    /// For people
    #[value(alias = "table")]
    Text,
    /// For programs
    #[value(alias = "jsonl")]
    Json,
}

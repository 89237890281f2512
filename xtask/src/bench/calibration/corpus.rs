//! The two collections. Each is a folder with `alto/`, `hocr/` and `truth/`, and a file for each book.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use super::measure::PageId;
use crate::workspace;

/// One page for each line.
const ENGLISH: &str = include_str!("english.txt");
/// Fonts in turn, each at a resolution so low that Tesseract misreads about one word in five.
const FONTS: [(&str, u32); 3] =
    [("Liberation Serif", 112), ("DejaVu Serif", 88), ("Liberation Sans", 98)];

pub(super) struct Corpus {
    folder: PathBuf,
    pub(super) books: Vec<String>,
    pub(super) truth: Vec<(PageId, String)>,
    /// The recogniser's own text.
    pub(super) plain: Vec<(PageId, String)>,
}

impl Corpus {
    fn open(folder: &Path) -> Result<Corpus> {
        let names = fs::read_dir(folder.join("truth"))?.flatten().map(|entry| entry.file_name());
        let mut books: Vec<String> = names
            .filter_map(|name| Some(name.to_str()?.strip_suffix(".gt.txt")?.to_owned()))
            .collect();
        books.sort();
        let (mut truth, mut plain) = (Vec::new(), Vec::new());
        for (book, name) in books.iter().enumerate() {
            let text = fs::read_to_string(folder.join(format!("truth/{name}.gt.txt")))?;
            truth.extend(
                text.split('\u{C}').enumerate().map(|(page, text)| ((book, page), text.to_owned())),
            );
            let xml = fs::read_to_string(folder.join(format!("alto/{name}.xml")))?;
            let alto = roxmltree::Document::parse(&xml)?;
            for (page, node) in
                alto.descendants().filter(|node| node.has_tag_name("Page")).enumerate()
            {
                let parts = node.descendants().map(|own| match own.attribute("CONTENT") {
                    Some(word) => format!(" {word}"),
                    None => if own.has_tag_name("TextLine") { "\n" } else { "" }.to_owned(),
                });
                plain.push(((book, page), parts.collect()));
            }
        }
        Ok(Corpus { folder: folder.to_owned(), books, truth, plain })
    }

    /// The file of a book in the format `alto` or `hocr`.
    pub(super) fn file(&self, format: &str, book: usize) -> PathBuf {
        let extension = if format == "alto" { "xml" } else { "hocr" };
        self.folder.join(format!("{format}/{}.{extension}", self.books[book]))
    }

    pub(super) fn unpack(archive: &Path, folder: &Path) -> Result<Corpus> {
        fs::create_dir_all(folder)?;
        workspace::run(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(folder))?;
        Corpus::open(folder)
    }

    /// Prints the English text badly and lets Tesseract read it. Also returns the seconds that
    /// Tesseract took. `None` if it is not installed.
    pub(super) fn english(folder: &Path) -> Result<Option<(Corpus, f64)>> {
        if ["text2image", "tesseract"]
            .iter()
            .any(|tool| Command::new(tool).arg("--version").output().is_err())
        {
            return Ok(None);
        }
        for part in ["alto", "hocr", "truth"] {
            fs::create_dir_all(folder.join(part))?;
        }
        let mut seconds = 0.0;
        for (number, (text, (font, resolution))) in
            ENGLISH.lines().zip(FONTS.iter().cycle()).enumerate()
        {
            let name = format!("page{:02}", number + 1);
            let truth = format!("truth/{name}.gt.txt");
            fs::write(folder.join(&truth), format!("{text}\n"))?;
            let side = (5 * resolution).to_string();
            let mut print = Command::new("text2image");
            print.args(["--text", &truth, "--outputbase", &name, "--font", font, "--ptsize", "10"]);
            print.args([
                "--resolution",
                &resolution.to_string(),
                "--xsize",
                &side,
                "--ysize",
                &side,
            ]);
            print.args([
                "--margin",
                "20",
                "--leading",
                "4",
                "--degrade_image",
                "--rotate_image=false",
            ]);
            print.args(["--fonts_dir", "/usr/share/fonts", "--fontconfig_tmpdir", "."]);
            workspace::output(print.current_dir(folder))
                .context("this needs the Liberation and DejaVu fonts")?;
            let (mut read, start) = (Command::new("tesseract"), Instant::now());
            read.args([
                &format!("{name}.tif"),
                &name,
                "-l",
                "eng",
                "--psm",
                "6",
                "-c",
                "lstm_choice_mode=2",
                "hocr",
                "alto",
            ]);
            workspace::output(read.current_dir(folder).env("OMP_THREAD_LIMIT", "1"))?;
            seconds += start.elapsed().as_secs_f64();
            for (format, file) in
                [("alto", format!("{name}.xml")), ("hocr", format!("{name}.hocr"))]
            {
                fs::rename(folder.join(&file), folder.join(format).join(file))?;
            }
        }
        Ok(Some((Corpus::open(folder)?, seconds)))
    }

    /// Tesseract's seconds for each line, from the scans that come with the collection. `None` if
    /// it cannot read Fraktur here.
    pub(super) fn seconds_for_a_scanned_line(&self) -> Result<Option<f64>> {
        let books = fs::read_dir(self.folder.join("images")).into_iter().flatten().flatten();
        let scans =
            books.flat_map(|book| fs::read_dir(book.path()).into_iter().flatten().flatten());
        let scans: Vec<String> = scans.map(|scan| scan.path().display().to_string()).collect();
        fs::write(self.folder.join("scans.txt"), scans.join("\n"))?;
        let (mut read, start) = (Command::new("tesseract"), Instant::now());
        read.args([
            "scans.txt",
            "scans",
            "-l",
            "frk",
            "--psm",
            "13",
            "-c",
            "lstm_choice_mode=2",
            "hocr",
        ]);
        let is_read =
            workspace::output(read.current_dir(&self.folder).env("OMP_THREAD_LIMIT", "1")).is_ok();
        Ok((is_read && !scans.is_empty())
            .then(|| start.elapsed().as_secs_f64() / scans.len() as f64))
    }
}

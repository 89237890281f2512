//! The canvas of each page: a library's own where a table gives one, and else ours.

use std::collections::HashMap;
use std::path::Path;

use super::Addresses;
use crate::ServeError;
use crate::catalogue::Listing;
use crate::pictures::Picture;
use crate::site::Visit;

const COLUMNS: [&str; 5] = ["file", "page", "canvas", "width", "height"];

pub(super) struct Canvas {
    pub(super) id: String,
    pub(super) size: (u32, u32),
    pub(super) warning: Option<String>,
}

/// A canvas of the table. Without a size, it has that of its page.
struct Given {
    id: String,
    size: Option<(u32, u32)>,
}

/// By document and page.
#[derive(Default)]
pub(crate) struct Canvases(HashMap<(String, usize), Given>);

impl Canvases {
    pub(crate) fn read(table: &Path, listing: &Listing) -> Result<Self, ServeError> {
        let wrong = |line: Option<u64>, reason: &dyn std::fmt::Display| {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            ServeError::Argument(format!("{}{line}: {reason}", table.display()))
        };
        let bytes =
            std::fs::read(table).map_err(|e| wrong(None, &format!("cannot read it: {e}")))?;
        let text = probxml::xml::decode(&bytes).map_err(|error| wrong(None, &error))?;
        // Spreadsheets save with whichever of these suits their language.
        let delimiter = text.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).flexible(true).trim(csv::Trim::All);
        let mut reader = reader.from_reader(text.as_bytes());
        let header = reader.headers().map_err(|error| wrong(Some(1), &error))?;
        let columns =
            COLUMNS.map(|name| header.iter().position(|own| own.eq_ignore_ascii_case(name)));
        if columns[0].is_none() || columns[2].is_none() {
            return Err(wrong(Some(1), &"the header must name the columns file and canvas"));
        }
        let (names, mut canvases) = (Names::new(listing), HashMap::new());
        for row in reader.records() {
            let row = row.map_err(|error| wrong(None, &error))?;
            let line = row.position().map(csv::Position::line);
            let cells = columns.map(|column| column.and_then(|n| row.get(n)).unwrap_or_default());
            if cells.iter().all(|cell| cell.is_empty()) {
                continue;
            }
            let (page, canvas) = parse_row(cells, &names).map_err(|reason| wrong(line, &reason))?;
            if canvases.insert(page, canvas).is_some() {
                return Err(wrong(line, &"this page has a canvas already"));
            }
        }
        Ok(Canvases(canvases))
    }

    pub(super) fn of(
        &self,
        visit: &Visit<'_>,
        file: &str,
        page: usize,
        picture: &Picture,
    ) -> Canvas {
        let given = self.0.get(&(file.to_owned(), page));
        let size = given.and_then(|given| given.size);
        let problem = match given {
            None if !self.0.is_empty() => Some(
                "the table of canvases lacks it, so a library's manifest will not show its hits",
            ),
            _ if size.is_some_and(|size| !picture.fits(size)) => Some(
                "its canvas has other proportions than the page, or those are not known, so the boxes may be misplaced",
            ),
            _ => None,
        };
        let warning = problem.map(|problem| format!("warning: {file}, page {page}: {problem}"));
        warning.iter().for_each(|warning| visit.site.warn(warning));
        let own_id = || Addresses::new(&visit.base, Some(file)).canvas(page);
        let id = given.map_or_else(own_id, |given| given.id.clone());
        Canvas { id, size: size.unwrap_or(picture.size()), warning }
    }
}

type Row = ((String, usize), Given);

fn parse_row([file, page, id, width, height]: [&str; 5], names: &Names<'_>) -> Result<Row, String> {
    let number = |name: &str, cell: &str| match cell.parse::<u32>() {
        _ if cell.is_empty() => Ok(None),
        Ok(number @ 1..) => Ok(Some(number)),
        _ => Err(format!("the {name} must be a whole number from 1, not `{cell}`")),
    };
    let size = match (number("width", width)?, number("height", height)?) {
        (Some(_), None) | (None, Some(_)) => return Err("give both width and height".to_owned()),
        (width, height) => width.zip(height),
    };
    if !(id.starts_with("http://") || id.starts_with("https://")) || id.contains(['#', ' ']) {
        return Err(format!("the canvas must be a web address without a #, not `{id}`"));
    }
    let page = number("page", page)?.unwrap_or(1) as usize;
    Ok(((names.find(file)?.to_owned(), page), Given { id: id.to_owned(), size }))
}

/// The documents by each ending of their names that begins after a `/`. `None` if several have it.
struct Names<'a>(HashMap<&'a str, Option<&'a str>>);

impl<'a> Names<'a> {
    fn new(listing: &'a Listing) -> Self {
        let (names, mut endings) = (listing.documents().iter().map(|d| d.name()), HashMap::new());
        for name in names.clone() {
            for (cut, _) in name.match_indices('/') {
                endings.entry(&name[cut + 1..]).and_modify(|own| *own = None).or_insert(Some(name));
            }
        }
        endings.extend(names.map(|name| (name, Some(name))));
        Names(endings)
    }

    fn find(&self, file: &str) -> Result<&'a str, String> {
        let found = self.0.get(file).ok_or_else(|| format!("no document `{file}` is served"))?;
        found.ok_or_else(|| format!("several documents are called `{file}`; give its folder too"))
    }
}

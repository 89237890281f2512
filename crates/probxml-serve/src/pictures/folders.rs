//! Finding the file of a page's scan, and nothing but such a file.
//!
//! A document names its scan, and a document may come from anyone. So a name is only a suggestion:
//! the file must end like an image, and must lie below an allowed folder once links are followed.

use std::path::{Path, PathBuf};

use super::Layout;
use crate::ServeError;

const IMAGE_ENDINGS: [&str; 5] = ["png", "jpg", "jpeg", "tif", "tiff"];
/// Endings of images that cannot be shown, but may have a copy that can.
const OTHER_IMAGE_ENDINGS: [&str; 8] = ["jp2", "j2k", "jpx", "pdf", "bmp", "gif", "webp", "pbm"];
/// What a document's name may have after that of its scan, as in `0001.alto.xml.gz`.
const DOCUMENT_ENDINGS: [&str; 13] = [
    "gz", "xml", "hocr", "html", "htm", "xhtml", "alto", "page", "ocr", "abbyy", "djvu", "miniocr",
    "pxi",
];

pub(crate) struct ScanFolders {
    /// The only folder to read from, if one was given.
    images: Option<PathBuf>,
    /// Otherwise these, which hold the documents, and each document's own.
    given: Vec<PathBuf>,
}

impl ScanFolders {
    pub(crate) fn new<'a>(
        images: Option<&Path>,
        given: impl Iterator<Item = &'a Path>,
    ) -> Result<Self, ServeError> {
        let real = |path: &Path| path.canonicalize().ok().filter(|path| path.is_dir());
        let images = images.map(|path| {
            let reason = format!("{}: there is no such folder of images", path.display());
            real(path).ok_or(ServeError::Argument(reason))
        });
        Ok(ScanFolders { images: images.transpose()?, given: given.filter_map(real).collect() })
    }

    /// The scan of the page with this index, and how many pages come before it in that file.
    pub(super) fn find(&self, layout: &Layout, index: usize) -> Option<(PathBuf, usize)> {
        let home = layout.xml_path.as_deref().and_then(|path| path.parent()?.canonicalize().ok());
        let allowed: Vec<&PathBuf> = match &self.images {
            Some(images) => vec![images],
            None => home.iter().chain(&self.given).collect(),
        };
        let is_allowed = |path: &Path| allowed.iter().any(|folder| path.starts_with(folder));
        let folders = self.folders(layout, home.as_deref());
        let folders = Vec::from_iter(folders.iter().filter(|f| is_allowed(f) && f.is_dir()));
        let find = |names: Vec<PathBuf>| {
            let all = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
            let mut files = all.filter(|file| is_allowed(file) && file.is_file());
            files.find_map(|file| file.canonicalize().ok().filter(|real| is_allowed(real)))
        };
        let own_name = || {
            let stem = without_endings(last_step(&layout.name), &DOCUMENT_ENDINGS);
            Some((find(spellings(stem))?, index))
        };
        let named = layout.named_scan(index);
        named.and_then(|(name, earlier)| Some((find(spellings(name))?, earlier))).or_else(own_name)
    }

    /// The folders to look in, the most telling first. For `ocr/1851/7.xml` these are
    /// `images/ocr/1851`, `images/1851`, `ocr/1851`, `ocr` and `images`.
    fn folders(&self, layout: &Layout, home: Option<&Path>) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        if let Some(images) = &self.images {
            let steps = Path::new(&layout.name).parent().into_iter().flat_map(Path::iter);
            let steps: Vec<_> =
                steps.filter(|step| !["/", ".", ".."].iter().any(|s| s == step)).collect();
            let tails = (0..steps.len()).map(|first| PathBuf::from_iter(&steps[first..]));
            folders.extend(tails.map(|tail| images.join(tail)));
        }
        folders.extend(home.into_iter().flat_map(|home| home.ancestors().take(2).map(Into::into)));
        folders.extend(self.images.clone());
        folders
    }
}

/// The last step of a path or an address, as any system writes it.
fn last_step(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

fn has_ending(name: &str, endings: &[&str]) -> bool {
    let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    endings.iter().any(|known| known.eq_ignore_ascii_case(ending))
}

fn without_endings<'a>(mut name: &'a str, endings: &[&str]) -> &'a str {
    while let Some((stem, _)) = name.rsplit_once('.').filter(|_| has_ending(name, endings)) {
        name = stem;
    }
    name
}

/// The name as it stands, without its folders, and with the ending of each kind of image.
fn spellings(name: &str) -> Vec<PathBuf> {
    let file = last_step(name);
    let stem = without_endings(without_endings(file, &IMAGE_ENDINGS), &OTHER_IMAGE_ENDINGS);
    let endings = IMAGE_ENDINGS.iter().flat_map(|e| [(*e).to_owned(), e.to_ascii_uppercase()]);
    let mut names = vec![name.replace('\\', "/"), file.to_owned()];
    names.retain(|name| has_ending(name, &IMAGE_ENDINGS));
    names.extend(endings.map(|ending| format!("{stem}.{ending}")));
    names.into_iter().map(PathBuf::from).collect()
}

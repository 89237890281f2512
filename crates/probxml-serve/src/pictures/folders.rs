//! Finding the file of a page's scan, and nothing but such a file.
//!
//! A document names its scan, and a document may come from anyone. So a name is only a suggestion:
//! the file must end like an image, and must lie below an allowed folder once links are followed.

use std::path::{Component, Path, PathBuf};

use super::Layout;
use super::layout::Position;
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

/// A file that may be a page's scan.
pub(super) struct Candidate {
    pub(super) path: PathBuf,
    pub(super) position: Position,
    /// Whether another document would take it for its scan too.
    pub(super) is_contested: bool,
}

struct Folder {
    path: PathBuf,
    /// Whether another document of the same file name looks here too.
    is_shared: bool,
    /// Whether it is so far above the document that only a path leads from it to the scan.
    is_far: bool,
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

    /// The files that may be the scan of the page with this index, the likeliest first.
    /// `namesakes` are the other documents that have this one's file name.
    pub(super) fn candidates<'a>(
        &self,
        layout: &'a Layout,
        index: usize,
        namesakes: &'a [&str],
    ) -> impl Iterator<Item = Candidate> + use<'a> {
        let home = layout.xml_path.as_deref().and_then(|path| path.parent()?.canonicalize().ok());
        let allowed: Vec<PathBuf> = match &self.images {
            Some(images) => vec![images.clone()],
            None => home.iter().chain(&self.given).cloned().collect(),
        };
        let is_allowed = move |path: &Path| allowed.iter().any(|folder| path.starts_with(folder));
        let mut folders = self.folders(layout, home.as_deref(), namesakes);
        folders.retain(|folder| is_allowed(&folder.path) && folder.path.is_dir());

        let own_stem = without_endings(last_step(&layout.name), &DOCUMENT_ENDINGS);
        let own_name = (own_stem, Position { earlier: index, pages: layout.page_count() });
        let files = layout.named_scan(index).into_iter().chain([own_name]).flat_map(
            move |(name, position)| {
                let (names, mut files) = (spellings(name), Vec::new());
                for folder in &folders {
                    // A name with folders in it says which scan it means. A bare one may not.
                    let is_bare = |name: &String| !name.contains('/');
                    let names = names.iter().filter(|name| !(folder.is_far && is_bare(name)));
                    files.extend(names.map(|name| Candidate {
                        path: folder.path.join(name),
                        position,
                        is_contested: folder.is_shared
                            && is_bare(name)
                            && stem(name) == stem(own_stem),
                    }));
                }
                files
            },
        );
        files.filter_map(move |file| {
            let exists = is_allowed(&file.path) && file.path.is_file();
            let path = exists.then(|| file.path.canonicalize().ok()).flatten()?;
            is_allowed(&path).then_some(Candidate { path, ..file })
        })
    }

    /// The folders to look in, the most telling first. For `ocr/1851/7.xml` these are
    /// `images/ocr/1851`, `images/1851`, `ocr/1851`, `ocr`, those above, and `images`.
    fn folders(&self, layout: &Layout, home: Option<&Path>, namesakes: &[&str]) -> Vec<Folder> {
        let own = folder_of(&layout.name);
        let others = || namesakes.iter().map(|name| folder_of(name));
        let is_plain = |step: &Component<'_>| matches!(step, Component::Normal(_));
        let steps = Vec::from_iter(own.components().filter(is_plain));
        let below_images = |first: usize| {
            let tail = PathBuf::from_iter(&steps[first..]);
            let is_shared = others().any(|other| other.ends_with(&tail));
            Some(Folder { path: self.images.as_ref()?.join(tail), is_shared, is_far: false })
        };
        let is_near = |other: &Path| other.ancestors().take(2).any(|up| Some(up) == own.parent());
        let above =
            home.into_iter().flat_map(Path::ancestors).enumerate().map(|(level, path)| Folder {
                path: path.into(),
                is_shared: level == 1 && others().any(is_near),
                is_far: level > 1,
            });
        (0..steps.len())
            .filter_map(below_images)
            .chain(above)
            .chain(below_images(steps.len()))
            .collect()
    }
}

fn folder_of(name: &str) -> &Path {
    Path::new(name).parent().unwrap_or(Path::new(""))
}

/// The last step of a path or an address, as any system writes it.
pub(crate) fn last_step(name: &str) -> &str {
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

/// A file's name without its folders and an image's ending.
fn stem(name: &str) -> &str {
    without_endings(without_endings(last_step(name), &IMAGE_ENDINGS), &OTHER_IMAGE_ENDINGS)
}

/// The name as it stands, without its folders, and with the ending of each kind of image. JPEG 2000
/// comes last, and is looked for only to say that it cannot be read.
fn spellings(name: &str) -> Vec<String> {
    let endings = IMAGE_ENDINGS.iter().flat_map(|e| [(*e).to_owned(), e.to_ascii_uppercase()]);
    let mut names = vec![name.replace('\\', "/"), last_step(name).to_owned()];
    names.retain(|name| has_ending(name, &IMAGE_ENDINGS));
    names.extend(endings.chain(["jp2".to_owned()]).map(|end| format!("{}.{end}", stem(name))));
    names
}

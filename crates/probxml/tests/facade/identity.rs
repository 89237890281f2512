//! Each document counts once, whatever is done to its files.
#![cfg(unix)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use probxml::{
    Document, Fraction, Query, QueryOptions, Sources, ViewDefinition, ViewFolder, Views,
};
use probxml_testkit::seeds;

/// A project folder, and the truth about it: which document each name in it stands for.
struct Project {
    folder: PathBuf,
    /// XML files, hard links and symbolic links.
    names: BTreeMap<String, usize>,
    indexes: BTreeMap<String, usize>,
    views: BTreeMap<String, BTreeSet<usize>>,
    /// The chance of each document's one `a`, in tenths. There are few, so contents repeat.
    tenths: Vec<u64>,
    /// Files stay open, so that no number is given out twice within one tick of the clock.
    pinned: Vec<File>,
    steps: Vec<String>,
}

impl Project {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn fresh_name(&self, ending: &str) -> String {
        format!("{}.{ending}", self.steps.len())
    }

    fn add_document(&mut self, tenths: u64) {
        let name = self.fresh_name("xml");
        let xml = format!("<r xmlns:p='urn:probxml:1'><p:ind><a p:prob='0.{tenths}'/></p:ind></r>");
        fs::write(self.path(&name), xml).unwrap();
        self.pinned.push(File::open(self.path(&name)).unwrap());
        self.names.insert(name, self.tenths.len());
        self.tenths.push(tenths);
    }

    /// Takes a name away, with the symbolic links that lead to it.
    fn forget(&mut self, name: &str) {
        self.names.remove(name);
        let dangling: Vec<_> =
            self.names.keys().filter(|n| !self.path(n).exists()).cloned().collect();
        for link in dangling {
            fs::remove_file(self.path(&link)).unwrap();
            self.names.remove(&link);
        }
    }

    fn step(&mut self, rng: &mut Rng) {
        let picked = rng.choice(&self.names).map(|(name, &document)| (name.clone(), document));
        let Some((name, document)) = picked.filter(|_| rng.usize(..8) > 0) else {
            self.add_document(rng.u64(1..=3));
            return self.steps.push("create".into());
        };
        let (path, new, action) = (self.path(&name), self.fresh_name("xml"), rng.usize(..11));
        match action {
            0 => self.add_document(self.tenths[document]),
            1 => {
                fs::hard_link(path.canonicalize().unwrap(), self.path(&new)).unwrap();
                self.names.insert(new, document);
            }
            2 => {
                symlink(&name, self.path(&new)).unwrap();
                self.names.insert(new, document);
            }
            3 => {
                fs::rename(&path, self.path(&new)).unwrap();
                self.names.insert(new, document);
                self.forget(&name);
            }
            4 => {
                fs::remove_file(&path).unwrap();
                self.forget(&name);
            }
            5 | 6 => {
                let index = self.fresh_name("pxi");
                Document::open(&path).unwrap().write_index(self.path(&index)).unwrap();
                self.indexes.insert(index, document);
            }
            7..=9 => {
                let (sources, documents) = self.some_files(rng);
                let (view, definition) =
                    (self.fresh_name("v"), ViewDefinition::new("//a").unwrap());
                ViewFolder::new(self.path("views")).add(&view, &definition, &sources).unwrap();
                self.views.insert(view, documents);
            }
            _ => {
                let moved = self.folder.with_file_name(self.fresh_name("moved"));
                fs::rename(&self.folder, &moved).unwrap();
                self.folder = moved;
            }
        }
        self.steps.push(format!("{action} on {name}"));
    }

    /// Some of the files and indexes, or the whole folder, and the documents that those are.
    fn some_files(&self, rng: &mut Rng) -> (Sources, BTreeSet<usize>) {
        let all: Vec<_> = self.names.iter().chain(&self.indexes).collect();
        if rng.usize(..4) == 0 {
            return (Sources::new().path(&self.folder), all.iter().map(|entry| *entry.1).collect());
        }
        let picked: Vec<_> = (0..rng.usize(1..5)).map(|_| all[rng.usize(..all.len())]).collect();
        let sources = picked.iter().fold(Sources::new(), |all, entry| all.path(self.path(entry.0)));
        (sources, picked.iter().map(|entry| *entry.1).collect())
    }

    #[track_caller]
    fn check(&self, sources: &Sources, documents: &BTreeSet<usize>, seed: u64) {
        let query = Query::with_options("//a", QueryOptions::new().exact(true)).unwrap();
        let tenths: Vec<_> = documents.iter().map(|&document| self.tenths[document]).collect();
        let none =
            tenths.iter().fold(Fraction::ONE, |p, t| &p * &Fraction::new(10 - t, 10).unwrap());
        let case = format!("seed {seed}: {sources:?} after {:?}", self.steps);
        assert_eq!(query.answers(sources).unwrap().len(), documents.len(), "{case}");
        let any = query.any_answer(sources).unwrap();
        assert_eq!(any.probability().exact(), Some(&none.complement()), "{case}");
        let has_copies = BTreeSet::from_iter(&tenths).len() < tenths.len();
        let warns = any.notes().iter().any(|note| note.text().contains("looks like a copy"));
        assert_eq!(warns, has_copies, "{case}");
    }
}

fn project(folder: &Path) -> Project {
    let folder = folder.join("project");
    fs::create_dir(&folder).unwrap();
    let (names, indexes, views) = Default::default();
    Project { folder, names, indexes, views, tenths: vec![], pinned: vec![], steps: vec![] }
}

#[test]
fn each_document_counts_once_through_random_file_operations() {
    let (mut with_repeats, mut with_views) = (0, 0);
    for (seed, mut rng) in seeds(60) {
        let scratch = tempfile::tempdir().unwrap();
        let mut project = project(scratch.path());
        for _ in 0..20 {
            project.step(&mut rng);
            let files = project.names.len() + project.indexes.len();
            if files > 0 {
                let (sources, documents) = project.some_files(&mut rng);
                project.check(&sources, &documents, seed);
                with_repeats += usize::from(files > project.tenths.len());
            }
            if !project.views.is_empty() {
                let views = Sources::new().views(Views::open(project.path("views")).unwrap());
                project.check(&views, &project.views.values().flatten().copied().collect(), seed);
                with_views += 1;
            }
        }
    }
    assert!(with_repeats > 300 && with_views > 300, "{with_repeats}, {with_views}");
}

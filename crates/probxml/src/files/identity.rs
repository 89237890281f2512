//! The one definition of "the same document".
//!
//! **A document is a file.** All names of one file are one document: the same path twice, symbolic
//! links and hard links. Two files are two documents, even with equal content. An index, a part of
//! a view, or a document in memory *stands for* the file that it was made from, in any version.
//!
//! A member of an archive is a document too, known by the archive's file and its own name.
//!
//! Which file that is must be worked out from its [`Record`], since files move. The first rule
//! that applies decides:
//!
//! 1. The file now at its place, if that is still the same file or still has the same content.
//!    The latter is how a copied project follows its own files.
//! 2. The same file under another name, if that is among the files in question.
//! 3. The file now at its place, which has then been replaced by another version.
//! 4. A file that is gone. Records of it are known by having the same place or the same file id.
//!
//! Records without a place, and those from the first release, hold too little for this after a
//! move. Such a record joins a document with equal content where there is one.

use std::collections::{HashMap, HashSet};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::listing::is_stored;
use super::record::FileId;
use super::{Record, Version, absolute, current_version};
use crate::reading::Reader;

/// One way in which a document was reached.
pub(crate) enum Mention<'a> {
    /// A file that was named, or found in a folder, with what the system says of it, or a member
    /// of that file.
    File { path: &'a Path, about: Option<&'a Metadata>, member: Option<&'a str> },
    /// Something that was made from a file.
    Made {
        record: &'a Record,
        /// Where that file should be now.
        place: Option<&'a Path>,
        /// The view or index that has the record. Its records were of different documents.
        holder: usize,
    },
    /// Bytes in memory, known by their address, or a member of them.
    Memory(usize, Option<&'a str>),
}

impl<'a> Mention<'a> {
    fn member(&self) -> Option<&'a str> {
        match *self {
            Mention::File { member, .. } | Mention::Memory(_, member) => member,
            Mention::Made { record, .. } => record.member.as_ref().map(|member| &*member.name),
        }
    }
}

/// Equal for the mentions of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    File(FileId),
    Place(PathBuf),
    Memory(usize),
    /// A file that is gone, by the index of one of its mentions.
    Lost(usize),
}

/// What two records of one lost file may have in common.
#[derive(PartialEq, Eq, Hash)]
enum Sign<'a> {
    Id(FileId),
    IdAndContent(FileId, u128),
    Place(&'a Path),
    /// The fingerprint, the name of a member, and how many like it the holder has had.
    Content(u128, Option<&'a str>, usize),
}

/// Groups the mentions by document. Groups, and the indexes in each, keep the order of `mentions`.
pub(crate) fn group(mentions: &[Mention<'_>], reader: &Reader) -> Vec<Vec<usize>> {
    let mut resolver = Resolver { mentions, reader, present: HashMap::new() };
    let mut keys: Vec<Option<Key>> = mentions.iter().map(|m| resolver.file_at_place(m)).collect();
    resolver.follow_renames(&mut keys);
    resolver.name_lost_files(&mut keys, |record| !is_unsure(record));
    resolver.join_unsure_records(&mut keys);
    resolver.name_lost_files(&mut keys, is_unsure);

    let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (index, key) in keys.into_iter().enumerate() {
        let number = *numbers.entry((key, mentions[index].member())).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(index);
    }
    groups
}

/// Whether two paths name one file that exists.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    let key = |path| fs::metadata(path).ok().map(|about| key_of(path, &about));
    key(first).is_some_and(|first| Some(first) == key(second))
}

fn key_of(path: &Path, about: &Metadata) -> Key {
    let by_name = || Key::Place(path.canonicalize().unwrap_or_else(|_| absolute(path)));
    FileId::of(about).map_or_else(by_name, Key::File)
}

struct Resolver<'a> {
    mentions: &'a [Mention<'a>],
    reader: &'a Reader,
    /// A path for each file that exists and is named, or is at some record's place.
    present: HashMap<FileId, &'a Path>,
}

impl<'a> Resolver<'a> {
    /// The mentions that have a record, each with its index, record, place and holder.
    fn records(
        &self,
    ) -> impl Iterator<Item = (usize, &'a Record, Option<&'a Path>, usize)> + use<'a> {
        self.mentions.iter().enumerate().filter_map(|(index, mention)| match *mention {
            Mention::Made { record, place, holder } => Some((index, record, place, holder)),
            Mention::File { .. } | Mention::Memory(..) => None,
        })
    }

    fn holds(&self, path: &Path, record: &Record) -> bool {
        // Finding one member may take a pass over the whole archive, so the size must do.
        if record.member.is_some() {
            return fs::metadata(path).is_ok_and(|about| about.len() == record.bytes);
        }
        current_version(path, self.reader).is_ok_and(|now| now.has_same_content(&record.version))
    }

    /// Rules 1 and 3.
    fn file_at_place(&mut self, mention: &Mention<'a>) -> Option<Key> {
        let (path, key) = match *mention {
            Mention::Memory(address, _) => return Some(Key::Memory(address)),
            Mention::File { path, about: None, .. } => return Some(Key::Place(absolute(path))),
            Mention::File { path, about: Some(about), .. } => (path, key_of(path, about)),
            Mention::Made { record, place, .. } => {
                let about = fs::metadata(place?).ok().filter(Metadata::is_file)?;
                // The first release recorded the index that a view was made from, not its XML.
                if record.is_bare() && is_stored(place?) {
                    return None;
                }
                (place?, key_of(place?, &about))
            }
        };
        if let Key::File(id) = key {
            self.present.insert(id, path);
        }
        Some(key)
    }

    /// Rule 2.
    fn follow_renames(&self, keys: &mut [Option<Key>]) {
        for (index, record, place, _) in self.records() {
            probxml_model::interrupt::checkpoint();
            let Some(id) = record.id.filter(|&id| keys[index] != Some(Key::File(id))) else {
                continue;
            };
            let Some(renamed) = self.present.get(&id) else { continue };
            // Within one tick, a new file can get both the number and the birth time of an old one.
            let is_certain = !record.recent || self.holds(renamed, record);
            if is_certain && !place.is_some_and(|place| self.holds(place, record)) {
                keys[index] = Some(Key::File(id));
            }
        }
    }

    /// A record that cannot tell its file joins a document of equal content, one of its own name
    /// if there is one. While some file is still at its old place, only the same name will do.
    fn join_unsure_records(&self, keys: &mut [Option<Key>]) {
        if !self.records().any(|entry| is_unsure(entry.1)) {
            return;
        }
        let sure = (self.mentions.iter().zip(&*keys)).filter(
            |(mention, _)| !matches!(mention, Mention::Made { record, .. } if is_unsure(record)),
        );
        let settled: HashSet<_> = sure.clone().filter_map(|(_, key)| key.clone()).collect();
        // A holder has each document once, so a second record of its must join another.
        let (mut taken, mut loose) = (HashSet::new(), Vec::new());
        for entry @ (index, _, _, holder) in self.records() {
            match keys[index].clone().filter(|key| settled.contains(key)) {
                Some(key) => drop(taken.insert((holder, key))),
                None => loose.push(entry),
            }
        }
        let sizes: HashSet<u64> = loose.iter().map(|entry| entry.1.bytes).collect();
        let mut by_fingerprint = HashMap::<u128, Vec<(Key, Option<&Path>)>>::new();
        for (mention, key) in sure {
            if let (Some((version, path)), Some(key)) = (self.version(mention, &sizes), key) {
                by_fingerprint.entry(version.fingerprint).or_default().push((key.clone(), path));
            }
        }
        for needs_name in [true, false] {
            loose.retain(|&(index, record, place, holder)| {
                let equal = by_fingerprint.get(&record.version.fingerprint).into_iter().flatten();
                let found = equal.filter(|(key, _)| !taken.contains(&(holder, key.clone()))).find(
                    |(_, path)| match needs_name {
                        true => path.and_then(Path::file_name) == place.and_then(Path::file_name),
                        false => keys[index].is_none(),
                    },
                );
                let Some((key, _)) = found else { return true };
                taken.insert((holder, key.clone()));
                keys[index] = Some(key.clone());
                false
            });
        }
    }

    /// The version and path of a mention. A file is hashed only if it has one of these sizes.
    fn version(
        &self,
        mention: &Mention<'a>,
        sizes: &HashSet<u64>,
    ) -> Option<(Version, Option<&'a Path>)> {
        match *mention {
            Mention::File { path, about: Some(about), member: None }
                if about.is_file() && sizes.contains(&about.len()) =>
            {
                Some((current_version(path, self.reader).ok()?, Some(path)))
            }
            Mention::Made { record, place, .. } => Some((record.version, place)),
            Mention::File { .. } | Mention::Memory(..) => None,
        }
    }

    /// Rule 4. Gives a key to each `chosen` record that has none: that of a record with which it
    /// shares a sign, or else a new one.
    fn name_lost_files(&self, keys: &mut [Option<Key>], chosen: impl Fn(&Record) -> bool) {
        if keys.iter().all(Option::is_some) {
            return;
        }
        let (mut by_sign, mut repeats) = (HashMap::new(), HashMap::new());
        let mut records: Vec<_> = self.records().filter(|entry| chosen(entry.1)).collect();
        records.sort_by_key(|entry| keys[entry.0].is_none());
        for (index, record, place, holder) in records {
            let fingerprint = record.version.fingerprint;
            let mut signs = Vec::from_iter(record.id.map(|id| Sign::IdAndContent(id, fingerprint)));
            signs.extend(record.id.filter(|_| !record.recent).map(Sign::Id));
            signs.extend(place.map(Sign::Place));
            if is_unsure(record) {
                let member = self.mentions[index].member();
                let repeat = repeats.entry((holder, fingerprint, member)).or_insert(0);
                *repeat += 1;
                signs.push(Sign::Content(fingerprint, member, *repeat));
            }
            let shared = signs.iter().find_map(|sign| by_sign.get(sign).cloned());
            let key = keys[index].get_or_insert(shared.unwrap_or(Key::Lost(index)));
            for sign in signs {
                by_sign.entry(sign).or_insert_with(|| key.clone());
            }
        }
    }
}

/// Whether the record holds too little to follow its file through a move.
fn is_unsure(record: &Record) -> bool {
    record.is_bare() || record.path.is_none()
}

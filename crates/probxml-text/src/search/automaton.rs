//! The queries as a nondeterministic automaton over [symbols](Symbol).
//!
//! The queries share a trie. From a *junction*, the letters of a term lead to the next junction,
//! and so does a pattern. A [`Thread`] is one attempt at a match, somewhere in that trie. One more
//! thread, the *scout*, stays at the first junction and starts an attempt at each word.
//!
//! Threads fork in two ways. Where a gap is allowed, a word is both tried and passed over. At a
//! hyphen, one thread ends the word and another pauses, to go on with it if the line ends there. So
//! "har-", "bour" on two lines is found as "har", as "bour" and as "harbour".

use std::sync::Arc;

use regex_automata::util::primitives::StateID;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::pattern::Pattern;
use super::symbols::Symbol;
use super::terms::Term;

/// The first junction.
const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Task {
    /// At a junction, between words.
    Waiting,
    /// At a junction, inside a word that it passes over.
    Passing,
    /// Inside a term of letters.
    Spelling,
    /// At a junction, inside a word that it tries against one of the junction's patterns.
    Matching { pattern: u32, state: StateID },
}

/// What a thread has read since the first half of a word that may be broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Pause {
    None,
    Hyphen,
    SoftHyphen,
    LineEnd,
}

impl Pause {
    /// The pause after one more symbol, unless that shows that the word is not broken here.
    #[inline]
    pub(super) fn after(self, symbol: Symbol, is_aside: bool) -> Option<Pause> {
        Some(match (self, symbol) {
            (Pause::None, _) => Pause::None,
            (pause, _) if is_aside => pause,
            (_, Symbol::LineEnd) | (Pause::LineEnd, Symbol::Space) => Pause::LineEnd,
            (Pause::Hyphen, Symbol::Space) => Pause::Hyphen,
            (Pause::Hyphen | Pause::SoftHyphen, Symbol::SoftHyphen) => Pause::SoftHyphen,
            (Pause::SoftHyphen, Symbol::Space | Symbol::Hyphen) => Pause::SoftHyphen,
            (Pause::SoftHyphen | Pause::LineEnd, Symbol::Letter(_) | Symbol::Unknown) => {
                Pause::None
            }
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Thread {
    node: u32,
    task: Task,
    pause: Pause,
    /// Words passed over since the last term. It sorts last, for [`Thread::covers`].
    passed: u16,
}

impl Thread {
    /// The scout, between words.
    pub(super) const SCOUT: Thread = Thread::at(ROOT, Task::Waiting);

    const fn at(node: u32, task: Task) -> Self {
        Thread { node, task, pause: Pause::None, passed: 0 }
    }

    #[inline]
    pub(super) fn is_scout(&self) -> bool {
        self.node == ROOT && matches!(self.task, Task::Waiting | Task::Passing)
    }

    /// Whether this thread will match wherever `other` does, having used no more of the gap.
    #[inline]
    fn covers(&self, other: &Thread) -> bool {
        self.passed <= other.passed && Thread { passed: other.passed, ..*self } == *other
    }
}

/// The threads that are alive in one world.
pub(super) type Threads = SmallVec<[Thread; 3]>;

/// Sorts the threads, and drops those that another covers.
#[inline]
pub(super) fn tidy(threads: &mut Threads) {
    if threads.len() > 1 {
        threads.sort_unstable();
        threads.dedup_by(|other, kept| kept.covers(other));
    }
}

/// What a symbol does to a thread. It may do several of these, or none.
pub(super) enum Step {
    /// The thread goes on.
    Goes(Thread),
    /// The scout starts an attempt.
    Begins(Thread),
    /// The queries that end at this junction have matched, up to the symbol before.
    Matches(u32),
}

#[derive(Debug, Default)]
struct Node {
    /// The junction that follows, if a term ends here.
    junction: Option<u32>,
    /// For a junction: the queries that end here, and whether any goes on.
    queries: Vec<usize>,
    has_terms: bool,
    /// For a junction: its patterns, each with the junction that follows.
    patterns: Vec<(Arc<Pattern>, u32)>,
}

#[derive(Debug)]
pub(super) struct Automaton {
    nodes: Vec<Node>,
    letters: FxHashMap<(u32, char), u32>,
    /// A bit for each ASCII character with which a first term begins.
    initials: u128,
    gap: u16,
}

impl Automaton {
    pub(super) fn new<'q>(queries: impl IntoIterator<Item = &'q [Term]>, gap: u16) -> Self {
        let mut trie = Automaton {
            nodes: vec![Node::default()],
            letters: FxHashMap::default(),
            initials: 0,
            gap,
        };
        for (query, terms) in queries.into_iter().enumerate() {
            let last = terms.iter().fold(ROOT, |junction, term| trie.add_term(junction, term));
            trie.nodes[last as usize].queries.push(query);
        }
        let initials = trie.letters.keys().filter(|key| key.0 == ROOT && key.1.is_ascii());
        trie.initials = initials.fold(0, |all, key| all | 1 << u32::from(key.1));
        trie
    }

    fn add_node(nodes: &mut Vec<Node>) -> u32 {
        nodes.push(Node::default());
        nodes.len() as u32 - 1
    }

    /// Returns the junction after the term.
    fn add_term(&mut self, junction: u32, term: &Term) -> u32 {
        let Automaton { nodes, letters, .. } = self;
        nodes[junction as usize].has_terms = true;
        match term {
            Term::Word(word) => {
                let last = word.chars().fold(junction, |node, letter| {
                    *letters.entry((node, letter)).or_insert_with(|| Self::add_node(nodes))
                }) as usize;
                let next = nodes[last].junction.unwrap_or_else(|| Self::add_node(nodes));
                *nodes[last].junction.insert(next)
            }
            Term::Pattern(pattern) => {
                let mut known = nodes[junction as usize].patterns.iter();
                if let Some((_, next)) = known.find(|(other, _)| Arc::ptr_eq(other, pattern)) {
                    return *next;
                }
                let next = Self::add_node(nodes);
                nodes[junction as usize].patterns.push((pattern.clone(), next));
                next
            }
        }
    }

    /// The queries that end at a junction.
    pub(super) fn queries(&self, junction: u32) -> &[usize] {
        &self.nodes[junction as usize].queries
    }

    /// A still quicker test: whether `text` is one word with whose first letter no term begins.
    #[inline]
    pub(super) fn cannot_begin_in(&self, text: &[u8]) -> bool {
        match text {
            _ if !self.nodes[ROOT as usize].patterns.is_empty() => false,
            [first @ ..0x80, ..] => {
                self.initials >> first.to_ascii_lowercase() & 1 == 0
                    && text.iter().all(u8::is_ascii_alphanumeric)
            }
            _ => text == crate::letters::OTHER_TEXT.as_bytes(),
        }
    }

    /// A quick test that is `false` only if no attempt that starts in `text`, read between two
    /// spaces, gets as far as the end of a term or of the text.
    #[inline]
    pub(super) fn may_begin_in(&self, text: &str) -> bool {
        if !self.nodes[ROOT as usize].patterns.is_empty() {
            return true;
        }
        let ends_term = |node: u32| self.nodes[node as usize].junction.is_some();
        // `None` is inside a word with which no term begins.
        let mut node = Some(ROOT);
        for character in text.chars() {
            node = match node {
                _ if character.is_ascii_alphanumeric() => {
                    node.and_then(|node| self.letter(node, character.to_ascii_lowercase()))
                }
                _ if character == crate::letters::OTHER => None,
                _ if !character.is_ascii() => return true,
                Some(node) if node != ROOT && (ends_term(node) || "-=".contains(character)) => {
                    return true;
                }
                _ => Some(ROOT),
            };
        }
        node.is_some_and(ends_term)
    }

    #[inline]
    fn letter(&self, node: u32, letter: char) -> Option<u32> {
        self.letters.get(&(node, letter)).copied()
    }

    /// Lets a thread read a symbol. A paused thread does not see a word that `is_aside`.
    #[inline]
    pub(super) fn step(
        &self,
        thread: Thread,
        symbol: Symbol,
        is_aside: bool,
        mut out: impl FnMut(Step),
    ) {
        let Some(pause) = thread.pause.after(symbol, is_aside) else { return };
        let thread = Thread { pause, ..thread };
        match symbol {
            _ if pause != Pause::None => out(Step::Goes(thread)),
            Symbol::Letter(letter) => self.step_in_word(thread, Some(letter), out),
            Symbol::Unknown => self.step_in_word(thread, None, out),
            Symbol::Hyphen => self.step_between_words(thread, Pause::Hyphen, out),
            Symbol::SoftHyphen => self.step_between_words(thread, Pause::SoftHyphen, out),
            Symbol::Space | Symbol::LineEnd | Symbol::Punctuation => {
                self.step_between_words(thread, Pause::None, out);
            }
        }
    }

    #[inline]
    fn step_in_word(&self, thread: Thread, letter: Option<char>, mut out: impl FnMut(Step)) {
        let node = thread.node;
        let spell = || Some(Thread::at(self.letter(node, letter?)?, Task::Spelling));
        let patterns = &self.nodes[node as usize].patterns;
        let try_pattern = |pattern: u32, state| {
            let state = patterns[pattern as usize].0.next(state, letter?)?;
            Some(Thread::at(node, Task::Matching { pattern, state }))
        };
        let next = match thread.task {
            Task::Passing => Some(thread),
            Task::Spelling => spell(),
            Task::Matching { pattern, state } => try_pattern(pattern, state),
            Task::Waiting => {
                let attempt = if node == ROOT { Step::Begins } else { Step::Goes };
                let tries = (0..).zip(patterns).filter_map(|(i, (p, _))| try_pattern(i, p.start()));
                spell().into_iter().chain(tries).for_each(|thread| out(attempt(thread)));
                let passed = if node == ROOT { 0 } else { thread.passed + 1 };
                (passed <= self.gap).then_some(Thread { task: Task::Passing, passed, ..thread })
            }
        };
        if let Some(next) = next {
            out(Step::Goes(next));
        }
    }

    #[inline]
    fn step_between_words(&self, thread: Thread, pause: Pause, mut out: impl FnMut(Step)) {
        if pause != Pause::None && thread.task != Task::Waiting && !thread.is_scout() {
            out(Step::Goes(Thread { pause, ..thread }));
        }
        let node = &self.nodes[thread.node as usize];
        let reached = match thread.task {
            Task::Waiting | Task::Passing => {
                return out(Step::Goes(Thread { task: Task::Waiting, ..thread }));
            }
            Task::Spelling => node.junction,
            Task::Matching { pattern, state } => {
                let (pattern, next) = &node.patterns[pattern as usize];
                pattern.accepts(state).then_some(*next)
            }
        };
        let Some(junction) = reached else { return };
        if !self.queries(junction).is_empty() {
            out(Step::Matches(junction));
        }
        if self.nodes[junction as usize].has_terms {
            out(Step::Goes(Thread::at(junction, Task::Waiting)));
        }
    }
}

//! Namespaces in XML 1.0: what a name in a tag means at this point of the document.

use hashbrown::HashMap;

use super::tags::Tag;
use crate::error::{Fault, Result, shown};
use crate::interner::Interner;
use crate::limits::Budget;
use crate::sink::Sink;
use crate::syntax::is_local_name;

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// The numbers of `""` as a prefix, of a prefix that is never bound to anything else, and of `""`
/// as a namespace.
const DEFAULT_PREFIX: u32 = 0;
const NO_PREFIX: u32 = 1;
const NO_NAMESPACE: u32 = 0;
const UNBOUND: u32 = u32::MAX;

/// What a symbol meant when it was last used. It still does while `prefix` is bound to `uri`.
#[derive(Clone, Copy, Debug)]
struct Use<M> {
    prefix: u32,
    uri: u32,
    meaning: M,
}

#[derive(Debug)]
struct Symbol<M> {
    prefix: u32,
    local: u32,
    /// As an element's name, and as an attribute's.
    last_uses: [Use<M>; 2],
}

#[derive(Debug)]
struct Shadowed {
    depth: usize,
    prefix: u32,
    uri: u32,
    outer_scope: u64,
}

/// `M` is what a name means to the sink.
#[derive(Debug, Default)]
pub(super) struct Namespaces<M> {
    names: Interner,
    symbols: Vec<Symbol<M>>,
    prefixes: Interner,
    locals: Interner,
    uris: Interner,
    /// The namespace of each prefix.
    bindings: Vec<u32>,
    shadowed: Vec<Shadowed>,
    /// The number of the innermost declaration in force, and of the latest.
    scope: u64,
    declarations: u64,
    /// By symbol, namespace, and whether an attribute has the name.
    meanings: HashMap<(u32, u32, bool), M>,
    /// Of the last tag that had attributes.
    attribute_meanings: Vec<M>,
    /// Their symbols and their scope, if there were many.
    last_attributes: (Vec<u32>, u64),
    expanded_names: Vec<(u32, u32, u32)>,
}

impl<M: Copy + Default> Namespaces<M> {
    pub(super) fn new() -> Self {
        let (names, locals) = (Interner::for_names(), Interner::for_names());
        let (symbols, meanings) = (Vec::with_capacity(32), HashMap::with_capacity(28));
        let mut namespaces = Namespaces { names, locals, symbols, meanings, ..Self::default() };
        for (prefix, uri) in [("", ""), (":", ""), ("xml", XML)] {
            let prefix = namespaces.prefix(prefix);
            namespaces.bindings[prefix as usize] = namespaces.uris.insert(uri).0;
        }
        namespaces
    }

    fn prefix(&mut self, prefix: &str) -> u32 {
        let id = self.prefixes.insert(prefix).0;
        self.bindings.resize(self.prefixes.len(), UNBOUND);
        id
    }

    /// The number of a name as it is written.
    pub(super) fn symbol(&mut self, name: &str) -> u32 {
        let (symbol, is_new) = self.names.insert(name);
        if is_new {
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            let (prefix, local) = (self.prefix(prefix), self.locals.insert(local).0);
            let never = Use { prefix: NO_PREFIX, uri: UNBOUND, meaning: M::default() };
            self.symbols.push(Symbol { prefix, local, last_uses: [never; 2] });
        }
        symbol
    }

    pub(super) fn name(&self, symbol: u32) -> &str {
        self.names.get(symbol)
    }

    /// A number that is the same at two times only if all bindings are.
    #[inline(always)]
    pub(super) fn scope(&self) -> u64 {
        self.scope
    }

    /// What the symbol means now, if that is what it meant when it was last used.
    pub(super) fn known_meaning(&self, symbol: u32, is_attribute: bool) -> Option<M> {
        let last = &self.symbols[symbol as usize].last_uses[usize::from(is_attribute)];
        (self.bindings[last.prefix as usize] == last.uri).then_some(last.meaning)
    }

    pub(super) fn is_declaration(&self, symbol: u32) -> bool {
        let rest = self.name(symbol).strip_prefix("xmlns");
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    }

    /// Applies the declaration `symbol="uri"` of an element that has `depth` ancestors.
    pub(super) fn declare(
        &mut self,
        symbol: u32,
        uri: &str,
        depth: usize,
        at: usize,
        sink: &mut impl Sink<Meaning = M>,
    ) -> Result<()> {
        let prefix = match split(self.names.get(symbol), at)? {
            ("", _) => String::new(),
            (_, prefix) => prefix.to_owned(),
        };
        let refusal = if prefix == "xmlns" || uri == XMLNS {
            Some("the prefix xmlns and its namespace must not be declared")
        } else if (prefix == "xml") != (uri == XML) {
            Some("the prefix xml and its namespace belong only to each other")
        } else {
            (uri.is_empty() && !prefix.is_empty()).then_some("a prefix needs a namespace, not \"\"")
        };
        refusal.map_or(Ok(()), |message| Err(Fault::new(at, message)))?;
        sink.declare_namespace(&prefix, uri, at)?;
        let prefix = self.prefix(&prefix);
        let uri = std::mem::replace(&mut self.bindings[prefix as usize], self.uris.insert(uri).0);
        self.shadowed.push(Shadowed { depth, prefix, uri, outer_scope: self.scope });
        self.declarations += 1;
        self.scope = self.declarations;
        Ok(())
    }

    /// Undoes the declarations of the element that has `depth` ancestors.
    #[inline(always)]
    pub(super) fn leave(&mut self, depth: usize) {
        while let Some(shadowed) = self.shadowed.pop_if(|shadowed| shadowed.depth == depth) {
            self.bindings[shadowed.prefix as usize] = shadowed.uri;
            self.scope = shadowed.outer_scope;
        }
    }

    #[inline(always)]
    pub(super) fn element(
        &mut self,
        symbol: u32,
        at: usize,
        sink: &mut impl Sink<Meaning = M>,
        budget: &mut Budget,
    ) -> Result<M> {
        self.meaning(symbol, false, at, sink, budget)
    }

    #[inline(always)]
    pub(super) fn attributes(
        &mut self,
        tag: &Tag<'_>,
        sink: &mut impl Sink<Meaning = M>,
        budget: &mut Budget,
    ) -> Result<&[M]> {
        let symbols = || tag.attributes.iter().map(|own| tag.symbols[own.symbol as usize]);
        let (last, scope) = &mut self.last_attributes;
        if last.len() == tag.attributes.len() && *scope == self.scope {
            let mut differences = 0;
            for (own, last) in tag.attributes.iter().zip(&*last) {
                differences |= tag.symbols[own.symbol as usize] ^ last;
            }
            if differences == 0 {
                return Ok(&self.attribute_meanings);
            }
        }
        last.clear();
        self.attribute_meanings.clear();
        for (symbol, attribute) in symbols().zip(tag.attributes) {
            let at = tag.at + attribute.offset as usize;
            let meaning = self.meaning(symbol, true, at, sink, budget)?;
            self.attribute_meanings.push(meaning);
        }
        if tag.attributes.len() > 2 {
            self.last_attributes.0.extend(symbols());
            self.last_attributes.1 = self.scope;
        }
        Ok(&self.attribute_meanings)
    }

    #[inline(always)]
    fn meaning(
        &mut self,
        symbol: u32,
        is_attribute: bool,
        at: usize,
        sink: &mut impl Sink<Meaning = M>,
        budget: &mut Budget,
    ) -> Result<M> {
        let last = &self.symbols[symbol as usize].last_uses[usize::from(is_attribute)];
        if self.bindings[last.prefix as usize] != last.uri {
            self.resolve(symbol, is_attribute, at, sink, budget)?;
        }
        Ok(self.symbols[symbol as usize].last_uses[usize::from(is_attribute)].meaning)
    }

    #[cold]
    #[inline(never)]
    fn resolve(
        &mut self,
        symbol: u32,
        is_attribute: bool,
        at: usize,
        sink: &mut impl Sink<Meaning = M>,
        budget: &mut Budget,
    ) -> Result<()> {
        let (written_prefix, local) = split(self.names.get(symbol), at)?;
        let prefix = match self.symbols[symbol as usize].prefix {
            DEFAULT_PREFIX if is_attribute => NO_PREFIX,
            prefix => prefix,
        };
        let uri = self.bindings[prefix as usize];
        if uri == UNBOUND {
            let prefix = shown(written_prefix);
            let hint = match prefix.as_str() {
                "p" => format!("; add xmlns:p=\"{}\" to the root", crate::NAMESPACE),
                _ => String::new(),
            };
            return Err(Fault::new(at, format!("the prefix {prefix} is not declared{hint}")));
        }
        let meaning = match self.meanings.get(&(symbol, uri, is_attribute)) {
            Some(&meaning) => meaning,
            None => {
                let namespace = self.uris.get(uri);
                budget.spend(namespace.len(), at)?;
                let meaning = sink.meaning(written_prefix, namespace, local, is_attribute, at)?;
                self.meanings.insert((symbol, uri, is_attribute), meaning);
                meaning
            }
        };
        self.symbols[symbol as usize].last_uses[usize::from(is_attribute)] =
            Use { prefix, uri, meaning };
        Ok(())
    }

    /// No two attributes may have the same local name in the same namespace.
    pub(super) fn check_distinct(&mut self, tag: &Tag<'_>) -> Result<()> {
        self.expanded_names.clear();
        for attribute in tag.attributes {
            let symbol = &self.symbols[tag.symbols[attribute.symbol as usize] as usize];
            let uri = self.bindings[symbol.prefix as usize];
            if symbol.prefix != DEFAULT_PREFIX && uri != UNBOUND && uri != NO_NAMESPACE {
                self.expanded_names.push((uri, symbol.local, attribute.offset));
            }
        }
        self.expanded_names.sort_unstable();
        let repeats = (self.expanded_names.windows(2))
            .filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
            .map(|pair| pair[1]);
        let Some((_, local, offset)) = repeats.min_by_key(|repeat| repeat.2) else { return Ok(()) };
        let local = shown(self.locals.get(local));
        let message = format!("the attribute {local} is given twice in one namespace");
        Err(Fault::new(tag.at + offset as usize, message))
    }
}

/// The prefix and the local part of a qualified name.
fn split(name: &str, at: usize) -> Result<(&str, &str)> {
    match name.split_once(':') {
        None => Ok(("", name)),
        Some((prefix, local)) if !prefix.is_empty() && is_local_name(local) => Ok((prefix, local)),
        Some(_) => {
            let message = format!("{} is neither a plain name nor prefix:name", shown(name));
            Err(Fault::new(at, message))
        }
    }
}

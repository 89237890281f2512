//! Running html5ever, with a watch on the tags between its tokenizer and its tree builder.

use std::cell::Cell;

use html5ever::TokenizerResult;
use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{
    BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts,
};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};

use super::arena::{Arena, Node};
use crate::limits;

/// The elements that carry hOCR's scores. HTML does not let their end tags be left out.
const PAIRED: [&str; 4] = ["span", "div", "ins", "del"];
const VOID: [&str; 13] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source",
    "wbr",
];

pub(super) struct Parsed {
    pub(super) nodes: Vec<Node>,
    /// An element whose start and end tags differ in number.
    pub(super) unpaired: Option<&'static str>,
    /// The line at which a limit was reached.
    pub(super) limit_at: Option<u64>,
}

struct Watch {
    builder: TreeBuilder<usize, Arena>,
    /// Start tags less end tags, for each of [`PAIRED`].
    balance: [Cell<i64>; PAIRED.len()],
    greatest_size: usize,
    limit_at: Cell<Option<u64>>,
}

impl TokenSink for Watch {
    type Handle = usize;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<usize> {
        probxml_model::interrupt::checkpoint();
        let arena = &self.builder.sink;
        arena.line.set(line);
        if arena.greatest_depth.get() > limits::HTML_DEPTH || arena.size.get() > self.greatest_size
        {
            self.limit_at.set(self.limit_at.get().or(Some(line)));
            return TokenSinkResult::Continue;
        }
        let Token::TagToken(tag) = token else { return self.builder.process_token(token, line) };
        // A browser takes `<title/>` for a start tag, and the rest of the file for the title. Those
        // who write hOCR mean an empty element.
        if tag.self_closing && tag.kind == TagKind::StartTag && !VOID.contains(&&*tag.name) {
            let end = Tag { kind: TagKind::EndTag, attrs: Vec::new(), ..tag.clone() };
            for tag in [tag, end] {
                let tag = Tag { self_closing: false, ..tag };
                let _ = self.builder.process_token(Token::TagToken(tag), line);
            }
            return TokenSinkResult::Continue;
        }
        if let Some(index) = PAIRED.iter().position(|name| **name == *tag.name) {
            let step = if tag.kind == TagKind::StartTag { 1 } else { -1 };
            self.balance[index].set(self.balance[index].get() + step);
        }
        self.builder.process_token(Token::TagToken(tag), line)
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

/// `text` must be shorter than 4 GB.
pub(super) fn parse(text: &str) -> Parsed {
    let options = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
    let watch = Watch {
        builder: TreeBuilder::new(Arena::new(), options),
        balance: Default::default(),
        greatest_size: limits::expanded_size(text.len()),
        limit_at: Cell::new(None),
    };
    let (tokenizer, input) =
        (Tokenizer::new(watch, TokenizerOpts::default()), BufferQueue::default());
    input.push_back(StrTendril::from_slice(text));
    while !matches!(tokenizer.feed(&input), TokenizerResult::Done) {}
    tokenizer.end();
    let Watch { builder, balance, limit_at, .. } = tokenizer.sink;
    let unpaired = PAIRED.into_iter().zip(balance).find(|(_, count)| count.get() != 0);
    Parsed {
        nodes: builder.sink.nodes.into_inner(),
        unpaired: unpaired.map(|(name, _)| name),
        limit_at: limit_at.get(),
    }
}

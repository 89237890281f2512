//! From the regular expressions of XPath to those of `regex-automata`.
//!
//! The two look alike and differ quietly: in XPath, `\w` has no `_`, `\s` has only four characters,
//! and `[a-z-[aeiou]]` subtracts. So each character is translated, and what XPath does not have is
//! refused.

use std::iter::Peekable;
use std::str::Chars;

/// The deepest nesting of subtracted classes.
const MAX_DEPTH: usize = 50;

struct Translator<'a> {
    input: Peekable<Chars<'a>>,
    output: String,
    ignores_case: bool,
}

/// The error is the reason, for users. The flags `i` and `m` are left to the caller.
pub(super) fn translate(pattern: &str, flags: &str) -> Result<String, String> {
    if !flags.chars().all(|flag| "smixq".contains(flag)) {
        return Err("the flags are s, m, i, x and q".to_owned());
    }
    let (input, ignores_case) = (pattern.chars().peekable(), flags.contains('i'));
    let mut this = Translator { input, output: String::new(), ignores_case };
    while let Some(character) = this.input.next() {
        match character {
            _ if flags.contains('q') => this.literal(character),
            ' ' | '\t' | '\r' | '\n' if flags.contains('x') => {}
            '.' if flags.contains('s') => this.output.push_str("(?s:.)"),
            '.' => this.output.push_str(r"[^\n\r]"),
            '\\' => this.escape(false)?,
            '[' => this.class(0)?,
            '(' if this.input.next_if_eq(&'?').is_some() => match this.input.next() {
                Some(':') => this.output.push_str("(?:"),
                _ => return Err("`(?` can only begin `(?:`; flags go in the third argument".into()),
            },
            _ => this.output.push(character),
        }
    }
    Ok(this.output)
}

impl Translator<'_> {
    fn literal(&mut self, character: char) {
        self.output.push_str(&format!(r"\x{{{:x}}}", u32::from(character)));
    }

    /// What follows a backslash.
    fn escape(&mut self, is_in_class: bool) -> Result<(), String> {
        let character = self.input.next().ok_or("it ends in a backslash")?;
        let translated = match character {
            'n' => r"\n",
            'r' => r"\r",
            't' => r"\t",
            's' => r"[ \t\n\r]",
            'S' => r"[^ \t\n\r]",
            'd' => r"\p{Nd}",
            'D' => r"\P{Nd}",
            'w' => r"[^\p{P}\p{Z}\p{C}]",
            'W' => r"[\p{P}\p{Z}\p{C}]",
            'p' | 'P' => return self.category(character, is_in_class),
            'b' => {
                return Err(
                    r"XPath has no `\b`; write `(^|\W)` before a word and `(\W|$)` after it".into(),
                );
            }
            '1'..='9' => return Err("back-references are not supported".into()),
            _ if character.is_ascii_punctuation() && !"<>".contains(character) => {
                self.literal(character);
                ""
            }
            _ => return Err(format!("`\\{}` is not supported", character.escape_debug())),
        };
        self.output.push_str(translated);
        Ok(())
    }

    /// What follows `\p` or `\P`. In XPath, the flag `i` does not change what a category matches.
    fn category(&mut self, letter: char, is_in_class: bool) -> Result<(), String> {
        let has_brace = self.input.next() == Some('{');
        let name: String =
            std::iter::from_fn(|| self.input.next_if(char::is_ascii_alphabetic)).collect();
        if !has_brace || self.input.next() != Some('}') || name.len() > 2 {
            return Err(r"`\p` takes a general category, as in `\p{Lu}`".into());
        }
        let category = format!(r"\{letter}{{gc={name}}}");
        if !is_in_class {
            self.output.push_str(&format!("(?-i:{category})"));
        } else if self.ignores_case && ["Lu", "Ll", "Lt"].contains(&name.as_str()) {
            return Err("with the flag `i`, a category of one case cannot stand in brackets".into());
        } else {
            self.output.push_str(&category);
        }
        Ok(())
    }

    /// What follows `[`. `[^ab-[c]]` becomes `[[^ab]--[[c]]]`.
    fn class(&mut self, depth: usize) -> Result<(), String> {
        self.output.push_str(if self.input.next_if_eq(&'^').is_some() { "[[^" } else { "[[" });
        let mut is_first = true;
        loop {
            let character = self.input.next().ok_or("a `[` has no closing `]`")?;
            match (character, self.input.peek().copied()) {
                (']', _) if is_first => return Err("a class cannot be empty".into()),
                (']', _) => break self.output.push_str("]]"),
                ('-', Some('[')) if !is_first && depth < MAX_DEPTH => {
                    self.input.next();
                    self.output.push_str("]--");
                    self.class(depth + 1)?;
                    self.input.next_if_eq(&']').ok_or("a subtracted class must come last")?;
                    break self.output.push(']');
                }
                ('[', _) => return Err(r"inside a class, write `\[` for `[`".into()),
                ('-', Some('-')) => return Err(r"inside a class, write `\-` for `-`".into()),
                ('-', next) if !is_first && next != Some(']') => self.output.push('-'),
                ('\\', _) => self.escape(true)?,
                _ => self.literal(character),
            }
            is_first = false;
        }
        Ok(())
    }
}

//! Measures TOML before it is parsed, since the parser takes up to 250 times a text's size in memory.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::limits::TOKENS_A_TABLE;

/// How much of a text that is too large is worth parsing, to see whether it is TOML at all.
const OPENING_BYTES: usize = 1 << 16;

/// Where a text passes the limit.
pub(super) struct Excess {
    pub offset: usize,
    pub cause: String,
    /// The length of its first few whole statements.
    pub opening: usize,
}

pub(super) fn excess(text: &str, limit: usize) -> Option<Excess> {
    let (mut tables, mut opening) = (Tables::default(), 0);
    for (count, token) in Source::new(text).lex().enumerate() {
        let offset = token.span().start();
        tables.add(token.kind());
        if token.kind() == TokenKind::Newline && tables.depth == 0 && offset < OPENING_BYTES {
            opening = token.span().end();
        }
        if count + TOKENS_A_TABLE * tables.count > limit {
            let cause = format!(
                "by here the file has more than the limit of {limit} words, marks, spaces and line \
                 ends, counting {TOKENS_A_TABLE} more for each table or list"
            );
            return Some(Excess { offset, cause, opening });
        }
    }
    None
}

/// Counts tables and lists: one for each opening bracket, and for each dot in a key.
#[derive(Default)]
struct Tables {
    count: usize,
    depth: usize,
    /// Whether the statement has had its equals sign, and so is not a table's heading.
    has_value: bool,
    /// Those of what may yet prove to be a key, and not a number.
    dots: usize,
}

impl Tables {
    fn add(&mut self, kind: TokenKind) {
        match kind {
            TokenKind::Dot => self.dots += 1,
            TokenKind::Equals => {
                self.count += std::mem::take(&mut self.dots);
                self.has_value = true;
            }
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                // `[[name]]` is one table.
                self.count += usize::from(self.has_value || self.depth == 0);
                self.depth += 1;
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                let dots = std::mem::take(&mut self.dots);
                self.count += if self.has_value { 0 } else { dots };
                self.depth = self.depth.saturating_sub(1);
            }
            TokenKind::Comma => self.dots = 0,
            TokenKind::Newline => {
                (self.dots, self.has_value) = (0, self.has_value && self.depth > 0)
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::TOKENS;
    use crate::reading::document::Document;

    fn refusal(text: String) -> String {
        Document::plain("n.toml".into(), text).parsed().unwrap_err().to_string()
    }

    #[test]
    fn brackets_and_the_dots_of_keys_are_tables_but_those_of_numbers_and_strings_are_not() {
        for (text, expected) in [
            ("a = 1.5\nb = '[{.' # [", 0),
            ("a = [1.5,\n2.5]\n[[b]]", 2),
            ("a.b.c = { d.e = 1.5, f = [[0.5]] }", 6),
            ("a = 1.5\n[b.c]\n[[b.d.e]]", 5),
        ] {
            let mut tables = Tables::default();
            Source::new(text).lex().for_each(|token| tables.add(token.kind()));
            assert_eq!(tables.count, expected, "{text}");
        }
    }

    #[test]
    fn a_text_past_a_limit_is_refused_there_or_at_an_earlier_fault() {
        assert!(excess(&"\n".repeat(TOKENS), TOKENS).is_none());
        for (text, words) in [
            ("\n".repeat(TOKENS + 2), ["n.toml, line 24000002", "limit of 24000000 words"]),
            ("[[a]]\n".repeat(2_000_000), ["n.toml, line 1500001", "for each table"]),
            ("12\n".repeat(TOKENS), ["n.toml, line 1:", "expected `=`"]),
        ] {
            let said = refusal(text);
            assert!(words.iter().all(|words| said.contains(words)), "{said}");
        }
    }
}

//! Keeps users' text (paths, source lines, names) text in each place where it is shown.

use std::fmt::Write;

/// Controls, and the marks that reorder text, could forge or hide what is shown.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// One line with nothing unprintable in it.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown += "    ",
            _ if is_unprintable(character) => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

/// One line that neither a terminal nor a CI runner will obey.
pub fn terminal(text: &str) -> String {
    // Runners take `##[` and `##vso[` anywhere in a line, and `::` at its start.
    let shown =
        visible(text).replace("##[", "##\\[").replace("##vso[", "##vso\\[").replace("##teamcity[", "##teamcity\\[");
    if shown.trim_start().starts_with("::") { shown.replacen("::", "\\::", 1) } else { shown }
}

/// For an attribute or an element. XML cannot hold most controls, even as references.
pub fn xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => drop(write!(escaped, "&#{};", u32::from(character))),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_default()),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Prose that makes no markup, link, mention or issue reference.
pub fn markdown(text: &str) -> String {
    const BREAK: &str = "&#8203;";
    let mut escaped = String::with_capacity(text.len());
    for character in visible(text).chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '@' | '#' => escaped.extend([&character.to_string(), BREAK]),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped.replace("://", &format!(":{BREAK}//")).replace("www.", &format!("www{BREAK}."))
}

fn backticks_around(text: &str, least: usize) -> String {
    "`".repeat(least.max(text.split(|character| character != '`').map(str::len).max().unwrap_or(0) + 1))
}

/// A code span that is safe in a table's cell.
pub fn markdown_code(text: &str) -> String {
    // No escape for a bar in a code span survives a backslash before it, so such text is shown as prose.
    if text.contains(['|', '<', '`', ']']) || text.is_empty() { markdown(text) } else { format!("`{}`", visible(text)) }
}

/// A fenced block that its text cannot close.
pub fn markdown_block(language: &str, text: &str) -> String {
    let fence = backticks_around(text, 3);
    format!("{fence}{language}\n{}\n{fence}\n", text.trim_end_matches('\n'))
}

/// A path within a URL.
pub fn url_path(path: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    percent_encoding::utf8_percent_encode(path, ESCAPED).to_string()
}

/// A double-quoted YAML string, of which JSON's is one form.
pub fn yaml(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn shell(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminal_text_holds_no_command() {
        assert_eq!(terminal("  ::error::a\n\x1b[2J##[group]"), r"  \::error::a\n\u{1b}[2J##\[group]");
    }

    #[test]
    fn markdown_text_holds_no_markup_mention_or_link() {
        assert_eq!(markdown("<b>@a [x](http://h)|"), r"&lt;b&gt;@&#8203;a \[x\](http:&#8203;//h)\|");
        assert_eq!(markdown_code("a`|b"), r"a\`\|b");
        assert_eq!(markdown_block("", "````"), "`````\n````\n`````\n");
    }
}

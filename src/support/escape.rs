//! Escapes users' text (paths, source lines, names) so that no output treats it as markup or as a command.

use std::fmt::Write;

/// Control characters, and the marks that reorder text, could forge or hide what is shown.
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

/// Makes one line in which neither a terminal nor a CI runner will find a command.
pub fn terminal(text: &str) -> String {
    let shown = without_commands(&visible(text));
    if shown.trim_start().starts_with("::") { shown.replacen("::", "\\::", 1) } else { shown }
}

/// Breaks up CI runners' commands. Runners accept them anywhere in a line, even within an output that goes to the log.
fn without_commands(text: &str) -> String {
    text.replace("##[", "##\\[").replace("##vso[", "##vso\\[").replace("##teamcity[", "##teamcity\\[")
}

/// Escapes text for an attribute or an element. XML cannot hold most control characters, even as references.
pub fn xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => {
                let _ = write!(escaped, "&#{};", u32::from(character));
            }
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_default()),
            _ => escaped.push(character),
        }
    }
    // A runner would take `##[` or `##vso[` for a command, were this printed.
    escaped.replace("##", "#&#35;")
}

/// A zero-width space. After a sign such as `@`, it keeps a host from making a mention or a link.
const BREAK: char = '\u{200b}';

/// Escapes prose so that it produces no markup, link, mention or reference.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in without_references(text).chars() {
        match character {
            BREAK => escaped += "&#8203;",
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Like `markdown`, for a host without HTML. Such a host may show an entity literally, and may also show the backslash
/// before a less common symbol, so neither is used.
pub fn plain_markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in without_references(text).chars() {
        match character {
            '<' | '~' | '&' => escaped.extend([character, BREAK]),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Breaks up mentions, references and URLs. Besides @name and #1, some hosts link !1, %1 and &1.
fn without_references(text: &str) -> String {
    let shown = visible(text);
    let mut broken = String::with_capacity(shown.len());
    let mut characters = shown.chars().peekable();
    while let Some(character) = characters.next() {
        broken.push(character);
        let starts_a_word = characters.peek().is_some_and(|next| next.is_alphanumeric());
        if matches!(character, '@' | '#') || (matches!(character, '!' | '%' | '&') && starts_a_word) {
            broken.push(BREAK);
        }
    }
    broken.replace("://", &format!(":{BREAK}//")).replace("www.", &format!("www{BREAK}."))
}

/// For a host that looks for mentions in code too.
pub fn without_mentions(code: &str) -> String {
    code.replace('@', &format!("@{BREAK}"))
}

fn backticks_around(text: &str, least: usize) -> String {
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest_run + 1))
}

/// A code span that is safe in a table cell. None if the text cannot be a code span, and must be shown as prose.
pub fn markdown_code(text: &str) -> Option<String> {
    // A `|` in a code span cannot be escaped reliably, since a backslash before it defeats the escape.
    let is_safe = !text.is_empty() && !text.contains(['|', '<', '`', ']']);
    is_safe.then(|| format!("`{}`", without_commands(&visible(text))))
}

/// A fenced block that its text cannot close.
pub fn markdown_block(language: &str, text: &str) -> String {
    let fence = backticks_around(text, 3);
    // If GitLab misjudges where the block ends, it runs a line that starts with a slash as a command. `@<` starts a
    // mention in Azure DevOps.
    let inert = without_commands(&format!("\n{}", text.trim_end_matches('\n'))).replace("\n/", "\n /");
    format!("{fence}{language}{}\n{fence}\n", inert.replace("@<", &format!("@{BREAK}<")))
}

/// A path within a URL.
pub fn url_path(path: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    percent_encoding::utf8_percent_encode(path, ESCAPED).to_string()
}

/// A double-quoted YAML string. Every JSON string is also a valid YAML string.
pub fn yaml(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn shell(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// As `shell`, with quotes only where they are needed.
pub fn shell_word(text: &str) -> String {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "-_./:,+@%".contains(character);
    if !text.is_empty() && text.chars().all(is_plain) { text.into() } else { shell(text) }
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
        assert_eq!(markdown("!1 %2 &3 50% !"), "!&#8203;1 %&#8203;2 &amp;&#8203;3 50% !");
        assert_eq!(plain_markdown("<b>@{a} $x_~").replace(BREAK, "^"), r"<^b>@^{a} $x\_~^");
        assert_eq!(markdown_code("a`|b"), None);
        assert_eq!(markdown_block("", "/merge\n/close @<id>"), "```\n /merge\n /close @\u{200b}<id>\n```\n");
        assert_eq!(markdown_block("", "````"), "`````\n````\n`````\n");
    }
}

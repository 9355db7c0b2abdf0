//! Lists of patterns in gitignore syntax.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

#[derive(Debug, Clone)]
pub struct Patterns {
    written: Vec<String>,
    matcher: Gitignore,
}

impl Default for Patterns {
    fn default() -> Self {
        Self { written: Vec::new(), matcher: Gitignore::empty() }
    }
}

impl Patterns {
    /// On failure, gives the index of the bad pattern and what is wrong with it.
    pub fn new(written: &[String]) -> Result<Self, (usize, String)> {
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        for (index, pattern) in written.iter().enumerate() {
            if pattern.trim().is_empty() || pattern.starts_with('#') {
                return Err((index, format!("the pattern `{pattern}` can match nothing")));
            }
            // People write `./src` for what gitignore spells `/src`.
            let is_dotted = pattern.trim_start_matches('!').starts_with("./");
            let line = if is_dotted { pattern.replacen("./", "/", 1) } else { pattern.clone() };
            builder.add_line(None, &line).map_err(|error| (index, error.to_string()))?;
        }
        Ok(Self { written: written.to_vec(), matcher: builder.build().map_err(|error| (0, error.to_string()))? })
    }

    pub fn written(&self) -> &[String] {
        &self.written
    }

    pub fn is_empty(&self) -> bool {
        self.written.is_empty()
    }

    /// The pattern that decides whether `path` matches. It starts with `!` if it negates the match.
    pub fn deciding_pattern(&self, path: &str) -> Option<&str> {
        if self.is_empty() {
            return None;
        }
        let found = self.matcher.matched_path_or_any_parents(path.trim_start_matches('/'), false);
        found.inner().map(|pattern| pattern.original())
    }

    /// The pattern that matches `path`, unless a `!` pattern negates the match.
    pub fn matching(&self, path: &str) -> Option<&str> {
        self.deciding_pattern(path).filter(|pattern| !pattern.starts_with('!'))
    }

    pub fn matches(&self, path: &str) -> bool {
        self.matching(path).is_some()
    }

    /// The patterns that match none of `paths`. A policy may list thousands of single files, so each pattern is first
    /// looked up with `is_path`, which avoids a scan of all the paths.
    pub fn unused<'a>(
        &self,
        paths: impl Iterator<Item = &'a str> + Clone,
        is_path: impl Fn(&str) -> bool,
    ) -> Vec<&str> {
        let matches_any = |pattern: &str| {
            let alone = Self::new(&[pattern.trim_start_matches('!').into()]);
            alone.is_ok_and(|alone| paths.clone().any(|path| alone.matches(path)))
        };
        let is_used = |pattern: &str| is_path(pattern.trim_start_matches('/')) || matches_any(pattern);
        self.written.iter().map(String::as_str).filter(|pattern| !is_used(pattern)).collect()
    }

    /// A pattern that matches this path alone.
    pub fn literal(path: &str) -> String {
        // A slash ties a pattern to the root, and a leading one keeps `!` and `#` from being syntax.
        let needs_slash = !path.contains('/') || path.starts_with(['!', '#']);
        let mut pattern = String::from(if needs_slash { "/" } else { "" });
        for character in path.chars() {
            if "*?[]{}\\".contains(character) {
                pattern.push('\\');
            }
            pattern.push(character);
        }
        pattern
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patterns(written: &[&str]) -> Patterns {
        Patterns::new(&written.iter().map(ToString::to_string).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn folders_negations_and_dot_slash_work_as_in_gitignore() {
        let list = patterns(&["gen/", "./src/**", "!./src/keep.c"]);
        assert!(list.matches("a/gen/x.c") && list.matches("src/a/b.c"));
        assert!(!list.matches("src/keep.c") && !list.matches("lib/src/a.c"));
    }

    #[test]
    fn a_literal_matches_its_path_alone() {
        for (path, other) in [("app/[id]/page.ts", "app/i/page.ts"), ("a.c", "src/a.c"), ("!x/{a,b}.c", "!x/a.c")] {
            let list = patterns(&[&Patterns::literal(path)]);
            assert!(list.matches(path) && !list.matches(other), "{path}");
        }
    }
}

//! Guesses which name a misspelt one was meant to be.

/// The name that `typed` is a typo for, or where one is a prefix of the other. None if no name is that close, since a
/// poor guess misleads.
pub fn closest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const SHORTEST_START: usize = 3;
    let typed = typed.to_lowercase();
    let mut best: Option<(usize, &str)> = None;
    for name in names {
        let edits = strsim::damerau_levenshtein(&typed, name);
        let is_slip = edits <= name.len().max(typed.len()) / 4;
        let share_a_start = typed.len() >= SHORTEST_START && (name.starts_with(&typed) || typed.starts_with(name));
        if (is_slip || share_a_start) && best.is_none_or(|(fewest, _)| edits < fewest) {
            best = Some((edits, name));
        }
    }
    best.map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_mends_slips_and_makes_no_wild_guess() {
        let names = ["lines", "branches", "waivers", "warn", "fail", "max_drop"];
        for (typed, meant) in
            [("lnies", "lines"), ("Branch", "branches"), ("warning", "warn"), ("max-drop", "max_drop")]
        {
            assert_eq!(closest(typed, names), Some(meant));
        }
        for typed in ["off", "threshold", "w", ""] {
            assert_eq!(closest(typed, names), None, "{typed}");
        }
    }
}

//! llvm-cov lists each instance of a template or a generic as a function, but counts them all as one.
//!
//! llvm-cov groups instances by their line and column, and lcov has no columns. So the groups are inferred: `FNF` says
//! how many there are, and the functions' names suggest which belong together.

use std::collections::BTreeSet;

use crate::support::symbol::stem;

/// What two functions on one line must share to count as instances of one function, from the loosest to the strictest.
#[derive(Clone, Copy)]
enum GroupBy {
    Line,
    /// The closure parts of the name, which say which closure of a function this is. The rest is ignored, since the
    /// functions that a macro generates have one position and many names.
    Closure,
    /// The name without its types.
    Stem,
    Name,
}

/// The keys that one line's functions would get under a stricter grouping.
struct Split {
    line_index: usize,
    keys: Vec<String>,
    /// How many more functions the line then has.
    added: usize,
}

/// Returns a key for each function; functions with the same line and key are instances of one function. `functions` has
/// each one's line and name, sorted. None if `stated`, the report's count of functions, does not show that any are
/// instances.
pub fn keys(functions: &[(u64, &str)], stated: usize) -> Option<Vec<String>> {
    let lines: Vec<&[(u64, &str)]> = functions.chunk_by(|(a, _), (b, _)| a == b && *a > 0).collect();
    if stated >= functions.len() || stated < lines.len() {
        return None;
    }
    let mut chosen: Vec<Vec<String>> = lines.iter().map(|line| keys_by(GroupBy::Line, line)).collect();
    let mut spare = stated - lines.len();
    for group_by in [GroupBy::Closure, GroupBy::Stem, GroupBy::Name] {
        if spare == 0 {
            break;
        }
        let mut splits = Vec::new();
        for (line_index, line) in lines.iter().enumerate().filter(|(_, line)| line.len() > 1) {
            let keys = keys_by(group_by, line);
            let added = distinct(&keys).saturating_sub(distinct(&chosen[line_index]));
            splits.push(Split { line_index, keys, added });
        }
        // Try the smallest splits first: a line is likelier to hold two distinct functions than twenty.
        splits.sort_by_key(|split| split.added);
        for split in splits {
            if (1..=spare).contains(&split.added) {
                spare -= split.added;
                chosen[split.line_index] = split.keys;
            }
        }
    }
    Some(chosen.concat())
}

fn distinct(keys: &[String]) -> usize {
    keys.iter().collect::<BTreeSet<_>>().len()
}

fn keys_by(group_by: GroupBy, line: &[(u64, &str)]) -> Vec<String> {
    let key = |name: &str| match group_by {
        GroupBy::Line => String::new(),
        GroupBy::Closure => stem(name).split("::").filter(|part| part.starts_with(['{', '$'])).collect(),
        GroupBy::Stem => stem(name),
        GroupBy::Name => name.into(),
    };
    line.iter().map(|(_, name)| key(name)).collect()
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::totals;

    /// The functions of a file, from each one's line, calls and name, and `FNF`.
    fn functions(listed: &[(u32, u32, &str)], stated: usize) -> String {
        let mut report = "SF:a.cpp\n".to_owned();
        report.extend(listed.iter().map(|(line, _, name)| format!("FN:{line},{name}\n")));
        report.extend(listed.iter().map(|(_, calls, name)| format!("FNDA:{calls},{name}\n")));
        totals(format!("{report}FNF:{stated}\nDA:1,1\nend_of_record\n")).replace("1/1 0/0 ", "")
    }

    const INSTANCES: [(u32, u32, &str); 3] =
        [(2, 0, "_Z2idIdET_S0_"), (2, 1, "_Z2idIiET_S0_"), (2, 0, "_Z2idIlET_S0_")];

    #[test]
    fn instances_are_one_function_only_where_the_report_counts_them_so() {
        assert_eq!(functions(&INSTANCES, 1), "1/1");
        assert_eq!(functions(&INSTANCES, 3), "1/3");
        assert_eq!(functions(&INSTANCES, 0), "1/3");
    }

    #[test]
    fn neighbours_on_a_line_stay_apart() {
        let neighbours = [(5, 1, "_Z5firstv"), (5, 0, "_Z6secondv")];
        assert_eq!(functions(&[&INSTANCES[..], &neighbours].concat(), 3), "2/3");
        let lambda = [(2, 0, "a.cpp:_ZZ2idIiET_S0_ENKUlvE_clEv"), (2, 0, "a.cpp:_ZZ2idIlET_S0_ENKUlvE_clEv")];
        assert_eq!(functions(&[&INSTANCES[..], &lambda].concat(), 2), "1/2");
    }

    #[test]
    fn rusts_closures_stay_apart_and_a_macros_functions_are_one() {
        let listed = [
            (1, 1, "_RINvCs1_3app2idhEB2_"),
            (1, 0, "_RINvCs1_3app2idmEB2_"),
            (1, 0, "_RNCINvCs1_3app2idhE0B4_"),
            (1, 0, "_RNCINvCs1_3app2idmE0B4_"),
            (9, 0, "_RNvCs1_3app4left"),
            (9, 1, "_RNvCs1_3app5right"),
        ];
        assert_eq!(functions(&listed, 3), "2/3");
    }
}

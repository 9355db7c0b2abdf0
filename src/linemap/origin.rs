//! Where a line comes from, and whether a policy counts it as old code.

use crate::policy::{ChangeCounting, Ignore};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Untouched(OldLine),
    /// Old code that was only refactored. The old line is None for the later lines of a re-wrapped statement.
    Kept(Option<OldLine>, Refactoring),
    /// The tip of the target branch has the line already.
    OnTarget,
    /// The line would be `Untouched` or `Kept`, but the syntax around it shows that its meaning may have changed.
    Refused(OldLine, Refactoring, RefusalReason),
    /// Different code in the place of one old line.
    Edited(OldLine),
    New,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct OldLine {
    /// The index of its file in the change.
    pub file: u32,
    pub number: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RefusalReason {
    /// The old line was in a comment, a string, a disabled block, a test, or a file that is not product code.
    NotLive,
    /// The line's indentation changed, in a language where indentation has meaning.
    Nesting,
    /// White space changed within a string.
    InString,
    /// The line entered or left a block.
    OtherBlock,
}

/// One way in which a kept line differs from its old version.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Difference {
    Comment,
    Place,
    Indentation,
    Layout,
    Names,
    /// Names changed within type annotations. The `types` option ignores this, as `renamed` does.
    NamesInAnnotations,
    Annotations,
    Message,
}

impl Difference {
    const ALL: [Self; 8] = [
        Self::Comment,
        Self::Place,
        Self::Indentation,
        Self::Layout,
        Self::Names,
        Self::NamesInAnnotations,
        Self::Annotations,
        Self::Message,
    ];

    /// The `changed.ignore` option that ignores this difference.
    fn option(self) -> Ignore {
        match self {
            Self::Place => Ignore::Moved,
            Self::Indentation => Ignore::Whitespace,
            Self::Comment | Self::Layout => Ignore::Formatting,
            Self::Names | Self::NamesInAnnotations => Ignore::Renamed,
            Self::Annotations => Ignore::Types,
            Self::Message => Ignore::Messages,
        }
    }

    fn participle(self) -> &'static str {
        match self {
            Self::Comment => "commented",
            Self::Place => "moved",
            Self::Indentation => "re-indented",
            Self::Layout => "reformatted",
            Self::Names | Self::NamesInAnnotations => "renamed",
            Self::Annotations => "annotated",
            Self::Message => "reworded",
        }
    }

    fn is_ignored(self, counting: ChangeCounting) -> bool {
        counting.ignore.has(self.option())
            || (self == Self::Comment && !counting.as_reported)
            || (self == Self::NamesInAnnotations && counting.ignore.has(Ignore::Types))
    }
}

/// All the differences of a kept line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Refactoring(u8);

impl From<Difference> for Refactoring {
    fn from(difference: Difference) -> Self {
        Self(1 << difference as u8)
    }
}

impl Refactoring {
    pub const NONE: Self = Self(0);

    pub fn and(self, more: impl Into<Self>) -> Self {
        Self(self.0 | more.into().0)
    }

    pub fn has(self, difference: Difference) -> bool {
        self.and(difference) == self
    }

    fn differences(self) -> impl Iterator<Item = Difference> {
        let is_implied = move |difference| difference == Difference::NamesInAnnotations && self.has(Difference::Names);
        Difference::ALL.into_iter().filter(move |&difference| self.has(difference) && !is_implied(difference))
    }

    /// The differences that the policy does not leave out.
    pub fn counted(self, counting: ChangeCounting) -> Self {
        self.differences().filter(|difference| !difference.is_ignored(counting)).fold(Self::NONE, Self::and)
    }

    fn is_ignored(self, counting: ChangeCounting) -> bool {
        self.counted(counting) == Self::NONE
    }

    /// For example, "only renamed and annotated".
    pub fn in_words(self) -> String {
        format!("only {}", self.differences().map(Difference::participle).collect::<Vec<_>>().join(" and "))
    }

    /// For example, "only renamed, which `changed.ignore: [renamed]` leaves out".
    pub fn with_remedy(self, counting: ChangeCounting) -> String {
        format!("{}, which {} leaves out", self.in_words(), self.counted(counting).remedy(counting))
    }

    /// The setting that would ignore these differences, such as "`changed.ignore: [renamed, types]`".
    /// It keeps the options that are set already, so that it can replace the policy's list.
    pub fn remedy(self, counting: ChangeCounting) -> String {
        let is_needed = |option: Ignore| self.differences().any(|difference| difference.option() == option);
        let is_wanted = |&option: &Ignore| is_needed(option) || counting.ignore.is_listed(option);
        let options: Vec<&str> = Ignore::ALL.into_iter().filter(is_wanted).map(Ignore::name).collect();
        format!("`changed.ignore: [{}]`", options.join(", "))
    }
}

/// What git's diff says of a line, which is all that `changed.as_reported` goes by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Diff {
    Unchanged,
    /// The added line is blank, or starts like a comment.
    AddsComment,
    AddsCode,
}

#[derive(Debug, Clone, Copy)]
pub struct MappedLine {
    pub number: u32,
    pub origin: Origin,
    pub diff: Diff,
}

impl MappedLine {
    /// Whether the policy counts the line as old code.
    pub fn is_old(self, counting: ChangeCounting) -> bool {
        let ChangeCounting { as_reported, ignore, .. } = counting;
        let is_in_diff = self.diff != Diff::Unchanged;
        match self.origin {
            _ if as_reported && !is_in_diff => true,
            Origin::OnTarget => true,
            Origin::Untouched(_) => !as_reported || ignore.has(Ignore::Formatting) || ignore.has(Ignore::Moved),
            Origin::Kept(_, refactoring) => !is_in_diff || refactoring.is_ignored(counting),
            Origin::Refused(_, Refactoring::NONE, _) | Origin::Refused(.., RefusalReason::Nesting) => false,
            Origin::Refused(_, refactoring, _) => as_reported && refactoring.is_ignored(counting),
            Origin::Edited(_) | Origin::New => false,
        }
    }
}

impl Origin {
    /// Whether the line was changed where it stands, or not at all.
    pub fn is_in_place(self) -> bool {
        match self {
            Self::Untouched(_) | Self::Edited(_) => true,
            Self::Kept(_, refactoring) => !refactoring.has(Difference::Place),
            Self::OnTarget | Self::Refused(..) | Self::New => false,
        }
    }

    pub fn old_line(self) -> Option<OldLine> {
        match self {
            Self::Untouched(old) | Self::Refused(old, ..) | Self::Edited(old) => Some(old),
            Self::Kept(old, _) => old,
            Self::OnTarget | Self::New => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::IgnoreOptions;

    const OLD: OldLine = OldLine { file: 0, number: 1 };

    fn is_old(origin: Origin, diff: Diff, options: &[Ignore], as_reported: bool) -> bool {
        let counting = ChangeCounting { ignore: IgnoreOptions::of(options), as_reported, ..ChangeCounting::default() };
        MappedLine { number: 1, origin, diff }.is_old(counting)
    }

    #[test]
    fn a_kept_line_is_old_only_if_each_of_its_differences_is_ignored() {
        let kept = Origin::Kept(Some(OLD), Refactoring::from(Difference::Comment).and(Difference::Indentation));
        assert!(!is_old(kept, Diff::AddsCode, &[Ignore::Moved], false));
        assert!(is_old(kept, Diff::AddsCode, &[Ignore::Whitespace], false));
        assert!(!is_old(kept, Diff::AddsCode, &[Ignore::Whitespace], true));
        assert!(is_old(kept, Diff::AddsCode, &[Ignore::Formatting], true));
    }

    #[test]
    fn as_reported_goes_by_the_diff_and_hears_no_objection() {
        let refused = Origin::Refused(OLD, Difference::Indentation.into(), RefusalReason::OtherBlock);
        assert!(!is_old(refused, Diff::AddsCode, &Ignore::ALL, false));
        assert!(is_old(refused, Diff::AddsCode, &[Ignore::Whitespace], true));
        assert!(is_old(Origin::New, Diff::Unchanged, &[], true));
        assert!(!is_old(Origin::Untouched(OLD), Diff::AddsCode, &[], true));
    }
}

//! Coverage ratios and percentage limits, compared exactly and not as floats.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{AddAssign, Index, IndexMut};
use std::str::FromStr;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub struct Ratio {
    pub covered: u64,
    pub total: u64,
}

impl Ratio {
    pub fn new(covered: u64, total: u64) -> Self {
        Self { covered, total }
    }

    pub fn count(hits: impl IntoIterator<Item = bool>) -> Self {
        let mut ratio = Self::default();
        for hit in hits {
            ratio.covered += u64::from(hit);
            ratio.total += 1;
        }
        ratio
    }

    pub fn missed(self) -> u64 {
        self.total.saturating_sub(self.covered)
    }

    /// The ratio in hundredths of a percent, rounded down. None for 0 of 0.
    pub fn hundredths(self) -> Option<u32> {
        (u128::from(self.covered.min(self.total)) * 10_000).checked_div(self.total.into()).map(|value| value as u32)
    }

    /// "71.42%", or "n/a" for 0 of 0.
    pub fn percent(self) -> String {
        self.hundredths().map_or("n/a".into(), |value| format!("{}.{:02}%", value / 100, value % 100))
    }

    /// How many more must be covered to reach `minimum`.
    pub fn shortfall(self, minimum: Percent) -> u64 {
        let needed = (u128::from(self.total) * u128::from(minimum.0)).div_ceil(Percent::WHOLE.into());
        (needed as u64).saturating_sub(self.covered)
    }

    /// How many more must be covered to come within `points` of `other`'s percentage. None if `other` is 0 of 0.
    pub fn shortfall_from(self, other: Self, points: Percent) -> Option<u64> {
        let scaled = |count: u64, by: u64| u128::from(count) * u128::from(by);
        if other.total == 0 {
            return None;
        }
        let whole = scaled(other.total, Percent::WHOLE);
        let share = scaled(other.covered, Percent::WHOLE).saturating_sub(scaled(other.total, points.0));
        let needed = share.checked_mul(self.total.into())?.div_ceil(whole);
        Some((needed as u64).saturating_sub(self.covered))
    }

    /// Orders by percentage and then by total, so that the better of two ratios does not depend on which came first.
    pub fn rank(self, other: Self) -> Ordering {
        let scaled = |a: Self, b: Self| u128::from(a.covered) * u128::from(b.total);
        scaled(self, other).cmp(&scaled(other, self)).then(self.total.cmp(&other.total))
    }

    /// `self - before`, as a numerator and a denominator.
    fn minus(self, before: Self) -> Option<(i128, i128)> {
        let product = |a: u64, b: u64| i128::from(a).checked_mul(b.into());
        let denominator = product(self.total, before.total).filter(|&value| value > 0)?;
        Some((product(self.covered, before.total)? - product(before.covered, self.total)?, denominator))
    }

    /// The change since `before` in hundredths of a point, rounded down, so that no drop shows as zero.
    pub fn change_since(self, before: Self) -> Option<i32> {
        let (numerator, denominator) = self.minus(before)?;
        numerator.checked_mul(10_000)?.div_euclid(denominator).try_into().ok()
    }

    /// Whether the drop since `before` is at most `limit` points. With 0 of 0 on either side there is no answer.
    pub fn drop_within(self, before: Self, limit: Percent) -> Option<bool> {
        let (numerator, denominator) = self.minus(before)?;
        Some((-numerator).saturating_mul(Percent::WHOLE.into()) <= denominator.saturating_mul(limit.0.into()))
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}/{})", self.percent(), self.covered, self.total)
    }
}

impl AddAssign for Ratio {
    fn add_assign(&mut self, other: Self) {
        *self = Self::new(self.covered.saturating_add(other.covered), self.total.saturating_add(other.total));
    }
}

impl std::iter::Sum for Ratio {
    fn sum<I: Iterator<Item = Self>>(ratios: I) -> Self {
        let mut sum = Self::default();
        for ratio in ratios {
            sum += ratio;
        }
        sum
    }
}

impl Serialize for Ratio {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Ratio", 3)?;
        fields.serialize_field("covered", &self.covered)?;
        fields.serialize_field("total", &self.total)?;
        fields.serialize_field("percent", &self.hundredths().map(|value| f64::from(value) / 100.0))?;
        fields.end()
    }
}

/// A decimal from 0 to 100, held exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Percent(u64);

impl Percent {
    const DECIMALS: usize = 15;
    const ONE: u64 = 10u64.pow(Self::DECIMALS as u32);
    const WHOLE: u64 = 100 * Self::ONE;
    pub const ZERO: Self = Self(0);
    pub const ALL: Self = Self(Self::WHOLE);

    /// Subtracts `points`, and stops at 0.
    pub fn minus(self, points: Self) -> Self {
        Self(self.0.saturating_sub(points.0))
    }

    /// Whether the value is above 0 and below 1. The user then probably meant a fraction, such as 0.8 for 80%, which
    /// some other tools take.
    pub fn looks_like_a_fraction(self) -> bool {
        (1..Self::ONE).contains(&self.0)
    }
}

impl FromStr for Percent {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let number = written.trim().strip_suffix('%').unwrap_or(written).trim();
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = format!("{whole}{fraction}");
        let out_of_range = || format!("`{written}` is not a percentage from 0 to 100");
        if number.contains(',') {
            return Err(format!("`{written}` has a comma: write decimals with a point, as in 82.5"));
        } else if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(out_of_range());
        } else if fraction.len() > Self::DECIMALS {
            return Err(format!("`{written}` has more than {} decimals", Self::DECIMALS));
        }
        match format!("{whole}{fraction:0<width$}", width = Self::DECIMALS).parse() {
            Ok(scaled) if scaled <= Self::WHOLE => Ok(Self(scaled)),
            _ => Err(out_of_range()),
        }
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:0width$}", self.0 / Self::ONE, self.0 % Self::ONE, width = Self::DECIMALS);
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Lines,
    Branches,
    Functions,
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Lines, Self::Branches, Self::Functions];

    pub fn plural(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Branches => "branches",
            Self::Functions => "functions",
        }
    }

    pub fn singular(self) -> &'static str {
        match self {
            Self::Lines => "line",
            Self::Branches => "branch",
            Self::Functions => "function",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PerMetric<T> {
    pub lines: T,
    pub branches: T,
    pub functions: T,
}

pub type Totals = PerMetric<Ratio>;

impl<T> Index<Metric> for PerMetric<T> {
    type Output = T;

    fn index(&self, metric: Metric) -> &T {
        match metric {
            Metric::Lines => &self.lines,
            Metric::Branches => &self.branches,
            Metric::Functions => &self.functions,
        }
    }
}

impl<T> IndexMut<Metric> for PerMetric<T> {
    fn index_mut(&mut self, metric: Metric) -> &mut T {
        match metric {
            Metric::Lines => &mut self.lines,
            Metric::Branches => &mut self.branches,
            Metric::Functions => &mut self.functions,
        }
    }
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.lines += other.lines;
        self.branches += other.branches;
        self.functions += other.functions;
    }
}

impl std::iter::Sum for Totals {
    fn sum<I: Iterator<Item = Self>>(totals: I) -> Self {
        let mut sum = Self::default();
        for one in totals {
            sum += one;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percent(text: &str) -> Percent {
        text.parse().unwrap()
    }

    #[test]
    fn limits_that_floats_get_wrong_are_exact() {
        assert_eq!(Ratio::new(57, 100).shortfall(percent("57")), 0);
        assert_eq!(Ratio::new(23_999, 30_000).shortfall(percent("80%")), 1);
        assert_eq!(Ratio::new(856, 1000).drop_within(Ratio::new(859, 1000), percent("0.3")), Some(true));
        assert_eq!(Ratio::new(856, 1000).drop_within(Ratio::new(859, 1000), percent("0.29")), Some(false));
    }

    #[test]
    fn a_share_is_matched_exactly_and_not_as_it_is_shown() {
        let third = Ratio::new(1, 3);
        assert_eq!(Ratio::new(100, 300).shortfall_from(third, Percent::ZERO), Some(0));
        assert_eq!(Ratio::new(3333, 10_000).shortfall_from(third, Percent::ZERO), Some(1));
        assert_eq!(Ratio::new(0, 10).shortfall_from(Ratio::new(3, 4), percent("5")), Some(7));
        assert_eq!(Ratio::new(0, 10).shortfall_from(third, percent("50")), Some(0));
        assert_eq!(third.shortfall_from(Ratio::default(), Percent::ZERO), None);
    }

    #[test]
    fn figures_round_down() {
        assert_eq!(Ratio::new(23_999, 30_000).to_string(), "79.99% (23999/30000)");
        assert_eq!(Ratio::new(99_999, 100_000).change_since(Ratio::new(1, 1)), Some(-1));
        assert_eq!(Ratio::default().hundredths(), None);
    }

    #[test]
    fn only_percentages_parse() {
        assert_eq!(percent(" 83.30 % ").to_string(), "83.3");
        assert_eq!(percent("100").to_string(), "100");
        for bad in ["", ".", "-1", "100.01", "1e2", "82,5", "NaN", "99999999999999999999999"] {
            assert!(bad.parse::<Percent>().is_err(), "{bad}");
        }
    }
}

//! Total coverage over the stored baselines, laid out for an SVG whose units are percentages of its size.

use crate::coverage::Ratio;
use crate::support::text::short_commit;

pub struct Point {
    pub commit: String,
    pub date: String,
    pub lines: Ratio,
}

pub struct Plot {
    pub dots: Vec<Dot>,
    /// The height and the label of each level line.
    pub levels: Vec<(f64, String)>,
    pub first_date: String,
}

pub struct Dot {
    pub x: f64,
    pub y: f64,
    /// Where the line to it starts.
    pub from: (f64, f64),
    pub name: String,
    pub value: String,
}

impl Plot {
    pub fn of(history: &[Point], now: Ratio) -> Option<Self> {
        let stored =
            history.iter().map(|point| (format!("{}, {}", short_commit(&point.commit), point.date), point.lines));
        let points: Vec<_> = stored
            .chain([("this run".to_owned(), now)])
            .filter_map(|(name, ratio)| Some((name, ratio, ratio.hundredths()?)))
            .collect();
        let values = || points.iter().map(|point| point.2);
        let (least, most) = (values().min()?, values().max()?);
        let step = [50, 100, 200, 500, 1000, 2500].into_iter().find(|step| most - least <= 4 * step)?;
        let low = (least / step * step).min(10_000 - step);
        let high = (most.div_ceil(step) * step).max(low + step);
        let round = |value: f64| (value * 100.0).round() / 100.0;
        let height = |value: u32| round(92.0 - 84.0 * f64::from(value - low) / f64::from(high - low));
        let place = |index: usize| {
            (round(2.0 + 96.0 * index as f64 / (points.len().max(2) - 1) as f64), height(points[index].2))
        };
        let dot = |(index, (name, ratio, _)): (usize, &(String, Ratio, u32))| {
            let (x, y) = place(index);
            Dot { x, y, from: place(index.saturating_sub(1)), name: name.clone(), value: ratio.to_string() }
        };
        Some(Self {
            first_date: history.first()?.date.clone(),
            dots: points.iter().enumerate().map(dot).collect(),
            levels: (low..=high)
                .step_by(step as usize)
                .map(|level| (height(level), format!("{}%", f64::from(level) / 100.0)))
                .collect(),
        })
    }
}

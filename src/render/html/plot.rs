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
    /// The height and the label of each horizontal grid line.
    pub levels: Vec<(f64, String)>,
    pub first_date: String,
}

pub struct Dot {
    pub x: f64,
    pub y: f64,
    /// The start of the line segment that ends at this dot.
    pub from: (f64, f64),
    pub name: String,
    pub value: String,
}

/// 100%, in the hundredths that values are held in.
const WHOLE: u32 = 10_000;
/// The possible distances between grid lines. The smallest that needs at most `MOST_STEPS` steps is used.
const STEPS: [u32; 6] = [50, 100, 200, 500, 1000, 2500];
const MOST_STEPS: u32 = 4;

/// The area that the dots lie in.
const LEFT: f64 = 2.0;
const WIDTH: f64 = 96.0;
const BOTTOM: f64 = 92.0;
const HEIGHT: f64 = 84.0;

/// A run that has a percentage.
struct Run {
    name: String,
    lines: Ratio,
    hundredths: u32,
}

impl Run {
    fn new(name: String, lines: Ratio) -> Option<Self> {
        Some(Self { name, lines, hundredths: lines.hundredths()? })
    }
}

/// The vertical axis, which starts and ends on a grid line.
struct Axis {
    low: u32,
    high: u32,
    step: u32,
}

impl Axis {
    fn around(runs: &[Run]) -> Option<Self> {
        let least = runs.iter().map(|run| run.hundredths).min()?;
        let most = runs.iter().map(|run| run.hundredths).max()?;
        let step = STEPS.into_iter().find(|step| most - least <= MOST_STEPS * step)?;
        let low = (least / step * step).min(WHOLE - step);
        let high = (most.div_ceil(step) * step).max(low + step);
        Some(Self { low, high, step })
    }

    fn y(&self, value: u32) -> f64 {
        rounded(BOTTOM - HEIGHT * f64::from(value - self.low) / f64::from(self.high - self.low))
    }

    fn levels(&self) -> Vec<(f64, String)> {
        let values = (self.low..=self.high).step_by(self.step as usize);
        values.map(|value| (self.y(value), format!("{}%", f64::from(value) / 100.0))).collect()
    }
}

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

impl Plot {
    pub fn of(history: &[Point], now: Ratio) -> Option<Self> {
        let first_date = history.first()?.date.clone();
        let stored = |point: &Point| Run::new(format!("{}, {}", short_commit(&point.commit), point.date), point.lines);
        let mut runs: Vec<Run> = history.iter().filter_map(stored).collect();
        runs.extend(Run::new("this run".into(), now));
        let axis = Axis::around(&runs)?;

        let gaps = runs.len().max(2) - 1;
        let mut dots: Vec<Dot> = Vec::new();
        for (index, run) in runs.into_iter().enumerate() {
            let x = rounded(LEFT + WIDTH * index as f64 / gaps as f64);
            let y = axis.y(run.hundredths);
            let from = dots.last().map_or((x, y), |previous| (previous.x, previous.y));
            dots.push(Dot { x, y, from, name: run.name, value: run.lines.to_string() });
        }
        Some(Self { dots, levels: axis.levels(), first_date })
    }
}

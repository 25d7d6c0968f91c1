//! Axes, and shapes placed on them, as SVG.

use super::escape;

const WIDTH: f64 = 540.0;
const HEIGHT: f64 = 330.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = WIDTH - 12.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 46.0;
const MOST_LABELS: usize = 12;

/// The vertical axis.
pub struct Scale {
    /// Round values, from the bottom to the top.
    ticks: Vec<f64>,
    is_logarithmic: bool,
}

impl Scale {
    pub fn linear(greatest: f64) -> Scale {
        let greatest = if greatest > 0.0 { greatest } else { 1.0 };
        let step =
            round_values(greatest / 6.0).find(|&step| 6.0 * step >= greatest).unwrap_or(greatest);
        let ticks = (0..=(greatest / step).ceil() as u32).map(|count| f64::from(count) * step);
        Scale { ticks: ticks.collect(), is_logarithmic: false }
    }

    /// For values that are positive.
    pub fn logarithmic(least: f64, greatest: f64) -> Scale {
        let (least, greatest) = (least / 1.05, greatest * 1.05);
        let mut ticks = Vec::from_iter(round_values(least).step_by(if greatest / least > 300.0 {
            3
        } else {
            1
        }));
        ticks.truncate(ticks.partition_point(|&tick| tick < greatest) + 1);
        ticks.drain(..ticks.partition_point(|&tick| tick <= least).saturating_sub(1));
        Scale { ticks, is_logarithmic: true }
    }

    fn share(&self, value: f64) -> f64 {
        let [least, greatest, value] = [self.ticks[0], self.ticks[self.ticks.len() - 1], value]
            .map(|value| if self.is_logarithmic { value.ln() } else { value });
        (value - least) / (greatest - least)
    }
}

/// 1, 2, 5, 10 and so on, from the power of ten below `start`.
fn round_values(start: f64) -> impl Iterator<Item = f64> {
    let powers = (start.log10().floor() as i32..).take(60);
    powers.flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
}

pub struct Chart {
    svg: String,
    scale: Scale,
    first_place: i64,
    /// The room for each place, and the pixels for one unit of the horizontal axis.
    pub slot: f64,
    unit: f64,
}

impl Chart {
    /// `places` are those on the horizontal axis, in order.
    pub fn new(places: &[i64], scale: Scale, [across, up]: [&str; 2]) -> Chart {
        let span = (places[places.len() - 1] - places[0]) as f64;
        let gap = places.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1) as f64;
        let gap = gap.max(span / 100.0);
        let unit = (RIGHT - LEFT) / (span + gap);
        let svg = format!(
            r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{}">"#,
            escape(up)
        );
        let mut chart = Chart { svg, scale, first_place: places[0], slot: gap * unit, unit };

        for tick in chart.scale.ticks.clone() {
            let y = chart.y(tick);
            chart.line(&[(LEFT, y), (RIGHT, y)], "grid");
            let label = format!("{tick:.9}");
            chart.text(
                (LEFT - 6.0, y + 4.0),
                "end",
                label.trim_end_matches('0').trim_end_matches('.'),
            );
        }
        let mut last_label = f64::MIN;
        for &place in places.iter().filter(|_| !across.is_empty()) {
            if chart.x(place) - last_label >= (RIGHT - LEFT) / (1.5 * MOST_LABELS as f64) {
                last_label = chart.x(place);
                chart.text((last_label, BOTTOM + 18.0), "middle", &place.to_string());
            }
        }
        chart.text(((LEFT + RIGHT) / 2.0, HEIGHT - 8.0), "middle", across);
        chart.svg += r#"<g transform="rotate(-90)">"#;
        chart.text((-(TOP + BOTTOM) / 2.0, 14.0), "middle", up);
        chart.svg += "</g>";
        chart
    }

    pub fn x(&self, place: i64) -> f64 {
        LEFT + self.slot / 2.0 + (place - self.first_place) as f64 * self.unit
    }

    pub fn y(&self, value: f64) -> f64 {
        BOTTOM - self.scale.share(value) * (BOTTOM - TOP)
    }

    /// A line through the points. The style sheet says what its class looks like.
    pub fn line(&mut self, points: &[(f64, f64)], class: &str) {
        let points = String::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")));
        self.svg += &format!(r#"<polyline class="{class}" points="{points}"/>"#);
    }

    pub fn rule(&mut self, value: f64) {
        self.line(&[(LEFT, self.y(value)), (RIGHT, self.y(value))], "rule");
    }

    pub fn dot(&mut self, (x, y): (f64, f64), class: &str) {
        self.svg += &format!(r#"<circle class="dot {class}" cx="{x:.1}" cy="{y:.1}" r="3"/>"#);
    }

    /// Marks a censored cell at the top edge.
    pub fn cross(&mut self, x: f64, class: &str) {
        for side in [-3.5, 3.5] {
            self.line(&[(x - side, TOP - 3.5), (x + side, TOP + 3.5)], class);
        }
    }

    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        self.svg += &format!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
            escape(text)
        );
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>"
    }
}

//! A dot plot of the workload's times, as SVG.

/// Each series has its own colour and its own shape, drawn around the origin.
const SERIES: [(&str, &str, &str); 4] = [
    ("probxml, index", "#009e73", "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0"),
    ("probxml, XML", "#0072b2", "M-5-5h10v10h-10z"),
    ("pugixml", "#e69f00", "M0-7l7 7l-7 7l-7-7z"),
    ("xmllint", "#777777", "M0-6l6 11h-12z"),
];

const WIDTH: f64 = 760.0;
const LEFT: f64 = 130.0;
const RIGHT: f64 = 725.0;
const TOP: f64 = 72.0;
const ROW: f64 = 26.0;

/// The axis runs from 1 ms over this many powers of ten.
const DECADES: i32 = 4;

fn x(seconds: f64) -> f64 {
    LEFT + (RIGHT - LEFT) * ((seconds * 1e3).log10() / f64::from(DECADES)).clamp(0.0, 1.0)
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}

fn line(x1: f64, y1: f64, x2: f64, y2: f64) -> String {
    format!(r##"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="#dddddd"/>"##)
}

fn mark(series: usize, x: f64, y: f64) -> String {
    let (_, colour, shape) = SERIES[series];
    format!(r#"<path transform="translate({x:.1} {y:.1})" d="{shape}" fill="{colour}"/>"#)
}

/// Each row is a query's name and its seconds in each series.
pub(super) fn draw(megabytes: u64, rows: &[(&str, [Option<f64>; 4])]) -> String {
    let bottom = TOP + ROW * rows.len() as f64;
    let height = bottom + 34.0;
    let title =
        format!("Time of a whole process on {megabytes} MB; the peers read the certain twin");
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">"#
        ),
        format!(r#"<title>{title}</title><rect width="{WIDTH}" height="{height}" fill="white"/>"#),
        format!(r#"<text x="{LEFT}" y="24" font-size="15" font-weight="bold">{title}</text>"#),
    ];
    for (series, (name, ..)) in SERIES.iter().enumerate() {
        let left = LEFT + 6.0 + 150.0 * series as f64;
        parts.extend([mark(series, left, 50.0), text(left + 13.0, 54.5, "start", name)]);
    }
    for (decade, label) in (-3..).zip(["1 ms", "10 ms", "100 ms", "1 s", "10 s"]) {
        let at = x(10f64.powi(decade));
        parts.extend([line(at, TOP, at, bottom), text(at, bottom + 20.0, "middle", label)]);
    }
    for (row, (name, times)) in rows.iter().enumerate() {
        let y = TOP + ROW * (row as f64 + 0.5);
        parts.extend([line(LEFT, y, RIGHT, y), text(LEFT - 12.0, y + 4.5, "end", name)]);
        let present = times.iter().enumerate().rev().filter_map(|(s, time)| Some((s, (*time)?)));
        parts.extend(present.map(|(series, seconds)| mark(series, x(seconds), y)));
    }
    parts.join("\n") + "\n</svg>\n"
}

//! Coordinates and boxes, as files write them. One that cannot be read is left out.

/// A finite number.
#[inline]
pub(crate) fn coordinate(text: &str) -> Option<f64> {
    // Nearly all are small whole numbers, which need no general parser.
    let (mut whole, mut rest) = (0_u32, text.as_bytes());
    if (1..=9).contains(&rest.len()) {
        while let [digit @ b'0'..=b'9', later @ ..] = rest {
            (whole, rest) = (10 * whole + u32::from(digit - b'0'), later);
        }
        if matches!(rest, [] | [b'.', b'0']) {
            return Some(f64::from(whole));
        }
    }
    text.trim_ascii().parse().ok().filter(|number: &f64| number.is_finite())
}

fn list(text: &str) -> impl Iterator<Item = Option<f64>> {
    text.split([' ', ',', '\t', '\n']).filter(|part| !part.is_empty()).map(coordinate)
}

/// The first `N` numbers of a list with spaces or commas between them.
pub(crate) fn coordinates<const N: usize>(text: &str) -> Option<[f64; N]> {
    let (mut numbers, mut parts) = ([0.0; N], list(text));
    for number in &mut numbers {
        *number = parts.next()??;
    }
    Some(numbers)
}

/// The smallest `[x, y, width, height]` that holds the points.
pub(crate) fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Option<[f64; 4]> {
    let corners = points.into_iter().map(|[x, y]| [x, y, x, y]);
    let [left, top, right, bottom] =
        corners.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])?;
    Some([left, top, right - left, bottom - top]).filter(|all| all.iter().all(|n| n.is_finite()))
}

/// The box around a list of points like `1,2 30,2 30,9`.
pub(crate) fn around_points(text: &str) -> Option<[f64; 4]> {
    let numbers: Vec<f64> = list(text).collect::<Option<_>>()?;
    around(numbers.as_chunks().0.iter().copied())
}

/// The box with the two opposite corners that begin a list like `1 2 30 9`.
pub(crate) fn between_corners(text: &str) -> Option<[f64; 4]> {
    let [x1, y1, x2, y2] = coordinates(text)?;
    around([[x1, y1], [x2, y2]])
}

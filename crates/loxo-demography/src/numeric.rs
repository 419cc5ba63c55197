//! Roots, minima and integrals of smooth functions of one variable.

/// The point between `low` and `high` where `is_below` turns false.
pub(crate) fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = low.midpoint(high);
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    low.midpoint(high)
}

/// Where `cost` is least. A scan finds the deepest valley, and golden sections find its floor. A
/// minimum at a bound is returned as exactly that bound.
pub(crate) fn minimise(low: f64, high: f64, cost: impl Fn(f64) -> f64) -> f64 {
    const STEPS: u32 = 40;
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let at = |x: f64| (x, cost(x));
    let lower = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
    let step = (high - low) / f64::from(STEPS);
    let inner = (1..STEPS).map(|index| at(low + step * f64::from(index)));
    let best = inner.fold(lower(at(low), at(high)), lower);

    let (mut from, mut to) = ((best.0 - step).max(low), (best.0 + step).min(high));
    let (mut left, mut right) = (at(to - GOLDEN * (to - from)), at(from + GOLDEN * (to - from)));
    for _ in 0..32 {
        // Two infinite costs say nothing, so the search then closes in on the scan's best.
        if left.1 < right.1 || (left.1 == right.1 && best.0 < right.0) {
            (to, right) = (right.0, left);
            left = at(to - GOLDEN * (to - from));
        } else {
            (from, left) = (left.0, right);
            right = at(from + GOLDEN * (to - from));
        }
    }
    lower(best, lower(left, right)).0
}

/// Points and weights for an integral: three-point Gauss-Legendre rules on panels that are
/// narrowest at `from`, where infant mortality changes fastest.
pub(crate) fn quadrature(from: f64, to: f64, panels: u32) -> impl Iterator<Item = (f64, f64)> {
    let edge =
        move |panel: u32| from + (to - from) * (f64::from(panel) / f64::from(panels)).powi(2);
    let node = 0.6_f64.sqrt();
    (0..panels).flat_map(move |panel| {
        let (start, end) = (edge(panel), edge(panel + 1));
        let (middle, half) = (start.midpoint(end), (end - start) / 2.0);
        [(-node, 5.0), (0.0, 8.0), (node, 5.0)]
            .map(|(offset, ninths)| (middle + half * offset, half * ninths / 9.0))
    })
}

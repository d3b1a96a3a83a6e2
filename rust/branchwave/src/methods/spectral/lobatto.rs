//! Lobatto nodes and Gauss quadrature. Those of a step in time are on [0, 1].

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Collocation at these has order 18. Both ends of the step are nodes, so no jump hides in it.
pub const NODES: usize = 10;
const GAUSS_NODES: usize = 16;

pub type AtNodes = [f64; NODES];

pub static LOBATTO: LazyLock<Lobatto> = LazyLock::new(Lobatto::new);

/// (node, weight).
pub static GAUSS: LazyLock<[(f64, f64); GAUSS_NODES]> = LazyLock::new(|| {
    from_fn(|k| {
        let guess = -(PI * (k as f64 + 0.75) / (GAUSS_NODES as f64 + 0.5)).cos();
        let x = newton(guess, |x| {
            let (value, slope) = legendre(GAUSS_NODES, x);
            value / slope
        });
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * legendre(GAUSS_NODES, x).1.powi(2)))
    })
});

pub struct Lobatto {
    pub nodes: AtNodes,
    /// From values to the last four Legendre coefficients, the highest first.
    pub last_terms: [AtNodes; 4],
    /// `[i][j]` gives the value at node j from those at the nodes before i.
    pub extrapolation: [[AtNodes; NODES]; NODES],
    /// `[i]` gives the slope at node i.
    slopes: [AtNodes; NODES],
}

impl Lobatto {
    fn new() -> Lobatto {
        const DEGREE: usize = NODES - 1;
        let roots: AtNodes = from_fn(|k| lobatto_node(DEGREE, k));
        let term = |degree: usize| {
            let weighted = roots.map(|x| legendre(degree, x).0 / legendre(DEGREE, x).0.powi(2));
            let norm: f64 =
                weighted.iter().zip(roots).map(|(w, x)| w * legendre(degree, x).0).sum();
            weighted.map(|weight| weight / norm)
        };
        let nodes = roots.map(|x| 0.5 * (1.0 + x));
        Lobatto {
            nodes,
            slopes: from_fn(|i| {
                let height = |k: usize| legendre(DEGREE, roots[k]).0;
                let mut row: AtNodes = from_fn(|j| {
                    if i == j { 0.0 } else { height(i) / height(j) / (nodes[i] - nodes[j]) }
                });
                row[i] = -row.iter().sum::<f64>();
                row
            }),
            last_terms: from_fn(|k| term(DEGREE - k)),
            extrapolation: from_fn(|known| {
                let used = known.saturating_sub(EXTRAPOLATED)..known;
                from_fn(|j| {
                    if j < known {
                        from_fn(|k| f64::from(k == j))
                    } else {
                        lagrange(&nodes, used.clone(), nodes[j])
                    }
                })
            }),
        }
    }

    /// The weights that interpolate the nodes at x.
    pub fn interpolation(&self, x: f64) -> AtNodes {
        lagrange(&self.nodes, 0..NODES, x)
    }

    /// The weights of the interpolant's value at x, and of each derivative, on a step of this length.
    pub fn derivatives(&self, x: f64, length: f64) -> [AtNodes; NODES] {
        let mut rows = [self.interpolation(x); NODES];
        for order in 1..NODES {
            let lower = rows[order - 1];
            rows[order] =
                from_fn(|j| (0..NODES).map(|i| lower[i] * self.slopes[i][j]).sum::<f64>() / length);
        }
        rows
    }
}

/// The nodes and the weights of Lobatto's quadrature on [−1, 1].
pub fn lobatto_rule(count: usize) -> (Vec<f64>, Vec<f64>) {
    let degree = count - 1;
    let nodes = (0..count).map(|k| lobatto_node(degree, k));
    nodes.map(|x| (x, 2.0 / ((degree * count) as f64 * legendre(degree, x).0.powi(2)))).unzip()
}

/// The inner nodes are the roots of P′, whose slope follows from Legendre's equation.
fn lobatto_node(degree: usize, k: usize) -> f64 {
    let step = |x: f64| {
        let (value, slope) = legendre(degree, x);
        slope * (1.0 - x * x) / (2.0 * x * slope - (degree * (degree + 1)) as f64 * value)
    };
    match k {
        0 => -1.0,
        _ if k == degree => 1.0,
        _ => newton(-(PI * k as f64 / degree as f64).cos(), step),
    }
}

/// The nodes that a prediction is made from. More would swing wildly beyond them.
const EXTRAPOLATED: usize = 5;

fn lagrange(nodes: &AtNodes, used: std::ops::Range<usize>, x: f64) -> AtNodes {
    from_fn(|i| {
        let (mut above, mut below) = (f64::from(used.contains(&i)), 1.0);
        for j in used.clone().filter(|&j| j != i) {
            (above, below) = (above * (x - nodes[j]), below * (nodes[i] - nodes[j]));
        }
        above / below
    })
}

/// P and P′.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut older, mut value, mut slope) = (0.0, 1.0, 0.0);
    for k in (0..degree).map(|k| k as f64) {
        slope = x * slope + (k + 1.0) * value;
        (older, value) = (value, ((2.0 * k + 1.0) * x * value - k * older) / (k + 1.0));
    }
    (value, slope)
}

fn newton(guess: f64, step: impl Fn(f64) -> f64) -> f64 {
    (0..20).fold(guess, |x, _| x - step(x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_is_exact_to_degree_31() {
        let integral: f64 = GAUSS.iter().map(|(x, weight)| weight * x.powi(31)).sum();
        assert!((integral - 1.0 / 32.0).abs() < 1e-15);
    }

    #[test]
    fn the_last_terms_of_a_legendre_polynomial_are_found() {
        let values = LOBATTO.nodes.map(|x| legendre(8, 2.0 * x - 1.0).0);
        for (weights, expected) in LOBATTO.last_terms.iter().zip([0.0, 1.0, 0.0, 0.0]) {
            let term: f64 = weights.iter().zip(values).map(|(weight, value)| weight * value).sum();
            assert!((term - expected).abs() < 1e-13);
        }
    }
}

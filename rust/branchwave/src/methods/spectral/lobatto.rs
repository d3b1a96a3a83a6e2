//! Polynomials in time: the Lobatto nodes of a step, and Gauss quadrature, both on [0, 1].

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
}

impl Lobatto {
    fn new() -> Lobatto {
        const DEGREE: usize = NODES - 1;
        // The inner nodes are the roots of P′, whose slope follows from Legendre's equation.
        let step = |x: f64| {
            let (value, slope) = legendre(DEGREE, x);
            slope * (1.0 - x * x) / (2.0 * x * slope - (DEGREE * NODES) as f64 * value)
        };
        let roots: AtNodes = from_fn(|k| match k {
            0 => -1.0,
            DEGREE => 1.0,
            _ => newton(-(PI * k as f64 / DEGREE as f64).cos(), step),
        });
        let term = |degree: usize| {
            let weighted = roots.map(|x| legendre(degree, x).0 / legendre(DEGREE, x).0.powi(2));
            let norm: f64 =
                weighted.iter().zip(roots).map(|(w, x)| w * legendre(degree, x).0).sum();
            weighted.map(|weight| weight / norm)
        };
        let nodes = roots.map(|x| 0.5 * (1.0 + x));
        Lobatto {
            nodes,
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

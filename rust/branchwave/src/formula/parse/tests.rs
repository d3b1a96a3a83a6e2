//! Spellings with their values, mistakes with their messages, and the limits.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::grammar::MAX_DEPTH;
use super::*;
use crate::Complex;
use crate::formula::Signature;
use crate::formula::Variable;
use crate::formula::{Kind, Tape, degree, differentiate, substitute};

fn read(text: &str, dim: usize) -> Result<Expr> {
    let params = [("alpha", 3.0), ("ω_0", 5.0), ("m", 2.0), ("sign", -1.0)]
        .map(|(name, value)| (name.to_string(), value.into()));
    parse(text, Scope { argument: "phi", dim, variables: &[], unknowns: &[], params: &params })
}

/// At z = 2 in one dimension, and at (2, 3, 5) in three.
fn value(text: &str, dim: usize) -> Complex {
    let point = [0, 1, 2].map(|k| (Variable::Coordinate(k), Expr::constant([2.0, 3.0, 5.0][k])));
    let expr = read(text, dim).unwrap_or_else(|error| panic!("{error}"));
    substitute(&[expr], &point)[0].as_constant().unwrap()
}

fn check(dim: usize, cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        let found = value(text, dim);
        assert!(
            (found - expected).norm() <= 1e-14 * expected.abs().max(1.0),
            "{text} is {found}, not {expected}"
        );
    }
}

#[test]
#[rustfmt::skip]
fn operators_bind_as_in_mathematics() {
    let e = std::f64::consts::E;
    check(1, &[
        ("1 - z - 3", -4.0), ("12/z/3", 2.0), ("-z^2", -4.0), ("z^-z^2", 1.0 / 16.0),
        ("z**+3*2", 16.0), ("2z^2(z + 1)z", 48.0), ("(z + 1)(z - 3)2", -6.0), ("1/2 z", 1.0),
        ("1/sqrt(4) z", 1.0), ("2e", 2.0 * e), ("2e-z", 2.0 * e - 2.0), ("2e-1z", 0.4),
        ("1_000.5E+1", 10005.0), ("3*^-2", 0.03), (".5 + 2.", 2.5), ("3i^2", -3.0), ("3j^2", -9.0),
        ("z⁻¹ + z¹⁰ − 6÷z×3", 1015.5), ("√z √(4z)", 4.0), ("∛(-8) + ½", -1.5), ("[z + 1]{z}", 6.0),
        ("|1 - z|", 1.0), ("3|z||1 - 2z|", 18.0), ("||z| - 5|", 3.0), ("|1 - |z||", 1.0),
    ]);
}

#[test]
#[rustfmt::skip]
fn names_have_many_spellings() {
    check(3, &[
        ("x + 10y + 100z", 532.0), ("z₁ + 10 z_2 + 100 x3", 532.0), (r"z_{1} + \alpha", 5.0),
        ("α omega0 + ω₀", 20.0), (r"\[Alpha] \omega_{0}", 15.0), ("αx^2", 12.0), ("cos(2πy)", 1.0),
        ("sign (x + 1) + np.sign(x)", -2.0), ("math.e - E + sympy.I^2", -1.0),
        (r"e^{i\pi y}", -1.0), ("e^{-xy} exp(6)", 1.0), (r"e^{imx\pi/4} + im(i)", 0.0),
    ]);
}

#[test]
#[rustfmt::skip]
fn calls_have_many_spellings() {
    let (sin, cos) = 2.0_f64.sin_cos();
    check(1, &[
        ("sin(z)cos(z)", sin * cos), ("sin z cos z", sin * cos), ("sin z * cos z", sin * cos),
        ("sin 2z + 1", 2.0 * sin * cos + 1.0), ("sin^2(z)", sin * sin), ("sin²z", sin * sin),
        ("Sin[z]^2", sin * sin), (r"\cos^{-2}\left(z\right)", 1.0 / (cos * cos)),
        (r"$\frac{z}{4}\,\operatorname{sec}(z) \cdot \sqrt[3]{4z}$", 1.0 / cos),
        ("Log[z, 8] + log(9, 3)", 5.0), (r"log10(50z) + \log_2 z", 3.0),
        ("ArcTan[-1, 0]/pi + atan2(-1, 0)/pi", 0.5), ("Rational(1, 4) pow(z, 3) square(z)", 8.0),
        ("max(1, 7, z) + Min[z, 4]", 9.0), ("clip(z, 0, 1) + hypot(3, 2z)", 6.0),
        ("Heaviside(z - 2) + Heaviside(z - 2, 0.25) + UnitStep[z - 2, z]", 1.75),
        ("cot(acot z) + sec(asec z) + csc(acsc z)", 6.0), ("acot(z - 2)/pi", 0.5),
        ("coth(acoth z) + sech(asech z) + csch(acsch z)", 6.0),
    ]);
}

#[test]
#[rustfmt::skip]
fn conditions_are_zero_or_one() {
    check(1, &[
        ("1 < z <= 2", 1.0), ("3 > 1 > z", 0.0), ("z ≠ 2", 0.0), ("z == 2", 1.0), ("5(z ≥ 2)", 5.0),
        ("(z < 0) | (z > 1) & ~(z > 5)", 1.0), ("z < 0 || z > 1", 1.0), ("z > 1 && !(z > 0)", 0.0),
        ("not z > 3 and True or False", 1.0), ("(|z| > 5) | (|z| < 3)", 1.0),
        ("And(z > 0, Or(Eq(z, 1), Not(Ne(z, 2))))", 1.0),
        ("1 if z < 0 else 2 if z < 3 else 4", 2.0), ("If[z > 1, 7, 1/0]", 7.0),
        ("Piecewise((1, z < 0), (z^2, z < 3), (0, True))", 4.0),
        ("Piecewise[{{1, z < 0}}] + Piecewise[{{1, z < 0}, {2, z > 3}}, 9]", 9.0),
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_come_with_a_remedy() {
    let ambiguous = [
        "1/2z", "z/2 pi", "1/(z + 1)(z + 2)", "e^2z", "e^i z", "sin z/2", "sin 2*z", "sin^-1(z)",
        "√2z", "√z^2", "Log(2, z)", "atan(1, z)", "|2|z|-1|", "sign(z)", "3½",
    ];
    let others = [
        (" ", "empty"), ("z +", "ends too soon"), ("(z", "never closed"), ("z)", "closes nothing"),
        ("(z]", "expected ')'"), ("0,5", "point"), ("sin(0,5)", "one argument"), ("z 2", "operator"),
        ("z[0]", "indexing"), ("u z", "only f"), ("z = 1", "right-hand side"), ("sin", "sin(...)"),
        ("cos(t)", "time"), ("z2", "dim=1"), ("tanhh(z)", "'tanh'"), ("alhpa", "'alpha'"),
        ("iz", "'i*z'"), ("gamma(z)", "callable"), ("z # 2", "'#'"), ("z & 2", "conditions"),
        ("z < 0 | z > 1 | z == 5", "brackets"), (r"\xi", "unknown name 'xi'"), ("eˣ", "unexpected"),
    ];
    for (text, remedy) in ambiguous.map(|text| (text, "ambiguous")).into_iter().chain(others) {
        let message = read(text, 1).expect_err(text).to_string();
        assert!(message.starts_with("phi: ") && message.contains(remedy), "{message}");
    }
    assert!(read("z", 2).unwrap_err().to_string().contains("z1, z2 or x, y"));
}

#[test]
fn the_caret_stands_under_the_mistake() {
    for text in ["π·z\n+ ? + 1".to_string(), format!("{0}?{0}", "z + ".repeat(500))] {
        let message = read(&text, 1).unwrap_err().to_string();
        let [_, excerpt, caret] = message.lines().collect::<Vec<_>>()[..] else {
            panic!("{message}")
        };
        assert_eq!(excerpt.chars().nth(caret.len() - 1), Some('?'));
        assert!(excerpt.len() < 100);
    }
}

#[test]
fn params_need_usable_names_and_values() {
    let check = |name: &str, value: f64, dim| check_params(&[(name.into(), value.into())], dim);
    for name in ["y", "lambda", "E", "γ₂", "_k"] {
        check(name, 1.0, 1).unwrap();
    }
    for name in ["y", "z_2", "t", "u", "if", "", "2a", "a b", "a²"] {
        check(name, 1.0, 2).expect_err(name);
    }
    check("a", f64::NAN, 1).unwrap_err();
}

#[test]
fn depth_and_length_are_limited_and_need_little_stack() {
    let routes = [
        ("(", ")"),
        ("sin(", ")"),
        ("exp(-", ")"),
        ("-", ""),
        ("z^", ""),
        ("√", ""),
        ("not ", ""),
        ("|", "|"),
        ("1 if z else ", ""),
        (r"\frac{1}{", "}"),
        ("(z<1 or z<2 and z<1+2*", ")"),
    ];
    let work = move || {
        for (open, close) in routes {
            let nested =
                |depth: usize| read(&format!("{}z{}", open.repeat(depth), close.repeat(depth)), 1);
            nested(MAX_DEPTH).expect(open);
            assert!(nested(MAX_DEPTH + 1).expect_err(open).to_string().contains("nested"));
            read(&open.repeat(TOKENS_ON_ANY_STACK - 1), 1).expect_err(open);
        }
        assert_eq!(value(&["z"; 50_000].join("+"), 1).re, 100_000.0);
        assert!(read(&["z"; 50_001].join("+"), 1).unwrap_err().to_string().contains("too long"));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn any_run_of_fragments_compiles_or_is_explained() {
    let fragments: Vec<&str> = r"z z z 2 0 1e308 i α ( ( ) ) [ ] { } | , + - * / ^ ^ < == & ~ ! ² ⁻ √ _ . \ \frac sin log abs max where Piecewise if else np."
        .split(' ').chain([" "]).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |count: usize| random.next_u64() as usize % count;
    let mut accepted = 0;
    for _ in 0..50_000 {
        let text: String = (0..1 + below(8)).map(|_| fragments[below(fragments.len())]).collect();
        match read(&text, 1) {
            Ok(expr) => {
                accepted += 1;
                degree(&expr).unwrap();
                Tape::compile(
                    &differentiate(&[expr], &[(Variable::Coordinate(0), 1.0.into())]),
                    &Signature::of_field(1, Kind::Complex, Kind::Complex, Kind::Complex),
                );
            }
            Err(error) => assert!(error.to_string().ends_with('^'), "{text}: {error}"),
        }
    }
    assert!(accepted > 1000);
}

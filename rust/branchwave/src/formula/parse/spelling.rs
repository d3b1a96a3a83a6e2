//! Which characters make a name, and which spellings are the same name.

pub const KEYWORDS: [&str; 5] = ["if", "else", "and", "or", "not"];

#[rustfmt::skip]
pub const GREEK: &[(&str, &str)] = &[
    ("α", "alpha"), ("β", "beta"), ("γ", "gamma"), ("δ", "delta"), ("εϵ", "epsilon"),
    ("ζ", "zeta"), ("η", "eta"), ("θϑ", "theta"), ("ι", "iota"), ("κ", "kappa"), ("λ", "lambda"),
    ("μµ", "mu"), ("ν", "nu"), ("ξ", "xi"), ("π", "pi"), ("ρ", "rho"), ("σ", "sigma"),
    ("τ", "tau"), ("φϕ", "phi"), ("χ", "chi"), ("ψ", "psi"), ("ω", "omega"), ("Γ", "Gamma"),
    ("Δ", "Delta"), ("Θ", "Theta"), ("Λ", "Lambda"), ("Σ", "Sigma"), ("Φ", "Phi"), ("Ψ", "Psi"),
    ("Ω", "Omega"),
];

pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

pub fn starts_name(c: char) -> bool {
    (c.is_alphabetic() || c == '_') && !is_raised_letter(c)
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || plain_digit(c).is_some()
}

/// Unicode counts ⁿ and ˣ as letters.
fn is_raised_letter(c: char) -> bool {
    matches!(c, 'ⁱ' | 'ⁿ' | 'ʰ'..='ˤ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ')
}

/// The digit that `c` is, on the line or as a subscript.
fn plain_digit(c: char) -> Option<char> {
    match c {
        '0'..='9' => Some(c),
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        _ => None,
    }
}

/// One spelling for ω₁, omega_1 and omega1.
pub fn canonical(name: &str) -> String {
    let mut plain = String::new();
    for c in name.chars() {
        if let Some(digit) = plain_digit(c) {
            if plain.strip_suffix('_').is_some_and(|stem| stem.ends_with(char::is_alphabetic)) {
                plain.pop();
            }
            plain.push(digit);
        } else if let Some((_, spelled)) = GREEK.iter().find(|entry| entry.0.contains(c)) {
            plain += spelled;
        } else {
            plain.push(c);
        }
    }
    plain
}

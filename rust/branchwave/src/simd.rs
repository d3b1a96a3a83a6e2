//! Chooses the instruction set at run time.
//!
//! Hot loops are plain branch-free Rust, compiled once for each instruction set. They fuse
//! multiplications only where they say `mul_add` and add in a fixed order, so every path gives
//! the same bits.

use fearless_simd::Level;
#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd as _;

use crate::Result;
use crate::error::invalid;

/// The environment variable that forces a path, by its [`Simd::name`].
const OVERRIDE: &str = "BRANCHWAVE_SIMD";

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub enum Simd {
    /// What every CPU of the target has. On aarch64 that includes NEON.
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
}

impl Simd {
    /// Every path this CPU can run, fastest first.
    pub fn available() -> Vec<Simd> {
        let level = Level::new();
        let paths = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Simd::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Simd::Avx2),
            Some(Simd::Scalar),
        ];
        paths.into_iter().flatten().collect()
    }

    /// The fastest path, or the one that `BRANCHWAVE_SIMD` names.
    pub fn chosen() -> Result<Simd> {
        let paths = Simd::available();
        let Some(wanted) = std::env::var(OVERRIDE).ok().filter(|name| !name.is_empty()) else {
            return Ok(paths[0]);
        };
        paths.iter().copied().find(|path| path.name() == wanted).ok_or_else(|| {
            let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
            invalid!("{OVERRIDE}={wanted} is not a path of this CPU; use {}", names.join(" or "))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Simd::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512(_) => "avx512",
        }
    }

    /// Runs `work` on this path. Only what is inlined into it gains: see [`vectorised`].
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self {
            Simd::Scalar => work(),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(token) => token.vectorize(work),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512(token) => token.vectorize(work),
        }
    }
}

/// Compiles an expression for each path and runs the chosen one.
/// The functions it calls must be `#[inline(always)]`.
macro_rules! vectorised {
    ($simd:expr, $work:expr) => {
        $simd.run(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

//! Fuzzes the parser and all that follows it: no text may panic or hang. From the project's root:
//!
//! `cargo fuzz run --sanitizer none formula -- -dict=fuzz/formula.dict -max_total_time=120`
#![no_main]

use branchwave::fuzzing::exercise;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = exercise(text) {
        assert!(error.to_string().len() < 2000);
    }
});

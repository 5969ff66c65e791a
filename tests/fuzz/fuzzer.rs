//! Feeds libFuzzer's inputs to the parser that `PARSER` names.
#![no_main]

static PARSER: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("PARSER").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| postil::feed(&PARSER, bytes));

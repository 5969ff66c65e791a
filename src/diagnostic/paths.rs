//! Paths in messages, spelled as people write them.

/// Takes the prefix `\\?\` off each path in a text, on Windows.
///
/// A resolved path has it there, and must keep it while it is used: it lifts the limit on a path's
/// length, and lets a file have a device's name such as `con`.
pub(crate) fn plain_paths(text: String) -> String {
    if cfg!(windows) { without_verbatim_prefixes(&text) } else { text }
}

fn without_verbatim_prefixes(text: &str) -> String {
    text.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "")
}

#[cfg(test)]
mod tests {
    #[test]
    fn drives_and_shares_lose_their_prefix() {
        let cases = [
            (r"cannot write \\?\C:\blog\public", r"cannot write C:\blog\public"),
            (r"\\?\UNC\host\share\a and \\?\D:\b", r"\\host\share\a and D:\b"),
            (r"\\host\share and blog\public", r"\\host\share and blog\public"),
        ];
        for (text, expected) in cases {
            assert_eq!(super::without_verbatim_prefixes(text), expected);
        }
    }
}

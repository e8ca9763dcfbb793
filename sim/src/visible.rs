//! Keeps text from outside as text, wherever it is shown.

/// Whether `c` would act on a terminal or a page: a control, or a mark that reorders the text.
pub(crate) const fn is_unsafe(c: char) -> bool {
    c.is_ascii_control()
        || matches!(
            c,
            '\u{80}'..='\u{9F}' | '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
        )
}

/// `text` with every control but LF and tab, and every bidi mark, written as an escape.
///
/// ```
/// assert_eq!(telex_sim::visible("PAY \u{202E}0051"), r"PAY \u{202e}0051");
/// ```
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) && !matches!(c, '\n' | '\t') {
            shown.extend(c.escape_unicode())
        } else {
            shown.push(c)
        }
    }
    shown
}

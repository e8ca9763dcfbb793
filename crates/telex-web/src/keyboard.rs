//! The on-screen keyboard's labels.

use serde_json::{Value, json};
use telex_link::Overlay;
use telex_text::Script;

/// The rows of a US keyboard, unshifted and shifted.
const ROWS: [(&str, &str); 4] = [
    ("`1234567890-=", "~!@#$%^&*()_+"),
    ("qwertyuiop[]\\", "QWERTYUIOP{}|"),
    ("asdfghjkl;'", "ASDFGHJKL:\""),
    ("zxcvbnm,./", "ZXCVBNM<>?"),
];

pub(crate) fn keyboard(side: &str, overlay: Overlay, script: Script, keys: &str) -> Value {
    let cap =
        |key: char| json!({ "key": key, "label": overlay.type_keys(script, &key.to_string()) });
    let layer = |shifted: bool| {
        ROWS.map(|(plain, shift)| {
            if shifted { shift } else { plain }.chars().map(cap).collect::<Vec<_>>()
        })
    };
    json!({ "is": "keyboard", "side": side, "layers": [layer(false), layer(true)], "keys": keys, "draft": overlay.type_keys(script, keys) })
}

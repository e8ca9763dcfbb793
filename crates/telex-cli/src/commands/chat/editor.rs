//! The input line: text that can still be changed, and a cursor in it.

use std::mem::take;

use telex_link::Overlay;
use telex_text::{Script, syllables};

/// How many sent lines can be called back.
const HISTORY: usize = 100;

#[derive(Debug, Clone, Copy)]
pub(super) enum Edit {
    Left,
    Right,
    Start,
    End,
    /// Takes one character, so that a vowel sign can be changed without its consonant.
    Backspace,
    Delete,
    EraseWord,
    EraseToStart,
    EraseToEnd,
    Earlier,
    Later,
}

#[derive(Default)]
pub(super) struct Editor {
    before: String,
    /// The keys of the word at the cursor. On an overlay, a key can change what those before it meant.
    keys: String,
    after: String,
    keyboard: (Overlay, Script),
    history: Vec<String>,
    /// The lines that were on show before each step back through the history.
    later: Vec<String>,
}

impl Editor {
    /// The text on each side of the cursor.
    pub(super) fn halves(&self) -> (String, &str) {
        let (overlay, script) = self.keyboard;
        (self.before.clone() + &overlay.type_keys(script, &self.keys), &self.after)
    }

    pub(super) fn is_empty(&self) -> bool {
        [&self.before, &self.keys, &self.after].iter().all(|part| part.is_empty())
    }

    fn settle(&mut self) {
        self.before = self.halves().0;
        self.keys.clear();
    }

    pub(super) fn type_keys(&mut self, keys: &str, keyboard: (Overlay, Script)) {
        if keyboard != self.keyboard || self.keys.ends_with(' ') {
            self.settle();
        }
        self.keyboard = keyboard;
        self.keys += keys;
    }

    pub(super) fn insert(&mut self, text: &str) {
        self.settle();
        self.before += text;
    }

    /// Empties it, and returns what it held.
    pub(super) fn take(&mut self) -> String {
        self.settle();
        self.later.clear();
        let line = take(&mut self.before) + &take(&mut self.after);
        if !line.is_empty() {
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push(line.clone());
        }
        line
    }

    pub(super) fn apply(&mut self, edit: Edit) {
        if matches!(edit, Edit::Backspace) && self.keys.pop().is_some() {
            return;
        }
        self.settle();
        let Self { before, after, history, later, .. } = self;
        let last = before.len() - syllables(before).last().map_or(0, str::len);
        let next = syllables(after).next().map_or(0, str::len);
        match edit {
            Edit::Left => after.insert_str(0, &before.split_off(last)),
            Edit::Right => before.extend(after.drain(..next)),
            Edit::Start => after.insert_str(0, &take(before)),
            Edit::End => *before += &take(after),
            Edit::Backspace => _ = before.pop(),
            Edit::Delete => _ = after.drain(..next),
            Edit::EraseWord => before.truncate(before.trim_end().rfind(' ').map_or(0, |at| at + 1)),
            Edit::EraseToStart => before.clear(),
            Edit::EraseToEnd => after.clear(),
            Edit::Earlier => {
                if let Some(line) = history.iter().nth_back(later.len()) {
                    later.push(std::mem::replace(before, line.clone()) + &take(after));
                }
            }
            Edit::Later => {
                if let Some(line) = later.pop() {
                    (*before, *after) = (line, String::new());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Edit::*, *};

    fn after(editor: &mut Editor, edits: &[Edit]) -> String {
        edits.iter().for_each(|&edit| editor.apply(edit));
        let (before, after) = editor.halves();
        format!("{before}|{after}")
    }

    #[test]
    fn the_cursor_moves_by_syllables_and_backspace_takes_one_sign() {
        let mut editor = Editor::default();
        editor.insert("एक क्षत्रिय");
        assert_eq!(after(&mut editor, &[Left, Left]), "एक क्ष|त्रिय");
        assert_eq!(after(&mut editor, &[Right, Backspace]), "एक क्षत्र|य");
        assert_eq!(after(&mut editor, &[Left, Delete]), "एक क्ष|य");
        assert_eq!(after(&mut editor, &[EraseWord]), "एक |य");
        assert_eq!(after(&mut editor, &[Start, Left, Backspace, Right, EraseToEnd]), "ए|");
        assert_eq!(after(&mut editor, &[Right, Delete, EraseToStart]), "|");
    }

    #[test]
    fn backspace_undoes_a_key_of_an_overlay() {
        let mut editor = Editor::default();
        // Candrabindu and nukta are om.
        for key in ["X", "]"] {
            editor.type_keys(key, (Overlay::Inscript, Script::Devanagari));
        }
        assert_eq!(after(&mut editor, &[]), "ॐ|");
        assert_eq!(after(&mut editor, &[Backspace]), "ँ|");
    }

    #[test]
    fn looking_through_sent_lines_keeps_the_unsent_one() {
        let mut editor = Editor::default();
        for line in ["one", "two"] {
            editor.insert(line);
            editor.take();
        }
        editor.insert("thr");
        assert_eq!(after(&mut editor, &[Earlier, Earlier, Earlier]), "one|");
        assert_eq!(after(&mut editor, &[Later]), "two|");
        assert_eq!(after(&mut editor, &[Later, Later]), "thr|");
    }
}

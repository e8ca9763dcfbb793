//! Has the machine's operator type and choose a script, and judges what it then sends.

use telex_link::{Command, Framed, Framer, Mode, Sequence};
use telex_text::{
    Encoding, Script,
    ita2::{CR, Case, FIGS, LF, LTRS, WRU},
};

use super::{
    Clause, Found, Miss,
    alphabet::{Glossary, KEYLESS, plainly},
    hearing::{MOST_WRUS, Spotted},
    moves::{Move, State, Wait, hex},
    paper::{convert, difference, tidied},
    session::Session,
    text::Text,
};
use crate::scenario::quoted;

/// Longer text is typed a line at a time, since firmware has small buffers.
const LONGEST_COMMAND: usize = 80;

/// What is wrong with `bytes` as the glossary's words. Reading them back would not show it, since
/// most misspellings of ISSCII-83 print as the right letters.
fn misspelling(glossary: &Glossary, bytes: &[u8]) -> Option<String> {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\r' | b'\n' | 0xA4);
    let mut sent = bytes.split(is_space).filter(|word| !word.is_empty());
    let wrong = glossary.words.iter().find_map(|&(text, wanted)| {
        let came = sent.next().unwrap_or_default();
        let fits = |own: &(&str, &[u8])| own.0 == text && plainly(own.1) == plainly(came);
        (!glossary.words.iter().any(fits)).then_some((text, wanted, came))
    });
    let (text, wanted, came) = wrong.or_else(|| Some((" ", &b" "[..], sent.next()?)))?;
    let [wanted, came] = [wanted, came].map(|bytes| hex(bytes.iter().copied()));
    Some(format!(
        "expected the bytes [{wanted}] when {} was typed, but it sent [{came}]",
        quoted(text)
    ))
}

impl Session<'_> {
    /// The bytes that `codes` carry, but for NUL and DEL; and whether halves between were out of turn.
    fn unframed(&self, codes: &[u8]) -> (Vec<u8>, bool) {
        let mut framer = Framer::new(self.framing);
        let framed: Vec<_> = codes.iter().filter_map(|&code| framer.push(code)).collect();
        let byte = |framed: &Framed| match *framed {
            Framed::Byte(byte) if !matches!(byte, 0 | 0x7F) => Some(byte),
            _ => None,
        };
        let is_damaged = framed.windows(3).any(|run| matches!(run[1], Framed::Damaged));
        (framed.iter().filter_map(byte).collect(), is_damaged)
    }

    /// What codes from the machine would print, if ITA2 were in `case` before them.
    fn read_text(&self, codes: &[u8], mut case: Case) -> String {
        let ((mode, script, _), bytes) = (self.alphabet(), self.unframed(codes).0);
        let letter = |&code: &u8| {
            case = Case::selected_by(code).unwrap_or(case);
            self.config().figures.char(code, case).filter(|&c| c != '\0')
        };
        let text = match mode {
            Mode::Ita2 => codes.iter().filter_map(letter).collect(),
            Mode::Iscii => convert(Encoding::Iscii, &bytes, script),
            _ => convert(Encoding::Isscii83, &bytes, script),
        };
        tidied(&text.replace('ৰ', "র"))
    }

    /// What is wrong with `codes` as `wanted`, which is how `text` is typed.
    fn mistyping(&self, codes: &[u8], text: Text, wanted: &str) -> Option<String> {
        let (mode, (bytes, is_damaged)) = (self.alphabet().0, self.unframed(codes));
        // We leave the line in letters, but a machine may keep a case for each direction.
        let mut earlier = self.call.heard.iter().rev().skip(codes.len());
        let own = earlier.find_map(|&(_, code)| Case::selected_by(code));
        let sent = own.map(|case| self.read_text(codes, case)).filter(|sent| sent == wanted);
        let sent = sent.unwrap_or_else(|| self.read_text(codes, Case::Letters));
        // It may end a long line by itself.
        let is_right = sent.split_whitespace().eq(wanted.split_whitespace())
            && sent.lines().count() >= wanted.lines().count();
        let wrong = match text {
            Text::Words(glossary) if mode == Mode::Isscii83 => misspelling(glossary, &bytes),
            _ if is_right => None,
            _ => {
                let ([wanted, sent], codes) = (difference(wanted, &sent), codes.iter().copied());
                let start = hex(codes.take(24));
                Some(format!(
                    "expected {wanted} in {mode} when that was typed, but it sent {sent} [{start}]"
                ))
            }
        };
        let (units, line_end) =
            if mode == Mode::Ita2 { (codes, [CR, LF]) } else { (&bytes[..], *b"\r\n") };
        if wrong.is_some() {
            wrong
        } else if is_damaged && mode != Mode::Ita2 {
            Some("expected two codes for each byte of its text, but it sent others too".into())
        } else if wanted.contains('\n') && !line_end.iter().all(|end| units.contains(end)) {
            Some("expected CR and LF at the end of a line, but it did not send both".into())
        } else {
            None
        }
    }

    pub(super) fn have_it_type(&mut self, text: Text) -> Found {
        let (mode, script, clause) = self.alphabet();
        let raw = text.sample(mode, script).printed().replace('ৰ', "র");
        let wanted = tidied(&raw);
        let typed = if matches!(text, Text::Words(_)) { &raw } else { &wanted };
        let clause = if text.needs_atr() { Clause::H3 } else { clause };
        self.finish_hearing()?;
        // It may print its own text too.
        self.call.page.is_at_margin = false;
        self.call.read = self.call.heard.len();
        let (mut codes, mut wrong) = (Vec::new(), None);
        // It may hold the last syllable, or the whole line, until the line ends.
        for keys in [format!("{typed} "), "\n".into()] {
            for line in keys.split_inclusive(|key| key == '\n' && keys.len() > LONGEST_COMMAND) {
                self.operate(Command::Text(line.into()))?;
                self.listen(self.now() + self.operator_time())?;
                codes.extend(self.await_silence(self.either(4000, 10_000))?);
            }
            wrong = self.mistyping(&codes, text, &wanted);
            if wrong.is_none() {
                break;
            }
        }
        let sent = self.read_text(&codes, Case::Letters);
        let hidden = |why: &str| Err(Miss::Hidden(why.into()));
        match (wrong, text) {
            (None, _) => {
                self.suite.habits.types = true;
                self.check_lamps().map(|()| format!("it sends {}", quoted(&wanted)))
            }
            _ if codes.is_empty() && !self.suite.habits.types => {
                hidden("it ignores the command `type`")
            }
            (_, Text::Words(words))
                if (sent.is_empty() || sent.contains('?')) && KEYLESS.contains(words) =>
            {
                hidden(&format!("its keyboard cannot type {typed}"))
            }
            _ if wanted.contains('\n') && sent.contains(r"\n") => {
                hidden("its keyboard has no line end")
            }
            (Some(wrong), _) => Err(clause.broken(wrong)),
        }
    }

    /// Has the operator type `text` and at once give `command`. Returns the `sequence` that this
    /// calls for, and the codes before it.
    fn type_before(
        &mut self,
        text: &str,
        command: Command,
        sequence: Sequence,
        clause: Clause,
    ) -> Result<(Spotted, Vec<u8>), Miss> {
        self.finish_hearing()?;
        let start = self.call.heard.len();
        (self.call.read, self.call.last, self.call.page.is_at_margin) = (start, None, false);
        self.operate(Command::Text(text.into()))?;
        self.operate(command)?;
        for _ in 0..=MOST_WRUS {
            match self.expect(&[sequence, Sequence::Wru], 2 * self.operator_time())? {
                Some(heard) if heard.sequence == sequence => {
                    self.call.last = Some((heard, clause));
                    return Ok((heard, self.codes(start, heard.start)));
                }
                Some(_) => self.answer()?,
                None => break,
            }
        }
        let (text, came) = (quoted(text), self.came(&[sequence]));
        Err(clause.broken(format!("expected {sequence} after {text} was typed, but {came}")))
    }

    /// The request must wait for the text, and its timer for the request. One that counts from the
    /// start of its sequence may well count from the command, so it is given no text to wait for.
    pub(super) fn type_and_begin(&mut self) -> Found {
        let (mode, habits) = (self.call.mode, &self.suite.habits);
        if !habits.types || !matches!(habits.reading, Some(("end", _))) {
            return self.begin();
        }
        let (request, clause) = (Sequence::Request(mode), Clause::of(mode, 1));
        let (sent, lead) = self.type_before("RYRYRY 12", Command::Enter(mode), request, clause)?;
        // A machine that never sends LTRS before a sequence is taken to mean letters.
        let last = lead.iter().rfind(|&&code| matches!(code, LTRS | FIGS | WRU));
        if last == Some(&FIGS) && self.suite.habits.leads {
            return Err(clause.broken(format!(
                "expected {request} after its text, but it sent that in figures"
            )));
        }
        self.reach(State::Waiting(Wait::begun(mode, sent)), clause, "the command")?;
        Ok(format!("it sends {request}"))
    }

    /// The text must go out before the change-back, its last syllable too.
    pub(super) fn type_and_leave(&mut self, mode: Mode) -> Found {
        if !self.suite.habits.types {
            return self.play(Move::Leave);
        }
        let (sequence, clause) = (Sequence::ChangeBack(mode), Clause::of(mode, 7));
        let word = Text::Word.sample(mode, self.alphabet().1).printed().replace('ৰ', "র");
        let (_, lead) = self.type_before(&word, Command::Enter(Mode::Ita2), sequence, clause)?;
        if let Some(wrong) = self.mistyping(&lead, Text::Word, &word) {
            return Err(clause.broken(format!("{wrong} before its change-back")));
        }
        self.reach(State::Left, clause, "its change-back")?;
        Ok(format!("it sends {sequence}"))
    }

    pub(super) fn choose(&mut self, script: Script) -> Found {
        self.operate(Command::Script(script))?;
        self.call.script = Some(script);
        Ok(String::new())
    }

    /// The mnemonic must be that of the script which the operator chose.
    pub(super) fn check_choice(&mut self, named: Script) -> Result<(), Miss> {
        let first = *self.suite.habits.first_script.get_or_insert(named);
        self.suite.habits.chooses |= named != first;
        let Some(chosen) = self.call.script.take().filter(|&chosen| chosen != named) else {
            return Ok(());
        };
        // A program may ignore words that it does not know. One that refuses these would say so.
        let refuses =
            matches!(self.operate(Command::Script(Script::Sinhala)), Err(Miss::Hidden(_)));
        if !refuses && !self.suite.habits.chooses {
            self.call.state = State::Active(Mode::Iscii, named);
            return Err(Miss::Hidden("it ignores the command `script`".into()));
        }
        let [wanted, sent] = [chosen, named].map(Sequence::Mnemonic);
        Err(Clause::H3.broken(format!("expected {wanted} for {chosen}, but it sent {sent}")))
    }
}

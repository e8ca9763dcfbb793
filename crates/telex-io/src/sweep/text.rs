//! What is sent, and what it should look like on paper.

const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0";
const FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\0:(5+)2\x006019?\0\0./=\0";
const US_FIGURES: &[u8; 32] = b"\x003\n- \x0787\r$4',!:(5\")2#6019?&\0./;\0";
pub(super) const FIGS: u8 = 0x1B;
pub(super) const LTRS: u8 = 0x1F;
pub(super) const WRU: [u8; 2] = [FIGS, 0x09];

/// The shift of one machine, from ITU-T S.1 and the American table.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Basket {
    pub(super) is_american: bool,
    pub(super) in_figures: bool,
}

impl Basket {
    const fn figures(self) -> &'static [u8; 32] {
        if self.is_american { US_FIGURES } else { FIGURES }
    }

    pub(super) fn read(&mut self, code: u8) -> Option<char> {
        self.in_figures = code == FIGS || self.in_figures && code != LTRS;
        let table = if self.in_figures { self.figures() } else { LETTERS };
        Some(char::from(table[usize::from(code)])).filter(|&c| c != '\0')
    }

    /// The codes of `text`, from LTRS on. In it `_` is a null, `<` is LTRS and `>` is FIGS.
    pub(super) fn spell(self, text: &str) -> Vec<u8> {
        let (mut codes, mut shift) = (vec![LTRS], Some(LTRS));
        for byte in text.bytes() {
            let find =
                |table: &[u8; 32]| table.iter().position(|&c| c == byte).map(|code| code as u8);
            let (needed, code) = match (byte, find(LETTERS), find(self.figures())) {
                (b'_', ..) => (None, 0),
                (b'<', ..) => (None, *shift.insert(LTRS)),
                (b'>', ..) => (None, *shift.insert(FIGS)),
                (_, Some(code), Some(_)) => (None, code),
                (_, Some(code), None) => (Some(LTRS), code),
                (_, None, code) => (Some(FIGS), code.expect("the table has it")),
            };
            codes.extend(needed.filter(|&needed| shift.replace(needed) != Some(needed)));
            codes.push(code);
            // Some machines fall back to letters on a space.
            shift.take_if(|shift| byte == b' ' && *shift == FIGS);
        }
        codes
    }
}

pub(super) const WORDS: &[&str] = &[
    "PAY", "TWO", "1500", "TONS,", "RATE", "3/4", "(NET)", "O'HARE", "BY", "17:45", "WHICH",
    "QUIZ", "HIGH", "SHIPMENT", "NO.", "28-6", "WHY?",
];
/// With their ISO 15919 forms in ITA2, which are model-labelled.
pub(super) const INDIC_WORDS: &[(&str, &str)] =
    &[("भारत", "BHAARATA"), ("नमस्ते", "NAMASTEE"), ("தமிழ்", "TAMI-L"), ("कमल", "KAMALA")];
pub(super) const PICTURE: &str = "\r\n<<  XX  XX\r<<<  --  --\r\r\n<< (O) (O)\r\n<<";
pub(super) const TAPE: &str = "___<<<\r\n<<RYRY>>12<<\r<<<YR__>46_<\r\n<<___";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Text {
    /// As its sender has it, in the notation of [`Basket::spell`].
    pub(super) sent: String,
    /// What a teleprinter shows of it.
    pub(super) printed: String,
    /// It is a picture or a tape, which must pass code for code.
    pub(super) is_exact: bool,
}

impl Text {
    pub(super) fn plain(text: &str) -> Self {
        Self { sent: text.into(), printed: ink(text), is_exact: false }
    }

    pub(super) fn exact(text: &str) -> Self {
        Self { is_exact: true, ..Self::plain(text) }
    }
}

/// What `text` leaves on paper, however its lines are broken.
pub(super) fn ink(text: &str) -> String {
    text.chars().filter(|&c| c > ' ' && !"_<>".contains(c)).collect()
}

//! The five-bit alphabet, which the standard calls CCITT mode.

pub(crate) const LF: u8 = 0x02;
pub(crate) const CR: u8 = 0x08;
pub(crate) const FIGS: u8 = 0x1B;
pub(crate) const LTRS: u8 = 0x1F;
/// Added to a code that arrived in figures case.
pub(crate) const FIGURE: u8 = 0x20;
pub(crate) const WRU: u8 = FIGURE | 0x09;

/// Letters, then figures. `_` prints nothing.
const SIGNS: &[u8; 64] = b"_E\nA SIU_DRJNFCKTZLWHYPQOBG_MXV__3\n- '87__4_,_:(5+)2_6019?__./=_";

/// The first place in `SIGNS` of each byte that is there.
static PLACES: [Option<u8>; 256] = {
    let (mut places, mut place) = ([None; 256], SIGNS.len());
    while place > 0 {
        place -= 1;
        places[SIGNS[place] as usize] = Some(place as u8);
    }
    places[b'_' as usize] = None;
    places
};

fn code_of(sign: u8) -> Option<u8> {
    PLACES[usize::from(sign)]
}

pub(crate) fn sign(code: u8) -> Option<u8> {
    Some(SIGNS[usize::from(code)]).filter(|&sign| sign != b'_')
}

/// The codes of these letters, with no shift before them.
pub(crate) fn letters(text: &[u8]) -> Vec<u8> {
    text.iter().filter_map(|&letter| code_of(letter)).collect()
}

pub(crate) fn encode(text: &[u8]) -> Option<Vec<u8>> {
    let (mut codes, mut shift) = (Vec::new(), None);
    for sign in text {
        let code = code_of(sign.to_ascii_uppercase())?;
        let needed = if code < FIGURE { LTRS } else { FIGS };
        if shift.replace(needed) != Some(needed) {
            codes.push(needed);
        }
        codes.extend((code == LF).then_some(CR));
        codes.push(code & !FIGURE);
    }
    Some(codes)
}

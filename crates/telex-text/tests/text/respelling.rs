//! The spelling rules: what they write, what they own up to, and how to turn them off.

use proptest::{prelude::*, sample::select};
use telex_text::{
    Encoding::*,
    Fold::{self, Guess, NearestLetter, Respelled},
    Language, Script,
    Script::*,
    check_syllable, syllables,
};

use crate::{Route, hex, properties::seeded, route};

fn into(script: Script) -> Route {
    route(Utf8, Utf8).with(|options| options.to_script = Some(script))
}

fn literal(route: Route) -> Route {
    route.with(|options| options.no_respell = true)
}

fn text(route: &Route, input: &str) -> String {
    route.chunks([input.as_bytes()]).text().into()
}

/// Each word, from Devanagari and from both kinds of Latin.
#[track_caller]
fn spells(script: Script, words: &[(&str, &str, &[Fold])]) {
    for &(devanagari, own, folds) in words {
        into(script).folds(devanagari, own, folds);
        for latin in [Iast, Iso15919, Iso15919SevenBit] {
            route(latin, Utf8).script(script).folds(
                text(&route(Utf8, latin), devanagari),
                own,
                folds,
            );
        }
    }
}

#[test]
fn gurmukhi() {
    spells(
        Punjabi,
        &[
            ("पत्थर मक्खी अच्छा पक्का", "ਪੱਥਰ ਮੱਖੀ ਅੱਛਾ ਪੱਕਾ", &[]),
            ("अन्न कम्म पंजाब मां पढ\u{93C}ना", "ਅੰਨ ਕੰਮ ਪੰਜਾਬ ਮਾਂ ਪੜ੍ਹਨਾ", &[]),
            ("ऐन्न", "ਐੱਨ", &[]),
        ],
    );
    into(Devanagari).exact("ਪੱਥਰ ਅੰਨ ਕੰਮ ਪੜ੍ਹਨਾ", "पत्थर अन्न कम्म पढ\u{93C}ना");
}

#[test]
fn an_addak_doubles_a_letter_with_its_nukta() {
    let devanagari = "इज\u{93C}्ज\u{93C}त मुज\u{93C}फ\u{93C}्फ\u{93C}र";
    let gurmukhi = "ਇੱਜ\u{A3C}ਤ ਮੁਜ\u{A3C}ੱਫ\u{A3C}ਰ";
    spells(Punjabi, &[(devanagari, gurmukhi, &[])]);
    into(Devanagari).exact(gurmukhi, devanagari);
}

#[test]
fn bengali_and_odia() {
    spells(
        Bengali,
        &[
            ("यदि सत्य उत्स अन्न भर्त्सना", "যদি সত্য উৎস অন্ন ভর্ৎসনা", &[]),
            ("समय प्रयोग नियोग", "সময\u{9BC} প্রয\u{9BC}োগ নিয\u{9BC}োগ", &[Guess; 3]),
            ("अभियोग संयोग प्रयुक्ति", "অভিযোগ সংযোগ প্রযুক্তি", &[Guess; 3]),
            ("अंत गंगा संगीत", "অন্ত গঙ্গা সংগীত", &[Guess; 3]),
            ("अस्त्", "অস্ত্", &[]),
        ],
    );
    spells(Oriya, &[("सत्य यदि", "ସତ୍ୟ ଯଦି", &[]), ("समय वन", "ସମୟ ବନ", &[Guess; 2])]);
    into(Devanagari).exact("সময\u{9BC} উৎস ସତ୍ୟ ସମୟ", "समय उत्स सत्य समय");
    into(Oriya).exact("সত্য", "ସତ୍ୟ");
    into(Devanagari).folds("য\u{9BC}ুরোপ", "युरोप", &[Respelled]);
}

#[test]
fn malayalam() {
    spells(
        Malayalam,
        &[
            ("ऎन्न् ऎनिक्क् वाक् उण्ट्", "എന്ന് എനിക്ക് വാക് ഉണ്ട്", &[]),
            ("अवन् पाल् वर्षम्", "അവൻ പാൽ വർഷം", &[Guess; 4]),
            ("आण् अतिन् कार्यं जन्मं मुन्निर", "ആണ് അതിന് കാര്യം ജന്മം മുന്നിര", &[Guess; 5]),
        ],
    );
    into(Devanagari).exact("വർഷം അവന്\u{200D} തൻ്റെ അതു്", "वर्षं अवन् तन्ऱॆ अत्");
    into(Malayalam).exact("കര്മം", "കര്മം");
}

#[test]
fn a_chillu_ends_a_number_and_comes_before_va_and_ra() {
    spells(
        Malayalam,
        &[
            ("2018-ल् 2019ल्", "2018-ൽ 2019ൽ", &[Guess; 2]),
            ("ल् क-ल्", "ല് ക-ല്", &[]),
            ("तोल्वि केळ्वि मूल्यं अन्वयं", "തോൽവി കേൾവി മൂല്യം അന്വയം", &[Guess; 4]),
        ],
    );
}

#[test]
fn malayalams_final_anusvara_stays_one_in_iast() {
    route(Utf8, Iast).script(Malayalam).both_ways("കാലം മതം", "kālaṃ mataṃ");
    route(Utf8, Iso15919).exact("കാലം", "kālam");
}

/// The text in Devanagari, and alike in every other script directly and through each kind of Latin.
#[track_caller]
fn leaves(own: Script, words: &str, devanagari: &str) {
    assert_eq!(text(&into(Devanagari), words), devanagari);
    for latin in [Iast, Iso15919, Iso15919SevenBit] {
        let romanized = text(&route(Utf8, latin), words);
        for &script in Script::ISCII.iter().filter(|&&script| script != own) {
            let read = text(&route(latin, Utf8).script(script), &romanized);
            assert_eq!(read, text(&into(script), words), "{romanized} in {script}");
        }
    }
}

#[test]
fn a_final_m_is_an_anusvara_once_the_text_has_shown_that_it_is_malayalam() {
    leaves(Malayalam, "അത് വർഷം ടീമ് ആൽബം", "अत् वर्षं टीम् आल्बं");
    leaves(Malayalam, "എന്റെ മതം", "ऎन्ऱॆ मतं");
    let iso = route(Iso15919, Utf8);
    iso.exact("varṣam atŭ varṣam ahaṁ varṣam", "वर्षम् अत् वर्षं अहं वर्षम्");
    let stated = iso.with(|options| options.romanization.language = Language::Malayalam);
    stated.exact("varṣam", "वर्षं");
    stated.script(Malayalam).exact("varṣam āṇ", "വർഷം ആൺ");
}

#[test]
fn tamil_is_not_taken_for_malayalam() {
    leaves(Tamil, "அவன் தொழிற் மரம்", "अवऩ् तॊऴिऱ् मरम्");
    route(Iso15919, Utf8).exact("atŭ avaṉ maram", "अत् अवऩ् मरम्");
}

#[test]
fn tippi_doubles_a_nasal_by_way_of_latin_too() {
    leaves(Punjabi, "ਕੰਮ ਤਿੰਨ ਕਾਨੂੰਨ ਪੰਜ", "कम्म तिन्न कानून्न पंज");
    into(Tamil).folds("ਤਿੰਨ", "தின்ன", &[Guess; 2]);
    route(Utf8, Iast).script(Punjabi).both_ways("ਕੰਮ ਤਿੰਨ", "kamma tinna");
    literal(route(Iast, Utf8)).script(Punjabi).exact("kamma kaṃma", "ਕੰਮ ਕੰਮ");
    route(Iast, Utf8).exact("saṃmāna", "संमान");
}

#[test]
fn a_visarga_that_tamil_would_read_as_f_is_reported() {
    spells(Tamil, &[("अंतःपुर", "அந்தஃபுர", &[Respelled]), ("अंतःकरण", "அந்தஃகரண", &[])]);
}

#[test]
fn tamil_telugu_and_kannada() {
    spells(Tamil, &[("संत", "ஸந்த", &[]), ("नमन", "நமன", &[Guess]), ("काफ\u{93C}ी", "காஃபீ", &[])]);
    spells(Kannada, &[("हिन्दी", "ಹಿಂದೀ", &[Guess]), ("तपᳵ", "ತಪೱ", &[])]);
    into(Devanagari).exact("ஃபோன் அஃது", "फ\u{93C}ोऩ् अःतु");
    route(Utf8, Iso15919).script(Tamil).both_ways("ஃபோன் காஃபி", "fōṉ kāfi");
    route(Iso15919, Utf8).script(Tamil).exact("ḵpōṉ", "ஃபோன்");
}

#[test]
fn the_vowels_of_english_loans() {
    for (script, own) in [
        (Kannada, "ಡಾಲರ ಬ್ಯಾಗ"),
        (Telugu, "డాలర బ్యాగ"),
        (Malayalam, "ഡോലര ബാഗ"),
        (Bengali, "ডলর ব্যাগ"),
        (Punjabi, "ਡਾਲਰ ਬੈਗ"),
    ] {
        spells(script, &[("डॉलर बॅग", own, &[NearestLetter; 2])]);
    }
    into(Devanagari).exact("অ্যাপ ಆ್ಯಪ್ ಅ್ಯಾಪ್", "ऍप ऍप् ऍप्");
    into(Tamil).folds("ಆ್ಯಪ್", "ஆப்", &[NearestLetter]);
    into(Bengali).folds("अ\u{200D}ॅप", "অ্যাপ", &[NearestLetter]);
}

#[test]
fn a_text_that_has_the_scripts_own_letters_is_taken_at_its_word() {
    let latin = |script| route(Iso15919, Utf8).script(script);
    latin(Tamil).exact("avaṉ mānilam", "அவன் மாநிலம்");
    latin(Tamil).folds("avaṉ dina", "அவன் தின", &[NearestLetter, Guess]);
    into(Tamil).exact("अवऩ् मानिलम्", "அவன் மாநிலம்");
    into(Tamil).folds("अवऩ् दिन", "அவன் தின", &[NearestLetter, Guess]);
    latin(Bengali).exact("samaẏa udayāpana", "সময\u{9BC} উদযাপন");
    latin(Malayalam).exact("āṇŭ āṇ vāk", "ആണ് ആൺ വാക്");
    route(Iso15919, Utf8).exact("āṇŭ avaṟ", "आण् अवर्");
}

#[test]
fn letter_for_letter_is_how_an_archive_was_written() {
    for (script, words) in [(Bengali, "সংবাদ অভিযোগ"), (Punjabi, "ਪੱਥਰ ਸਤ੍ਥ"), (Tamil, "மாநிலம்")]
    {
        let codes = literal(route(Utf8, Isscii83)).run(words).bytes;
        literal(route(Isscii83, Utf8)).script(script).exact(codes, words);
    }
    literal(route(Utf8, Iscii)).script(Punjabi).both_ways("ਪੱਥਰ", hex("C8 C3 E8 C3 CF"));
    literal(into(Kannada)).exact("हिन्दी", "ಹಿನ್ದೀ");
    literal(route(Iast, Utf8)).script(Kannada).exact("hindī", "ಹಿನ್ದೀ");
}

/// Well-formed Devanagari, rich in the letters that the rules are about.
fn word() -> impl Strategy<Value = String> {
    let consonant = "([कगजटडतदपबवसह]|[णनमयरलळ]|[णनमयरल]|[जफड]़)";
    let syllable = format!("({consonant}्){{0,2}}{consonant}[ािीुेोॅॉ]?ं?");
    let pattern = format!("([अआइऍऑ]ं?|{syllable})({syllable}){{0,2}}({consonant}्){{0,2}}");
    proptest::string::string_regex(&pattern).unwrap()
}

/// What is wrong with a word, by the syntax of clause 8.1 and the habits of its script.
fn flaw(word: &str) -> Option<String> {
    let chars: Vec<char> = word.chars().collect();
    let is_virama = |c: char| u32::from(c) & 0x7F == 0x4D;
    let misplaced = chars.windows(2).any(|pair| match *pair {
        [before, 'ൺ'..='ൿ' | 'ੱ' | 'ৎ'] if is_virama(before) => !word.contains("র্ৎ"),
        [before, 'ੱ'] => "ੰਂੱ".contains(before),
        _ => false,
    });
    // Bengali's অ্যা is outside the standard's syntax, and so is a conjunct of five.
    let stray = syllables(&word.replace("অ্যা", "আ"))
        .filter_map(|syllable| check_syllable(syllable).err())
        .find(|&error| error != telex_text::SyntaxError::LongConjunct);
    let starts_ill = word.starts_with(|c| matches!(c, 'ൺ'..='ൿ' | 'ੱ' | 'ৎ'));
    (misplaced || starts_ill || stray.is_some()).then(|| format!("{word}: {stray:?}"))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_rule_writes_a_malformed_word(word in word(), first in select(Script::ISCII), second in select(Script::ISCII)) {
        let there = text(&into(first), &word);
        prop_assert_eq!(flaw(&there), None);
        prop_assert_eq!(flaw(&text(&into(second), &there)), None, "from {}", there);
    }

    #[test]
    fn a_word_is_spelled_alike_from_latin_and_from_another_script(
        word in word(),
        script in select(Script::ISCII),
        latin in select(vec![Iast, Iso15919, Iso15919SevenBit]),
    ) {
        let romanized = text(&route(Utf8, latin), &word);
        prop_assert_eq!(text(&route(latin, Utf8).script(script), &romanized), text(&into(script), &word), "{}", romanized);
    }
}

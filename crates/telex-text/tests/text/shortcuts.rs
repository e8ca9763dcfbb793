//! The fast paths, held to the general one.

use proptest::{collection::vec, prelude::*, sample::select};
use telex_text::{Encoding, Encoding::*, Iso646Version, Language, Script};

use crate::{
    Route,
    properties::{jumble, prose, seeded},
    route,
};

/// Mostly plain enough for the shortcuts to take.
fn word() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => prose(),
        2 => "[கசடதபமயரலவ][ா-ூெேைொோ்]?[கசடதபமயரலவ][ா-ூெ்]?",
        2 => "([কখগতনমযরড]়?[া-ূেোং্]?){1,4}",
        1 => "([കതനമയരല][ാ-ൂെൊം്]?[ൻർ]?){1,4}",
        1 => "([ਕਗਤਨਮਰਲਸ]਼?[ਾ-ੂੇੰਂੱ੍]?){1,4}",
        1 => "([कतजशरषञड]़?्?[\u{200C}\u{200D}]?[ािं]?){1,5}।{0,2}",
        1 => "[ৰৱরকযয়ত়্াৌ\u{200D}।]{1,6}",
        1 => "[ਕਸਲ਼੍ੱੰਡੜ]{1,6}",
        1 => "(र्)?(क्){20,30}क[ि़]?",
        1 => "([ରକଯୟବଅ]଼?୍?\u{200D}?[ାିଂ]?:?){1,4}",
        1 => "([කරයඟඳ]්?\u{200D}?[ාෙිං]?|[അഇറരഹകൻർ]്?\u{200D}?[ുംി]?|[ऱरयहकअइउ]्?[ँ]?){1,4}",
        1 => "[‘'“]?([কজ]ি?ং?়?|[5५][।,]?|[—…৷$'’ऽ]|रो){1,4}",
        1 => "[அகபஜனா்ஃ.:]{1,6}",
        1 => "([कतदहअइउए][ािुोृं]?्?|[.,;:_~'’‘1१]){1,6}",
        1 => "([aeonNčäÄ5$@!=º„“\\x08\\x7F\u{301}\u{A0}]|\\x1B\\(K){1,5}",
        2 => jumble(),
    ]
}

/// Latin as nobody writes it: every way that letters, marks and punctuation can meet.
fn latin_word() -> impl Strategy<Value = String> {
    prop_oneof![
        6 => "([kgtdnmyrlvhbp]{0,2}[aāieoēōuŭ]?[ṁṃ]?:?){1,4}",
        2 => "([aAiuykhHrlnmpeṟṉẏḷḻṛṚḵĀïśx:]|[\u{301}\u{304}\u{306}\u{323}\u{325}]|m̐|k͟h){1,5}",
        2 => "([.,;:_~^]{0,2}[aeiurlnmkhyt]{1,2}){1,4}",
        2 => "(['’‘|/:.“।1°\t\r]|rāmo|sti|ā|a:yā){1,4}",
    ]
}

/// Several kilobytes, as many short lines or one long one, from a few words.
fn document() -> impl Strategy<Value = String> {
    let gaps = select(vec![&[" "][..], &[" ", " ", " ", "\n"], &[" ", "\t", "\r\n", "\r"]]);
    (vec(word(), 1..6), gaps).prop_flat_map(|(words, gaps)| {
        vec((select(words), select(gaps)), 200..400)
            .prop_map(|text| text.into_iter().map(|(word, gap)| word + gap).collect())
    })
}

/// Mostly the codes that ISCII's and ISSCII-83's rules are about.
fn tricky_code() -> impl Strategy<Value = u8> {
    let special =
        b"\xE8\xE8\xE8\xE9\xE9\xEA\xCF\xB3\xC2\xC6\xCE\xD6\xA2\xDA\xE1\xE0\xF0\xF2\xF5\xEFCK\n";
    prop_oneof![3 => select(&special[..]), 2 => 0xA0..=0xFCu8]
}

/// Where a shortcut goes wrong. A byte at a time is too little for one, and takes the general path.
fn disagreement(from: Encoding, to: Encoding, script: Script, input: &[u8]) -> Option<String> {
    let to_scripts = [None, Some(Script::ISCII[input.len() % 10])];
    let count_folds = !input.len().is_multiple_of(3);
    to_scripts.into_iter().find_map(|to_script| {
        let route = route(from, to).script(script).with(|options| {
            (options.to_script, options.count_folds) = (to_script, count_folds);
            options.no_respell = input.len().is_multiple_of(7);
            let latin = &mut options.romanization;
            latin.language = Language::ALL[input.len() / 2 % Language::ALL.len()];
            latin.non_uniform_vowels = input.len().is_multiple_of(11);
            latin.strict_nasalization = input.len().is_multiple_of(13);
        });
        disagreement_on(&route, input)
    })
}

fn disagreement_on(route: &Route, input: &[u8]) -> Option<String> {
    let Route(from, to, options) = route;
    let (fast, general) = (route.chunks([input]), route.chunks(input.chunks(1)));
    let words =
        fast.bytes.split(|&byte| byte == b' ').zip(general.bytes.split(|&byte| byte == b' '));
    let word =
        words.zip(input.split(|&byte| byte == b' ')).find(|((fast, general), _)| fast != general);
    let problem = general.problems.iter().find(|problem| !fast.problems.contains(problem));
    (fast != general).then(|| {
        format!(
            "{from} to {to} with {options:?}: {word:02X?} {problem:?} {:?} {:?}",
            fast.counted, general.counted
        )
    })
}

/// Tries every route that has a shortcut, with each byte of `noise` put into its input.
fn any_disagreement(text: &str, script: Script, noise: &[(usize, u8)]) -> Option<String> {
    let iscii = route(Utf8, Iscii).script(script).chunks([text.as_bytes()]).bytes;
    let isscii = route(Iscii, Isscii83).script(script).chunks([&iscii[..]]).bytes;
    // Each text tries one of each family, which keeps the test quick.
    let pick = |family: &[Encoding]| family[text.len() % family.len()];
    let (latin, windows) = (pick(&[Iso15919, Iast, Iso15919SevenBit]), WindowsIscii(script));
    let narrow = pick(&[Iso646(Iso646Version::Irv), Iso646(Iso646Version::De)]);
    let [romanized, paged, ascii] = [latin, windows, narrow]
        .map(|to| route(Utf8, to).script(script).chunks([text.as_bytes()]).bytes);
    let routes = [
        (Utf8, latin, text.as_bytes()),
        (latin, pick(&[Utf8, Iscii]), &romanized),
        (Utf8, windows, text.as_bytes()),
        (windows, Utf8, &paged),
        (Utf8, narrow, text.as_bytes()),
        (narrow, Utf8, &ascii),
        (Utf8, pick(&[AnnexF, Iso15919Ita2]), text.as_bytes()),
        (Isscii83, AnnexF, &isscii),
        (Utf8, Iscii, text.as_bytes()),
        (Utf8, Isscii83, text.as_bytes()),
        (Utf8, Utf8, text.as_bytes()),
        (Iscii, Iso15919, &iscii),
        (Isscii83, Utf8, &isscii),
        (Iscii, Utf8, &iscii),
        (Iscii, Isscii83, &iscii),
        (Isscii83, Iscii, &isscii),
    ];
    routes.into_iter().find_map(|(from, to, input)| {
        let mut damaged = input.to_vec();
        noise.iter().for_each(|&(index, byte)| damaged[index % input.len()] = byte);
        disagreement(from, to, script, &damaged)
    })
}

fn noise() -> impl Strategy<Value = Vec<(usize, u8)>> {
    vec((any::<usize>(), prop_oneof![4 => any::<u8>(), 1 => Just(0xFF)]), 0..4)
}

#[test]
fn agree_when_assamese_and_bengali_carry_over_lines() {
    // ক is in both scripts, and ৱ and র are in one each. The ZWNJ needs a report.
    for lines in [1, 40, 150, 400] {
        let shared = "কক কক\n".repeat(lines);
        let text = ["ৱ\n", "কক \u{200C}ক ", "র\n", "কক ক\u{200C}র ", "ৱ ", ""].join(&shared);
        for script in [Script::Devanagari, Script::Bengali, Script::Assamese] {
            assert_eq!(any_disagreement(&text, script, &[]), None);
        }
    }
}

#[test]
fn agree_when_a_recalled_word_changes_how_a_new_one_reads() {
    let known = "dina avaṉ dina rāmo dina ".repeat(5);
    let text = ["", "avaṉ mānilam ", "rāmo 'sti ", "'a ", "'a te' ", ""].join(&known);
    for script in [Script::Tamil, Script::Devanagari] {
        assert_eq!(disagreement_on(&route(Iast, Utf8).script(script), text.as_bytes()), None);
    }
}

#[test]
fn agree_on_words_of_any_length() {
    for length in (1..1200).step_by(23) {
        for unit in ["क", "क्", "a"] {
            let text = format!("क र्{}कि ", unit.repeat(length)).repeat(3);
            assert_eq!(any_disagreement(&text, Script::Devanagari, &[]), None);
        }
    }
}

#[test]
fn agree_on_every_short_conjunct_of_letters_that_affect_each_other() {
    let scripts = [
        ('्', &["क", "र", "ऱ", "य", "य\u{93C}", "ह"][..]),
        ('্', &["ক", "র", "য", "য\u{9BC}", "\u{9DF}", "ব"]),
        ('੍', &["ਕ", "ਖ", "ਸ", "ਸ\u{A3C}", "ਹ", "ਰ"]),
        ('୍', &["କ", "ର", "ଯ", "ଯ\u{B3C}", "ୟ", "ବ"]),
        ('്', &["ക", "ന", "ര", "റ", "യ", "ൻ"]),
    ];
    for (virama, letters) in scripts {
        let mut words: Vec<_> = letters.iter().map(ToString::to_string).collect();
        for _ in 0..3 {
            let longer = |word| letters.iter().map(move |letter| format!("{word}{virama}{letter}"));
            words = words.into_iter().flat_map(longer).collect();
            assert_eq!(any_disagreement(&words.join(" ").repeat(2), Script::Devanagari, &[]), None);
        }
    }
}

#[test]
fn agree_on_text_too_varied_to_learn_at_once() {
    let mut text = String::new();
    for block in (0x900..0xD80).step_by(0x80) {
        let at = |offset: u32| char::from_u32(block + offset).unwrap();
        let (nukta, virama) = (at(0x3C), at(0x4D));
        for c in (0x15..=0x39).map(at) {
            for joiner in ["", "\u{200C}", "\u{200D}"] {
                text += &format!("{c}{virama}{joiner}{c} {c}{nukta}{virama}{joiner}{c}\n");
            }
        }
    }
    assert_eq!(any_disagreement(&text.repeat(2), Script::Devanagari, &[]), None);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: seeded().cases / 10, ..seeded() })]

    #[test]
    fn agree_on_any_latin(words in vec(latin_word(), 100..200), script in select(Script::ISCII)) {
        for from in [Iso15919, Iast, Iso15919SevenBit] {
            prop_assert_eq!(disagreement(from, Utf8, script, words.join(" ").as_bytes()), None);
        }
    }

    #[test]
    fn agree_on_documents(text in document(), script in select(Script::ISCII), noise in noise()) {
        prop_assert_eq!(any_disagreement(&text, script, &noise), None);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn agree_on_varied_words(words in vec(word(), 10..30), script in select(Script::ISCII), noise in noise()) {
        prop_assert_eq!(any_disagreement(&words.join(" "), script, &noise), None);
    }

    #[test]
    fn agree_on_any_order_of_codes(words in vec(vec(tricky_code(), 1..7), 20..40), script in select(Script::ISCII)) {
        let input = words.join(&b' ');
        for (from, to) in [(Iscii, Utf8), (Iscii, Isscii83), (Isscii83, Iscii), (Isscii83, Utf8)] {
            prop_assert_eq!(disagreement(from, to, script, &input), None);
        }
    }
}

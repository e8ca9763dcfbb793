use telex_text::{Encoding::*, Fold, Language, Romanization, Script, Script::*};

use crate::{Route, route};

fn latin(script: Script) -> Route {
    route(Utf8, Iso15919).script(script)
}

fn ascii(script: Script) -> Route {
    route(Utf8, Iso15919SevenBit).script(script)
}

fn choosing(script: Script, choose: impl FnOnce(&mut Romanization)) -> Route {
    latin(script).with(|options| choose(&mut options.romanization))
}

fn strict(script: Script, language: Language) -> Route {
    choosing(script, |options| (options.strict_nasalization, options.language) = (true, language))
}

#[test]
fn hard_words_go_both_ways_in_both_forms() {
    for (script, word, diacritic, seven_bit) in [
        (Devanagari, "प्रउग", "pra:uga", "pra:uga"),
        (Devanagari, "विद्हरू", "vid:harū", "vid:haruu"),
        (Devanagari, "गंगा", "gaṁgā", "ga;mgaa"),
        (Devanagari, "हँसी", "ham̐sī", "ha~msii"),
        (Devanagari, "वाऱ्या", "vār̆yā", "vaa^ryaa"),
        (Devanagari, "डॉक्टर", "ḍôkṭara", ".d^ok.tara"),
        (Devanagari, "सड\u{93C}क", "saṛaka", "sa.raka"),
        (Devanagari, "ख\u{93C}ुश", "k͟huśa", "_khu;sa"),
        (Devanagari, "गए", "gaē", "ga:ee"),
        (Devanagari, "सोऽहम्", "sō'ham", "soo'ham"),
        (Devanagari, "दुःख कृष्ण", "duḥkha kr̥ṣṇa", "du.hkha k,r.s.na"),
        (Malayalam, "അവൻ", "avan", "avan"),
        (Malayalam, "നൻമ", "nan:ma", "nan:ma"),
        (Malayalam, "അവർ", "avaṟ", "ava_r"),
        (Malayalam, "വർഗം കാര്യം", "vargam kāryam", "vargam kaaryam"),
        (Malayalam, "കോവളം", "kōvaḷam", "koova.lam"),
        (Malayalam, "അത്", "atŭ", "at^u"),
        (Punjabi, "ਪੰਜਾਬ", "paṃjāba", "pa.mjaaba"),
        (Punjabi, "ਮੱਖੀ", "makkhī", "makkhii"),
        (Punjabi, "ਪੰਜ ਬਚੱਾ", "paṃja bac:ā", "pa.mja bac:aa"),
        (Sinhala, "අඹ", "am̆ba", "a^mba"),
        (Sinhala, "ඇඳ ශ්\u{200D}රී", "æn̆da śrī", "ae^nda ;srii"),
        (Tamil, "அஃது", "aḵtu", "a_ktu"),
        (Tamil, "பெரீஇய", "perīiya", "perii:iya"),
        (Tamil, "தமிழ்", "tamiḻ", "tami_l"),
        (Bengali, "হঠাৎ", "haṭhāt", "ha.thaat"),
        (Bengali, "বই", "ba:i", "ba:i"),
        (Bengali, "র\u{200D}্যাপার", "r:yāpāra", "r:yaapaara"),
        (Bengali, "অ্যা", "a:yā", "a:yaa"),
        (Assamese, "ব্যৱহাৰ", "byavahāra", "byavahaara"),
        (Oriya, "ସତ୍ୟ କାର୍ଯ୍ୟ", "satya kāryya", "satya kaaryya"),
        (Telugu, "అఁ", "an̆", "a^n"),
        (Kannada, "ಅೱಅೲ", "aẖaḫ", "a_ha^h"),
    ] {
        for (route, latin) in [(latin(script), diacritic), (ascii(script), seven_bit)] {
            // On its own a word may not show its script, and is then spelled by a guess.
            assert_eq!(route.back().run(latin).text(), word);
            route.with(|options| options.no_respell = true).both_ways(word, latin);
        }
    }
}

#[test]
fn the_alphabet() {
    let letters = "अ आ इ ई उ ऊ ऋ ॠ ऌ ॡ ऎ ए ऍ ऐ ऒ ओ ऑ औ कखगघङ चछजझञ टठडढण तथदधन पफबभम यरलळवशषसह ऩऱऴ";
    latin(Devanagari).both_ways(
        letters,
        "a ā i ī u ū r̥ r̥̄ l̥ l̥̄ e ē ê ai o ō ô au kakhagaghaṅa cachajajhaña ṭaṭhaḍaḍhaṇa \
         tathadadhana paphababhama yaralaḷavaśaṣasaha ṉaṟaḻa",
    );
    ascii(Devanagari).both_ways(
        letters,
        "a aa i ii u uu ,r ,rr ,l ,ll e ee ^e ai o oo ^o au kakhagagha;na cachajajha~na \
         .ta.tha.da.dha.na tathadadhana paphababhama yarala.lava;sa.sasaha _na_ra_la",
    );
}

#[test]
fn the_older_chillu_spelling_romanizes_alike() {
    latin(Malayalam).exact("അവന്\u{200D} അവര്\u{200D}", "avan avaṟ");
}

#[test]
fn option_9_1_non_uniform_vowels() {
    choosing(Devanagari, |options| options.non_uniform_vowels = true).both_ways("देखो", "dekho");
    choosing(Tamil, |options| options.non_uniform_vowels = true).both_ways("தேன்", "tēṉ");
}

#[test]
fn option_9_2_strict_nasalization() {
    strict(Devanagari, Language::Unstated).exact("गंगा हँसी संसार", "gaṅgā hãsī saṁsāra");
    strict(Devanagari, Language::Hindi).exact("हैं हिंदी", "haĩ hindī");
    strict(Devanagari, Language::Sanskrit).exact("हँसी", "ham̐sī");
    strict(Punjabi, Language::Modern).exact("ਪੰਜਾਬ ਮਾਂ", "pañjāba māṁ");
    ascii(Devanagari)
        .with(|options| options.romanization.strict_nasalization = true)
        .both_ways("हैँ", "h~ai");
    latin(Devanagari).back().exact("hãsī", "हँसी");
}

#[test]
fn option_9_3_malayalam_alveolars() {
    latin(Malayalam).both_ways("കാറ്റ് എന്റെ", "kāṟṟŭ enṟe");
    choosing(Malayalam, |options| options.malayalam_alveolars = true)
        .both_ways("കാറ്റ് എന്റെ", "kāṯṯŭ enṯe");
}

#[test]
fn option_9_5_one_way_urpha() {
    choosing(Devanagari, |options| options.language = Language::Nepali)
        .both_ways("गर्\u{200D}यो कार्य", "gar̆yō kār:ya");
    choosing(Devanagari, |options| options.one_way_urpha = true).exact("गर्\u{200D}यो", "garyō");
}

#[test]
fn rule_8_a_nasal_semivowel() {
    latin(Devanagari).exact("ताल्ँलक्ष", "tām̐llakṣa");
}

#[test]
fn rule_11_numbers_become_decimal() {
    latin(Tamil).exact("௨௲௩௱௪௰௫ ௰௲ ௧௨ १९४८", "2345 10000 12 1948");
    latin(Sinhala).exact("\u{111EB}\u{111E3}", "23");
}

#[test]
fn rules_13_and_14_vedic_accents() {
    latin(Devanagari).both_ways("कै\u{951} कौ\u{952}", "kaí ka\u{332}u\u{332}");
    ascii(Devanagari).both_ways("कै\u{951} कौ\u{952}", "k;ai k_au");
}

#[test]
fn rule_15_the_avagraha_in_modern_text() {
    choosing(Devanagari, |options| options.language = Language::Hindi).both_ways("'आऽ'", "'ā:''");
    latin(Devanagari).both_ways("'राम' अऽ", "'rāma' a'");
}

#[test]
fn rule_15_real_punctuation_before_a_letter() {
    ascii(Devanagari).both_ways("क.त क,अ क.क", "ka.:ta ka,:a ka.ka");
    latin(Devanagari).both_ways("दु:ख क:इ", "du:kha ka::i");
}

#[test]
fn om_and_the_danda() {
    latin(Devanagari).exact("ॐ।", "ōṁ।");
    ascii(Devanagari).exact("ॐ।", "oo;m.");
}

#[test]
fn reading_ignores_case_and_normalization() {
    latin(Devanagari).back().exact("BHĀRATA bha\u{304}rata Kr̥s\u{323}n\u{323}a", "भारत भारत कृष्ण");
}

#[test]
fn a_letter_that_the_script_lacks_is_reported() {
    latin(Tamil).back().folds("bhārata", "பாரத", &[Fold::NearestLetter]);
}

#[test]
fn the_ita2_form() {
    route(Utf8, Iso15919Ita2).exact("शान्ति தமிழ் हँसी डॉ।", "'SAANTI TAMI-L HA=MSII .D/O.");
}

#[test]
fn annex_f() {
    route(Utf8, AnnexF)
        .exact("अशोक बन्ध कम्प पुत्र राष्ट्र गंगा संसार", "aśok bandh kamp putra rāṣṭra gaṅgā saṁsār");
    route(Utf8, AnnexF).exact("ಅಶೋಕ", "aśōka");
}

#[test]
fn a_vowel_typed_as_a_bearer_and_a_matra_is_one_vowel() {
    latin(Punjabi).folds("ਗੲੇ", "gaē", &[Fold::Respelled]);
    latin(Devanagari).folds("अाज", "āja", &[Fold::Respelled]);
}

#[test]
fn iast_has_the_vedic_accents_as_editors_type_them() {
    // Rigveda 1.1.1, and a long svarita.
    route(Iast, Utf8).exact(
        "a\u{331}gnimī\u{30D}ḷe pu\u{331}rohi\u{30D}tam vai\u{30E}",
        "अ\u{952}ग्निमी\u{951}ळे पु\u{952}रोहि\u{951}तम् वै\u{1CDA}",
    );
}

#[test]
fn iast_strokes_are_dandas_after_a_word_and_around_a_verse_number() {
    let iast = route(Iast, Utf8);
    iast.folds("iti/ iti// iti //12//", "इति। इति॥ इति ॥12॥", &[Fold::Guess; 4]);
    iast.exact("ca/vā 1/2 500/- 2018/ ://1", "च/वा 1/2 500/- 2018/ ://1");
}

#[test]
fn a_quotation_that_was_opened_by_a_supposed_avagraha_is_reported() {
    let iast = || route(Iast, Utf8);
    iast().folds("ne 'yaha saca' kahā", "ने ऽयह सच' कहा", &[Fold::Apostrophe]);
    iast().exact("te 'bruvan 'mā gaccha' iti", "ते ऽब्रुवन् 'मा गच्छ' इति");
    iast()
        .with(|options| options.romanization.language = Language::Hindi)
        .exact("ne 'yaha saca' kahā", "ने 'यह सच' कहा");
}

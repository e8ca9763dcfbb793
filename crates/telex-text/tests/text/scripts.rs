//! Text as people type it, and Latin letters that could be read in two ways.

use telex_text::{Encoding::*, Fold, Language, Script::*};

use crate::{Route, hex, route};

fn sanskrit(route: Route) -> Route {
    route.with(|options| options.romanization.language = Language::Sanskrit)
}

#[test]
fn a_bilingual_machine_gets_devanagari_spelling() {
    let codes = route(Utf8, Isscii83).run("ਪੱਥਰ ਕੰਮ সময\u{9BC} വർഷം").bytes;
    route(Isscii83, Utf8).exact(codes, "पत्थर कम्म समय वर्षं");
    route(Utf8, Isscii83).folds("$5", "$5", &[Fold::Dollar]);
}

#[test]
fn addak_before_an_aspirate_reads_in_both_spellings() {
    let punjabi = route(Utf8, Iscii).script(Punjabi);
    punjabi.both_ways("ਪੱਥਰ", hex("C8 C2 E8 C3 CF"));
    punjabi.back().exact(hex("C8 C3 E8 C3 CF"), "ਪੱਥਰ");
}

#[test]
fn a_late_nukta_goes_to_its_consonant() {
    route(Utf8, Iscii).folds("जि\u{93C}ला", hex("BA E9 DB D1 DA"), &[Fold::Respelled]);
    route(Utf8, Iscii).folds("जाँ\u{93C}", hex("BA E9 DA A1"), &[Fold::Respelled]);
    route(Utf8, Iso15919).folds("जि\u{93C}ला", "zilā", &[Fold::Respelled]);
}

#[test]
fn the_avagraha_is_no_apostrophe() {
    let read = sanskrit(route(Iso15919, Utf8));
    read.exact("sō’ham rāmō 'sti", "सोऽहम् रामो ऽस्ति");
    read.exact("‘rāma’ 'rāma'", "‘राम’ 'राम'");
    route(Utf8, Iso15919).script(Bengali).both_ways("হ'ল হঽল", "ha'la ha:'la");
    route(Utf8, Iso15919).folds("क'ल", "ka'la", &[Fold::Apostrophe]);
    route(Iso15919, Utf8).folds("rāmō 'sti", "रामो ऽस्ति", &[Fold::Apostrophe]);
}

#[test]
fn iast_is_read_written_and_noticed() {
    route(Iast, Utf8).both_ways(
        "kṛṣṇa saṃskṛtam deva pitṝn kḷpta so'ham praüga",
        "कृष्ण संस्कृतम् देव पितॄन् कॢप्त सोऽहम् प्रउग",
    );
    for word in ["kṛṣṇa", "ṛṣi", "saṃgha", "pitṛ"] {
        assert_eq!(route(Iso15919, Utf8).run(word).problems[0].fold(), Some(Fold::Iast), "{word}");
    }
    assert_eq!(route(Iso15919, Utf8).run("saṛaka paṛhanā").problems, []);
}

#[test]
fn sanskrit_as_its_editors_type_it() {
    let read = route(Iast, Utf8);
    read.both_ways("deyo 'ṃśaḥ yathā''ha yathā ''ha", "देयो ऽंशः यथाऽऽह यथा ऽऽह");
    read.exact("agnim īḷe mīḷhuṣe kḷpta ḷkāra", "अग्निम् ईळे मीळ्हुषे कॢप्त ऌकार");
    read.exact("ca'pi rāmo\n'sti", "चऽपि रामो\nऽस्ति");
    read.both_ways("a:ḷ", "अऌ");
    read.exact("iti | iti || 12 ||", "इति । इति ॥ 12 ॥");
    read.folds("iti / 1/2 //", "इति । 1/2 ॥", &[Fold::Guess; 2]);
    read.exact("te 'sva' guru’ guru'ṇā", "ते 'स्व' गुरु’ गुरु'णा");
}

#[test]
fn gurmukhi_scripture() {
    route(Utf8, Iscii).script(Punjabi).both_ways("ਤਿਨ੍ਹ੍ਹ", hex("C2 DB C6 E8 D8 E8 D8"));
    let latin = route(Utf8, Iso15919);
    latin.folds("ਤਿਨ\u{A51}", "tina", &[Fold::Mark]);
    latin.folds("ਆਗ\u{A75}ਾ", "āgyā", &[Fold::NearestLetter]);
    latin.folds("ਆਗਾ\u{A75}", "āgyā", &[Fold::Respelled, Fold::NearestLetter]);
    route(Utf8, Iso15919SevenBit).folds("ਰਵੱਈਆ", "rava:iiaa", &[Fold::Mark]);
}

#[test]
fn the_rarer_rules_of_clause_8() {
    let latin = || route(Utf8, Iso15919);
    latin().both_ways("तपᳵ तपᳶ", "tapaẖ tapaḫ");
    latin().exact("सꣳ హఀస", "saṁ ham̐sa");
    latin()
        .with(|options| options.romanization.language = Language::Hindi)
        .exact("హఀసీ హఁసీ", "hãsī hãsī");
    sanskrit(latin()).script(Malayalam).exact("സ്വർ തത്", "svar tat");
    sanskrit(latin()).script(Malayalam).back().folds("svar tat", "സ്വർ തത്", &[Fold::Guess]);
    latin().script(Punjabi).both_ways("ਤੁਮ੍\u{200C}ਹ ਨਹਂੀ", "tum:ha nahī:ṁ");
    route(Utf8, AnnexF).exact("अशोक।", "aśok.");
}

#[test]
fn other_programs_names_and_files() {
    for name in ["x-ISCII91", "ISCII91", "ISCII,version=0"] {
        route(Utf8, name.parse().unwrap()).both_ways("भारत", hex("CB DA CF C2"));
    }
    route(Utf8, "ISCII,version=5".parse().unwrap()).both_ways("வா", hex("D4 DA"));
    route(KeralaIscii, Utf8).exact(hex("EF 49 B3"), "ക");
}

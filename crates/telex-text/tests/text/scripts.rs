//! From one script to another, and Latin letters that could be read in two ways.

use telex_text::{Encoding::*, Fold, Language, Script, Script::*};

use crate::{Route, hex, route};

fn into(script: Script) -> Route {
    route(Utf8, Utf8).with(|options| options.to_script = Some(script))
}

fn sanskrit(route: Route) -> Route {
    route.with(|options| options.romanization.language = Language::Sanskrit)
}

#[test]
fn a_word_is_spelled_as_its_new_script_spells_it() {
    for (script, own, devanagari) in [
        (Punjabi, "ਪੱਥਰ ਮੱਖੀ ਅੱਛਾ ਪੱਕਾ", "पत्थर मक्खी अच्छा पक्का"),
        (Punjabi, "ਅੰਨ ਕੰਮ ਪੜ੍ਹਨਾ", "अन्न कम्म पढ\u{93C}ना"),
        (Bengali, "সময\u{9BC} যদি সত্য সংযোগ উৎস অন্ন", "समय यदि सत्य संयोग उत्स अन्न"),
        (Oriya, "ସତ୍ୟ ସମୟ ଯଦି", "सत्य समय यदि"),
        (Malayalam, "വർഷം അവൻ കാര്യം പാൽ ജന്മം", "वर्षं अवन् कार्यं पाल् जन्मं"),
    ] {
        into(Devanagari).exact(own, devanagari);
        into(script).exact(devanagari, own);
    }
    into(Bengali).exact("अंत गंगा संगीत", "অন্ত গঙ্গা সংগীত");
    into(Oriya).exact("वन", "ବନ");
    into(Oriya).exact("সত্য", "ସତ୍ୟ");
    into(Devanagari).exact("അവന്\u{200D}", "अवन्");
    into(Malayalam).exact("வணக்கம் அவன்", "വണക്കം അവൻ");
    into(Kannada).exact("हिन्दी तपᳵ", "ಹಿಂದೀ ತಪೱ");
    into(Tamil).exact("संत नमन", "ஸந்த நமன");
    into(Malayalam).exact("കര്മം", "കര്മം");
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
fn the_rarer_rules_of_clause_8() {
    let latin = || route(Utf8, Iso15919);
    latin().both_ways("तपᳵ तपᳶ", "tapaẖ tapaḫ");
    latin().exact("सꣳ హఀస", "saṁ ham̐sa");
    latin()
        .with(|options| options.romanization.language = Language::Hindi)
        .exact("హఀసీ హఁసీ", "hãsī hãsī");
    sanskrit(latin()).script(Malayalam).both_ways("സ്വർ തത്", "svar tat");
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

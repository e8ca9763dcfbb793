use telex_text::{SortOrder, SyntaxError, check_syllable, syllables};

#[track_caller]
fn ascending(order: SortOrder, words: &str) {
    let words: Vec<_> = words.split(" – ").collect();
    for pair in words.windows(2) {
        assert!(order.key(pair[0]) < order.key(pair[1]), "{} is not before {}", pair[0], pair[1]);
    }
}

#[test]
fn iscii_order_is_by_code_whatever_the_script() {
    ascending(SortOrder::Iscii, "Z – अँ – अंक – अक – আ – क – का – क्क – ख – य – \u{95F} – र – 中");
    assert_eq!(SortOrder::Iscii.key("कम"), SortOrder::Iscii.key("ಕಮ"));
}

/// Every legible example of section 5 of the report, rule by rule.
#[test]
fn malayalam_order_matches_the_report() {
    for words in [
        "അംബിക ടി – അംബികകുമാരി",
        "കവി വള്ളത്തോൾ – കവിത",
        "കേശവമേനോൻ – കേശവമേനോൻ കെ.പി",
        "അധോലോകം – അധ്യാപകൻ",
        "അധഃപതനം – അധിപൻ",
        "വക്ത്രം – വക്രം",
        "മന്ത്രശക്തി – മന്നത്തു",
        "കിങ്സ്ലി – കിംഗ്",
        "അങ്കിൾ – അംകിസ്റ്റ്",
        "അക്കാദമി – അക്കാദി – അക്കാദ്",
        "മാധവദേവൻ – മാധവദേവ്",
        "ക്ളാസിൽ – ക്ളാസ്",
        "അലക്സാണ്ടർ – അല്പം",
        "അൻവർ – അന്വയം",
        "കൽക്കി – കല്ക്കി",
        "അവൾക്ക് – അവള്ക്ക്",
        "അക്രം – അക്രമ്",
        "മാൻ – മാനഹാനി",
        "പാൽ – പാല – പാലം – പാലാ",
        "വാൾ – വാളയാർ",
        "കാർ – കാറ",
        "ഫോൺ – ഫോണടിച്ചു",
        "നിറം – നിറമാണ്",
        "അനാദരം – അൻപെഴും",
        "കാറിന്റെ – കാർമേഘം",
        "ആളപായം – ആൾക്കൂട്ടം",
        "കണക്ക് – കൺമണി",
        "കമല – കംസൻ",
        "കുമാരൻ – കുംഭൻ",
        "ചകോദരം – ചക്രപാണി",
        "വർധമാൻ – വർധമാനൻ",
        "രംഗം – രംഗമാല",
        "അനുക്രമണിക – അനുക്രമം",
        "അന്റോൺ – അന്വയം",
        "അതിനുപുറമെ – അതിന്റെയും",
        "ആൽ – ആല – ആല് – ആൽമരം",
        "അനന്തൻ – അനന്തനാരായണൻ – അനന്തൻപിള്ള",
        "അജിത് – അജിതു – അജിതേഷ്",
        "അത്ക്രീച്ചിയെ – അത്തർസിംഗ് – അത്തസാലിനി",
        "അദമ്യാൻ – അദംസ – അദാത്തുൽ",
        "പദ്മനാഭൻ – പദ്മം",
    ] {
        ascending(SortOrder::Malayalam, words);
    }
    assert_eq!(SortOrder::Malayalam.key("അവർ"), SortOrder::Malayalam.key("അവര്\u{200D}"));
}

#[test]
fn iranian_order_ignores_shift_and_tashdid() {
    ascending(
        SortOrder::Iranian,
        "آب – آب\u{200C}انبار – آبی – بز – پا – تب – چپ – حق – ژرف – گل – لب – وی – هم – یک",
    );
    assert_eq!(SortOrder::Iranian.key("بچ\u{651}ه\u{200C}ها"), SortOrder::Iranian.key("بچهها"));
    assert_eq!(SortOrder::Iranian.key("\u{64A}\u{643}"), SortOrder::Iranian.key("یک"));
}

#[test]
fn syllables_keep_conjuncts_and_marks_together() {
    let cut = |text| syllables(text).collect::<Vec<_>>().join("|");
    assert_eq!(cut("कार्त्स्न्य है"), "का|र्त्स्न्य| |है");
    assert_eq!(cut("क्\u{200C}ष க்க e\u{301}"), "क्\u{200C}|ष| |க்|க| |e\u{301}");
}

#[test]
fn word_syntax_points_at_the_bad_syllable() {
    let first_error = |text| syllables(text).find_map(|s| Some((s, check_syllable(s).err()?)));
    assert_eq!(first_error("राष्ट्रों ज\u{93C}िंदा परम् अंक ਮੱਖੀ அஃது"), None);
    assert_eq!(first_error("मकिी"), Some(("किी", SyntaxError::StrayMatra)));
    assert_eq!(first_error("अा"), Some(("अा", SyntaxError::StrayMatra)));
    assert_eq!(first_error("का्"), Some(("का्", SyntaxError::StrayHalant)));
    assert_eq!(first_error("कि\u{93C}"), Some(("कि\u{93C}", SyntaxError::StrayNukta)));
    assert_eq!(first_error("कंः"), Some(("कंः", SyntaxError::StrayModifier)));
    assert_eq!(first_error("कार्त्स्न्य"), Some(("र्त्स्न्य", SyntaxError::LongConjunct)));
}

use telex_text::{Converter, Encoding, Iso646Version, Options, Script, Unsupported};

#[test]
fn names_ignore_case_and_have_aliases() {
    assert_eq!("Odia".parse(), Ok(Script::Oriya));
    assert_eq!("GURMUKHI".parse(), Ok(Script::Punjabi));
    assert_eq!("hindi".parse(), Ok(Script::Devanagari));
    assert_eq!("UTF8".parse(), Ok(Encoding::Utf8));
    assert_eq!("x-iscii-de".parse(), Ok(Encoding::WindowsIscii(Script::Devanagari)));
    assert_eq!("cp57004".parse(), Ok(Encoding::WindowsIscii(Script::Tamil)));
    assert_eq!("ISO646-DE".parse(), Ok(Encoding::Iso646(Iso646Version::De)));
}

#[test]
fn every_encoding_is_found_by_its_name() {
    for encoding in Encoding::all() {
        assert_eq!(encoding.to_string().parse(), Ok(encoding));
    }
}

#[test]
fn a_near_miss_gets_a_suggestion() {
    let error = "telgu".parse::<Script>().unwrap_err();
    assert_eq!(error.to_string(), "unknown script `telgu`; did you mean `telugu`?");
}

#[test]
fn impossible_conversions_are_refused() {
    let refusal =
        |from, to, script| Converter::new(from, to, &Options::in_script(script)).unwrap_err();
    assert_eq!(
        refusal(Encoding::AnnexF, Encoding::Utf8, Script::Tamil),
        Unsupported::Unreadable(Encoding::AnnexF)
    );
    assert_eq!(
        refusal(Encoding::Utf8, Encoding::Iscii, Script::Sinhala),
        Unsupported::OutsideIscii(Script::Sinhala)
    );
}

#[test]
fn the_main_script_of_a_text() {
    assert_eq!(Script::main_of("தமிழ் क।"), Some(Script::Tamil));
    assert_eq!(Script::main_of("ব্যৱহাৰ"), Some(Script::Assamese));
    assert_eq!(Script::main_of("ব্যবহার"), Some(Script::Bengali));
    assert_eq!(Script::main_of("plain ₹।"), None);
}

use std::fs;

use telex_link::{ClearReason, Event};

use super::*;

fn text(text: &str) -> Event {
    Event::Text(text.into(), Default::default())
}

fn spool() -> (tempfile::TempDir, Spool, SpoolEntry) {
    let directory = tempfile::tempdir().unwrap();
    let spool = Spool::open(directory.path()).unwrap();
    let entry = spool.entry(1, &Address::ItelexNumber(1));
    (directory, spool, entry)
}

async fn record(entry: &mut SpoolEntry, events: impl IntoIterator<Item = Event>) {
    for event in events {
        entry.record(&event).await.unwrap();
    }
    entry.flush().await.unwrap();
}

/// What would be reprinted, without its heading.
async fn reprint(spool: &Spool) -> Option<String> {
    Some(spool.oldest_kept().await.unwrap()?.1.split_once('\n').unwrap().1.into())
}

#[tokio::test]
async fn a_confirmed_record_never_says_less() {
    let (directory, _, mut entry) = spool();
    let first = [Event::Wru, Event::Answered, text("ONE"), Event::Wru, Event::Answered, text("\n")];
    let checked = [
        Event::Verifying,
        text("TWO"),
        Event::Checked(true),
        Event::Answered,
        Event::Checked(false),
    ];
    record(&mut entry, first.into_iter().chain([text("CUT")]).chain(checked)).await;
    entry.finish().await.unwrap();

    let mut paths: Vec<_> =
        fs::read_dir(&directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let message = |pair: &[std::path::PathBuf]| {
        let record: serde_json::Value =
            serde_json::from_slice(&fs::read(&pair[0]).unwrap()).unwrap();
        format!("{} {}", fs::read_to_string(&pair[1]).unwrap(), record["outcome"])
    };
    assert_eq!(
        paths.chunks(2).map(message).collect::<Vec<_>>(),
        ["ONE\n \"confirmed\"", "CUT \"unconfirmed\"", "TWO \"confirmed\""]
    );
}

#[tokio::test]
async fn a_reprint_starts_where_the_paper_was_last_proved_and_marks_bad_copies() {
    let (_directory, spool, mut entry) = spool();
    entry.keep().await.unwrap();
    record(&mut entry, [text("PRINTED")]).await;
    entry.mark_printed().await.unwrap();
    assert_eq!(reprint(&spool).await, None);

    entry.keep().await.unwrap();
    record(
        &mut entry,
        [Event::Verifying, text("PAY QTPP"), Event::Checked(false), Event::Verifying, text("PAY")],
    )
    .await;
    assert_eq!(reprint(&spool).await.unwrap(), "PAY QTPP\n(THIS COPY FAILED ITS CHECK)\nPAY\nBK\n");
    record(&mut entry, [Event::Cleared(ClearReason::Remote)]).await;
    assert!(reprint(&spool).await.unwrap().ends_with("PAY\n(THIS COPY IS UNFINISHED)\n"));
}

#[tokio::test]
async fn an_empty_mark_from_an_earlier_release_keeps_every_message_of_its_call() {
    let (directory, spool, _) = spool();
    for (name, text) in [
        (".unprinted", ""),
        (".txt", "ONE"),
        ("_002.txt", "TWO"),
        ("_002.json", r#"{"cleared":"remote"}"#),
    ] {
        fs::write(directory.path().join(format!("20261223T194800000Z-7-1{name}")), text).unwrap();
    }
    assert_eq!(reprint(&spool).await.unwrap(), "ONE\nTWO\n");
}

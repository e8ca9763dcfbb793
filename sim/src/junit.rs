//! Results as JUnit XML, which CI systems show.

use std::{fmt::Write, time::Duration};

use crate::{Verdict, visible::is_unsafe};

/// One result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestCase {
    name: String,
    verdict: Verdict,
    detail: String,
    time: Duration,
}

impl TestCase {
    /// A result. The first line of `detail` is its message.
    pub fn new(
        name: impl Into<String>,
        verdict: Verdict,
        detail: impl Into<String>,
        time: Duration,
    ) -> Self {
        Self { name: name.into(), verdict, detail: detail.into(), time }
    }
}

/// `text` as XML character data or an attribute value.
pub(crate) fn escaped(text: &str) -> String {
    let mut xml = String::new();
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => _ = write!(xml, "&#{};", u32::from(c)),
            '\n' => xml.push(c),
            _ if is_unsafe(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}') => {
                xml.extend(c.escape_default())
            }
            _ => xml.push(c),
        }
    }
    xml
}

/// The report of one suite.
pub fn junit(suite: &str, cases: &[TestCase]) -> String {
    let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    let (suite, tests, failures, skipped) =
        (escaped(suite), cases.len(), count(Verdict::Fail), count(Verdict::NotObservable));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n\
         <testsuite name=\"{suite}\" tests=\"{tests}\" failures=\"{failures}\" skipped=\"{skipped}\">\n"
    );
    for case in cases {
        let (name, detail, time) =
            (escaped(&case.name), escaped(&case.detail), case.time.as_secs_f64());
        let message = detail.lines().next().unwrap_or_default();
        let body = match case.verdict {
            Verdict::Pass if detail.is_empty() => String::new(),
            Verdict::Pass => format!("<system-out>{detail}</system-out>"),
            Verdict::Fail => format!("<failure message=\"{message}\">{detail}</failure>"),
            Verdict::NotObservable => format!("<skipped message=\"{message}\"/>"),
        };
        _ = writeln!(
            xml,
            "  <testcase classname=\"{suite}\" name=\"{name}\" time=\"{time:.3}\">{body}</testcase>"
        );
    }
    xml + "</testsuite>\n</testsuites>\n"
}

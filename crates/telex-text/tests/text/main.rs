//! The converters, against the standards' examples and independent tools.

mod five_bit;
mod folds;
mod iscii;
mod iscii_forms;
mod isscii;
mod names;
mod properties;
mod regional;
mod respelling;
mod roman;
mod scripts;
mod shortcuts;
mod words;

use telex_text::{Converter, Encoding, Fold, Options, Output, ProblemKind, Script};

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// A conversion that is retried with its input cut at every point.
struct Route(Encoding, Encoding, Options);

fn route(from: Encoding, to: Encoding) -> Route {
    Route(from, to, Options::default())
}

impl Route {
    fn script(self, script: Script) -> Self {
        self.with(|options| options.script = script)
    }

    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.2);
        self
    }

    fn back(&self) -> Self {
        Self(self.1, self.0, self.2.clone())
    }

    fn chunks<'a>(&self, chunks: impl IntoIterator<Item = &'a [u8]>) -> Output {
        let mut converter = Converter::new(self.0, self.1, &self.2).unwrap();
        let mut output = Output::default();
        chunks.into_iter().for_each(|chunk| converter.push(chunk, &mut output));
        converter.finish(&mut output);
        output
    }

    #[track_caller]
    fn run(&self, input: impl AsRef<[u8]>) -> Output {
        let input = input.as_ref();
        let whole = self.chunks([input]);
        for cut in 0..input.len() {
            assert_eq!(self.chunks([&input[..cut], &input[cut..]]), whole, "cut at {cut}");
        }
        whole
    }

    #[track_caller]
    fn gives(&self, input: impl AsRef<[u8]>, expected: impl AsRef<[u8]>, kinds: &[ProblemKind]) {
        let output = self.run(input);
        let show = |bytes: &[u8]| match str::from_utf8(bytes) {
            Ok(text) if self.1.is_text() => text.to_owned(),
            _ => format!("{bytes:02X?}"),
        };
        assert_eq!(show(&output.bytes), show(expected.as_ref()));
        assert_eq!(output.problems.iter().map(|problem| problem.kind).collect::<Vec<_>>(), kinds);
    }

    #[track_caller]
    fn exact(&self, input: impl AsRef<[u8]>, expected: impl AsRef<[u8]>) {
        self.gives(input, expected, &[]);
    }

    #[track_caller]
    fn folds(&self, input: impl AsRef<[u8]>, expected: impl AsRef<[u8]>, folds: &[Fold]) {
        let kinds: Vec<_> = folds.iter().copied().map(ProblemKind::Approximated).collect();
        self.gives(input, expected, &kinds);
    }

    #[track_caller]
    fn both_ways(&self, input: impl AsRef<[u8]>, expected: impl AsRef<[u8]>) {
        self.exact(&input, &expected);
        self.back().exact(expected, input);
    }
}

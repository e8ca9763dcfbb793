//! Errors as messages and exit statuses.

use std::{fmt, io, process::ExitCode};

use crate::{advice, status};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Exit {
    Refused = 1,
    Usage = 2,
    NoConnection = 3,
    Unconfirmed = 4,
}

#[derive(Debug)]
struct Fatal(Exit, String);

impl Exit {
    pub(crate) fn of(error: &anyhow::Error) -> Self {
        match (error.downcast_ref(), error.downcast_ref()) {
            (Some(&Fatal(exit, _)), _) => exit,
            (_, Some(telex_io::Error::NoDirectory | telex_io::Error::InvalidSearch)) => Self::Usage,
            (_, Some(telex_io::Error::Undelivered(_))) => Self::Unconfirmed,
            (_, Some(telex_io::Error::Recording(..))) => Self::Refused,
            (_, Some(_)) => Self::NoConnection,
            _ => Self::Refused,
        }
    }

    pub(crate) fn because(self, reason: impl fmt::Display) -> anyhow::Error {
        Fatal(self, reason.to_string()).into()
    }
}

impl fmt::Display for Fatal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1)
    }
}

impl std::error::Error for Fatal {}

pub(crate) fn report(result: anyhow::Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    // Whoever was reading has all that they want.
    if error
        .downcast_ref()
        .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    match error.downcast_ref::<telex_io::Error>() {
        Some(error) => {
            status::error(error);
            advice::for_line(error).into_iter().for_each(status::tip);
        }
        None => status::error(format_args!("{error:#}")),
    }
    ExitCode::from(Exit::of(&error) as u8)
}

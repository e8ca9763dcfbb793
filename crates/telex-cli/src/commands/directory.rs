use anyhow::ensure;
use clap::{Args, Subcommand};
use telex_io::{Address, Settings, search_directory};

use crate::{options, output::Destination};

#[derive(Debug, Subcommand)]
pub(crate) enum Directory {
    Search(Search),
}

/// List the subscribers whose names hold all of the words
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex directory search museum berlin --directory HOST")]
pub(crate) struct Search {
    /// Parts of the name
    #[arg(required = true)]
    words: Vec<String>,
    /// The directory server; name more, to be tried in turn when it is down
    #[arg(long, value_name = "HOST[:PORT]", required = true)]
    directory: Vec<String>,
}

impl Search {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut settings = Settings::for_line(&Address::ItelexNumber(0));
        options::set(&mut settings, "directory", &self.directory.join(","))?;
        let words = self.words.join(" ");
        let found = search_directory(&settings, &words).await?;
        ensure!(!found.is_empty(), "no name in the directory holds {words:?}");
        let mut stdout = Destination::open(None)?;
        for listing in found {
            let address =
                listing.address.map_or("cannot be dialled".into(), |address| address.to_string());
            let kind = if listing.is_ascii { " (ASCII)" } else { "" };
            stdout.write(
                format!("{:>10}  {:40}  {address}{kind}\n", listing.number, listing.name)
                    .as_bytes(),
            )?;
        }
        stdout.commit()
    }
}

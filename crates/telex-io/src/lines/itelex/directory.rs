//! Looking up a number in an i-Telex directory server.

use std::{io, net::Ipv4Addr, time::Duration};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    time::timeout,
};

use crate::{Address, Error, lines::tcp::connect};

const QUERY: u8 = 0x03;
const UNKNOWN: u8 = 0x04;
const ENTRY: u8 = 0x05;
const REFUSAL: u8 = 0xFF;
const PATIENCE: Duration = Duration::from_secs(10);

/// Where `number` is, and whether it takes ASCII calls.
pub(crate) async fn look_up(
    (host, port): &(String, u16),
    number: u32,
) -> Result<(Address, bool), Error> {
    let asked = timeout(PATIENCE, ask(host, *port, number))
        .await
        .unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()));
    asked
        .map_err(|error| Error::Directory(format!("{host}:{port}"), error))?
        .ok_or(Error::UnknownNumber(number))
}

async fn ask(host: &str, port: u16, number: u32) -> io::Result<Option<(Address, bool)>> {
    let mut stream = connect(host, port).await?;
    stream.write_all(&[&[QUERY, 5], &number.to_le_bytes()[..], &[1]].concat()).await?;
    let kind = stream.read_u8().await?;
    let mut entry = vec![0; stream.read_u8().await?.into()];
    stream.read_exact(&mut entry).await?;
    match kind {
        UNKNOWN => Ok(None),
        ENTRY
            if entry.len() >= 94
                && ![[0; 4], number.to_le_bytes()].iter().any(|ours| entry.starts_with(ours)) =>
        {
            Err(io::Error::other("the entry is for another number"))
        }
        ENTRY if entry.len() >= 94 => read_entry(&entry),
        REFUSAL => Err(io::Error::other(format!(
            "it refused: {}",
            entry.split(|&byte| byte == 0).next().unwrap_or_default().escape_ascii()
        ))),
        _ => Err(io::Error::other("that is not a directory entry")),
    }
}

fn read_entry(entry: &[u8]) -> io::Result<Option<(Address, bool)>> {
    let kind = entry[46];
    let name = entry[47..87].split(|&byte| byte == 0).next().unwrap_or_default();
    let is_host = |byte: &u8| byte.is_ascii_alphanumeric() || b".-_:".contains(byte);
    let host = match kind {
        0 => return Ok(None),
        1 | 3 if !name.is_empty() && name.iter().all(is_host) => {
            String::from_utf8_lossy(name).into()
        }
        2 | 4 | 5 => Ipv4Addr::new(entry[87], entry[88], entry[89], entry[90]).to_string(),
        _ => return Err(io::Error::other("the entry has no address that can be dialled")),
    };
    let port = u16::from_le_bytes([entry[91], entry[92]]);
    if port == 0 {
        return Err(io::Error::other("the entry has port 0"));
    }
    Ok(Some((Address::Itelex { host, port, extension: entry[93] }, matches!(kind, 3 | 4))))
}

//! Talking to an i-Telex directory server.

use std::{io, net::Ipv4Addr, time::Duration};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpStream, lookup_host},
    time::timeout,
};

use crate::{Address, Error, Settings, Subscriber, lines::tcp::connect};

const REGISTER: u8 = 0x01;
const REGISTERED: u8 = 0x02;
const QUERY: u8 = 0x03;
const UNKNOWN: u8 = 0x04;
const ENTRY: u8 = 0x05;
const NEXT: u8 = 0x08;
const END_OF_LIST: u8 = 0x09;
const SEARCH: u8 = 0x0A;
const REFUSAL: u8 = 0xFF;
const VERSION: u8 = 1;
const SHORTEST_ENTRY: usize = 94;
const NAME_LENGTH: usize = 40;
const MOST_FOUND: usize = 10_000;
const PATIENCE: Duration = Duration::from_secs(10);

/// A host and a port.
type Server = (String, u16);

/// A subscriber in the directory.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// Its telex number.
    pub number: u32,
    /// Its name, with U+FFFD for any control character.
    pub name: String,
    /// Where it is, if it can be dialled.
    pub address: Option<Address>,
    /// Whether it takes ASCII calls, and not packets.
    pub is_ascii: bool,
}

/// Gives `work` its time, and names the server if it fails.
async fn patiently<T>(
    (host, port): &Server,
    work: impl Future<Output = io::Result<T>>,
) -> Result<T, Error> {
    let result =
        timeout(PATIENCE, work).await.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()));
    result.map_err(|error| Error::Directory(format!("{host}:{port}"), error))
}

/// Sends a packet, and returns the kind and the payload of the answer.
async fn ask(stream: &mut TcpStream, kind: u8, payload: &[u8]) -> io::Result<(u8, Vec<u8>)> {
    stream.write_all(&[&[kind, payload.len() as u8], payload].concat()).await?;
    let kind = stream.read_u8().await?;
    let mut answer = vec![0; stream.read_u8().await?.into()];
    stream.read_exact(&mut answer).await?;
    Ok((kind, answer))
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

fn unexpected(kind: u8, payload: &[u8]) -> io::Error {
    match kind {
        REFUSAL => io::Error::other(format!("it refused: {}", until_nul(payload).escape_ascii())),
        _ => io::Error::other("that is not a directory entry"),
    }
}

/// Asks each directory in turn, until one gives an answer.
async fn in_turn<'a, T, F: Future<Output = Result<T, Error>>>(
    settings: &'a Settings,
    ask: impl Fn(&'a Server) -> F,
) -> Result<T, Error> {
    let mut result = ask(settings.itelex.directory.as_ref().ok_or(Error::NoDirectory)?).await;
    for server in &settings.itelex.spare_directories {
        let Err(error @ Error::Directory(..)) = &result else { break };
        tracing::warn!("{error}. Trying the next.");
        result = ask(server).await;
    }
    result
}

/// Where `number` is, and whether it takes ASCII calls.
pub(crate) async fn look_up(settings: &Settings, number: u32) -> Result<(Address, bool), Error> {
    in_turn(settings, |server| look_up_at(server, number)).await
}

async fn look_up_at(server: &Server, number: u32) -> Result<(Address, bool), Error> {
    let asking = async {
        let mut stream = connect(&server.0, server.1).await?;
        match ask(&mut stream, QUERY, &[&number.to_le_bytes()[..], &[VERSION]].concat()).await? {
            (UNKNOWN, _) => Ok(None),
            (ENTRY, entry) if entry.len() >= SHORTEST_ENTRY => match read_listing(&entry) {
                found if ![0, number].contains(&found.number) => {
                    Err(io::Error::other("the entry is for another number"))
                }
                found => Ok(read_address(&entry)?.zip(Some(found.is_ascii))),
            },
            (kind, payload) => Err(unexpected(kind, &payload)),
        }
    };
    patiently(server, asking).await?.ok_or(Error::UnknownNumber(number))
}

/// The subscribers whose names hold all of `words`, in the directory that `settings` name.
pub async fn search_directory(settings: &Settings, words: &str) -> Result<Vec<Listing>, Error> {
    let latin1: Option<Vec<u8>> = words.chars().map(|c| c.try_into().ok()).collect();
    let mut pattern =
        latin1.filter(|bytes| bytes.len() <= NAME_LENGTH).ok_or(Error::InvalidSearch)?;
    pattern.resize(NAME_LENGTH, 0);
    pattern.insert(0, VERSION);
    in_turn(settings, |server| search_at(server, &pattern)).await
}

async fn search_at(server: &Server, pattern: &[u8]) -> Result<Vec<Listing>, Error> {
    let mut stream = patiently(server, connect(&server.0, server.1)).await?;
    let mut found = Vec::new();
    loop {
        let (kind, payload) = if found.is_empty() { (SEARCH, pattern) } else { (NEXT, &[][..]) };
        let next = async {
            match ask(&mut stream, kind, payload).await? {
                (END_OF_LIST, _) => Ok(None),
                _ if found.len() == MOST_FOUND => {
                    Err(io::Error::other(format!("it lists more than {MOST_FOUND} names")))
                }
                (ENTRY, entry) if entry.len() >= SHORTEST_ENTRY => Ok(Some(read_listing(&entry))),
                (kind, payload) => Err(unexpected(kind, &payload)),
            }
        };
        match patiently(server, next).await? {
            Some(listing) => found.push(listing),
            None => return Ok(found),
        }
    }
}

/// Tells the directory that we are at `port`, and returns our address as it sees it.
pub(super) async fn register(
    settings: &Settings,
    subscriber: &Subscriber,
    port: u16,
) -> Result<Ipv4Addr, Error> {
    in_turn(settings, |server| register_at(server, subscriber, port)).await
}

async fn register_at(
    server: &Server,
    subscriber: &Subscriber,
    port: u16,
) -> Result<Ipv4Addr, Error> {
    let asking = async {
        // An entry has room only for IPv4, so the server refuses a client on IPv6.
        let mut addresses = lookup_host((server.0.as_str(), server.1)).await?;
        let address = addresses.find(|address| address.is_ipv4());
        let address = address.ok_or_else(|| {
            io::Error::other("registering needs IPv4, and it has no such address")
        })?;
        let payload = [subscriber.credentials(), port.to_le_bytes().into()].concat();
        match ask(&mut TcpStream::connect(address).await?, REGISTER, &payload).await? {
            (REGISTERED, answer) if answer.len() == 4 => {
                Ok(Ok(Ipv4Addr::new(answer[0], answer[1], answer[2], answer[3])))
            }
            (REFUSAL, reason) => {
                Ok(Err(Error::RegistrationRefused(until_nul(&reason).escape_ascii().to_string())))
            }
            _ => Err(io::Error::other("that is no answer to a registration")),
        }
    };
    patiently(server, asking).await?
}

/// UTF-8 where that is valid, and otherwise Latin-1. A name that fills its field may have been cut
/// in the middle of a character.
fn read_name(bytes: &[u8]) -> String {
    let length = match str::from_utf8(bytes) {
        Ok(_) => bytes.len(),
        Err(cut) if cut.error_len().is_none() && !bytes[..cut.valid_up_to()].is_ascii() => {
            cut.valid_up_to()
        }
        Err(_) => return bytes.iter().map(|&byte| char::from(byte)).collect(),
    };
    String::from_utf8_lossy(&bytes[..length]).into()
}

fn read_listing(entry: &[u8]) -> Listing {
    let name = read_name(until_nul(&entry[4..4 + NAME_LENGTH]));
    Listing {
        number: u32::from_le_bytes([entry[0], entry[1], entry[2], entry[3]]),
        name: name
            .chars()
            .map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c })
            .collect(),
        address: read_address(entry).ok().flatten(),
        is_ascii: matches!(entry[46], 3 | 4),
    }
}

fn read_address(entry: &[u8]) -> io::Result<Option<Address>> {
    let name = until_nul(&entry[47..87]);
    let is_host = |byte: &u8| byte.is_ascii_alphanumeric() || b".-_:".contains(byte);
    let host = match entry[46] {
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
    Ok(Some(Address::Itelex { host, port, extension: entry[93] }))
}

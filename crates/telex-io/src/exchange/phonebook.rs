//! The owner's own list of subscribers, in piTelex's CSV.

use std::str::FromStr;

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::{Address, address::Extension};

const HEADER: &str = "Nick,TNum,ENum,Type,Host,Port,Name";

/// Numbers that can be dialled without a directory. Parse one from CSV.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Phonebook(Vec<Entry>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Entry {
    nick: String,
    number: String,
    address: Address,
    is_ascii: bool,
}

/// A mistake in a phonebook.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct InvalidPhonebook {
    line: usize,
    message: String,
}

impl Phonebook {
    /// Where the subscriber with this number or nick is, and whether it takes ASCII calls.
    pub(super) fn find(&self, dialled: &str) -> Option<(Address, bool)> {
        let bare = |digits: &str| digits.trim_start_matches('0').to_owned();
        let exact = self.0.iter().find(|entry| entry.nick == dialled || entry.number == dialled);
        let loose = || {
            let wanted = Some(bare(dialled)).filter(|wanted| !wanted.is_empty())?;
            self.0.iter().find(|entry| bare(&entry.number) == wanted || bare(&entry.nick) == wanted)
        };
        exact.or_else(loose).map(|entry| (entry.address.clone(), entry.is_ascii))
    }
}

impl FromStr for Phonebook {
    type Err = InvalidPhonebook;

    fn from_str(text: &str) -> Result<Self, InvalidPhonebook> {
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        let is_remark = |line: &str| {
            let unquoted = line.trim_start_matches([' ', '"']);
            line.trim().is_empty() || unquoted.starts_with('#') || unquoted.starts_with("sep=")
        };
        let first = text.lines().find(|line| !is_remark(line)).unwrap_or_default();
        let delimiter = first.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
        let mut reader = ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);

        let (mut header, mut entries) = (None, Vec::new());
        let (mut line, mut counted) = (1, 0);
        for row in reader.from_reader(text.as_bytes()).records() {
            let row = row.map_err(|error| InvalidPhonebook { line, message: error.to_string() })?;
            // A row's position is that of any blank lines before it.
            let rest = text[row.position().map_or(counted, |at| at.byte() as usize)..]
                .trim_start_matches('\n');
            let start = text.len() - rest.len();
            line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
            match &header {
                _ if row.iter().all(str::is_empty) || is_remark(rest) => {}
                None => {
                    header = Some(
                        read_header(&row).map_err(|message| InvalidPhonebook { line, message })?,
                    )
                }
                Some(header) => entries.push(
                    read_entry(header, &row)
                        .map_err(|message| InvalidPhonebook { line, message })?,
                ),
            }
        }
        Ok(Self(entries))
    }
}

fn read_header(row: &StringRecord) -> Result<Vec<String>, String> {
    // The extension's column goes by two names.
    let name = |name: &str| name.trim_matches('"').to_lowercase().replace("extn", "enum");
    let names: Vec<_> = row.iter().map(name).collect();
    match ["tnum", "host", "port"]
        .into_iter()
        .find(|&name| !names.iter().any(|found| found == name))
    {
        Some(name) => Err(format!("there is no column `{name}`; the first row should be {HEADER}")),
        None => Ok(names),
    }
}

fn read_entry(header: &[String], row: &StringRecord) -> Result<Entry, String> {
    let field = |name: &str| {
        let index = header.iter().position(|found| found == name);
        index.and_then(|index| row.get(index)).unwrap_or_default().trim_matches('"')
    };
    let wrong = |name: &str, right: &str| {
        format!("the {} {:?} is not {right}", name.replace("enum", "extension"), field(name))
    };
    let is_ascii = match field("type") {
        "I" | "i" | "" => false,
        "A" | "a" => true,
        _ => return Err(wrong("type", "I or A")),
    };
    let extension = match field("enum") {
        "-" => 0,
        digits => {
            Extension::from_digits(digits)
                .ok_or_else(|| wrong("enum", "`-` or one or two digits"))?
                .0
        }
    };
    let port = field("port").parse().ok().filter(|&port| port > 0);
    let port = port.ok_or_else(|| wrong("port", "from 1 to 65535"))?;
    let host = field("host");
    if host.is_empty() || host.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err(wrong("host", "a name or an address"));
    }
    let address = Address::Itelex { host: host.into(), port, extension };
    // People write 234 567, and a dial has no space.
    let digits = |name| field(name).replace(char::is_whitespace, "");
    Ok(Entry { nick: digits("nick"), number: digits("tnum"), address, is_ascii })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(text: &str, dialled: &str) -> Option<(String, bool)> {
        let (address, is_ascii) = text.parse::<Phonebook>().unwrap().find(dialled)?;
        Some((address.to_string(), is_ascii))
    }

    #[test]
    fn it_is_read_as_people_and_spreadsheets_save_it() {
        for text in [
            "nick,tnum,extn,type,host,port,name\n7,234200,-,I,a.example,2342,Shed\n",
            "Nick, TNum, ExtN, Type, Host, Port, Name\r7, 234200, -, I, a.example, 2342, \"Shed, Pune\"",
            "\u{FEFF}sep=;\r\nnick;tnum;extn;type;host;port;name\r\n;;;;;;\r\n7;234200;;I;a.example;2342;\"A\r\nB\"\r\n",
            "\"# mine; all\",,,\nNick,TNum,Host,Port\n\"# friends, old\",,,\n7,234 200,a.example,2342\n",
            "# friends\n\nport\thost\ttnum\tnick\n2342\ta.example\t234200\t7\n",
        ] {
            for dialled in ["7", "234200", "0234200"] {
                assert_eq!(
                    find(text, dialled),
                    Some(("itelex://a.example:2342".into(), false)),
                    "{text}"
                );
            }
            assert_eq!(find(text, "00"), None);
        }
    }

    #[test]
    fn the_extension_is_read_under_either_name() {
        for name in ["ENum", "extn"] {
            let text = format!(
                "Nick,TNum,{name},Type,Host,Port,Name\nX, 55555, 07, A,b.example, 23, X\n\n# \"-\" is none"
            );
            assert_eq!(find(&text, "55555"), Some(("itelex://b.example:23/07".into(), true)));
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let error = |text: &str| text.parse::<Phonebook>().unwrap_err().to_string();
        assert_eq!(
            error(&format!("{HEADER}\n\nA,1,-,I,h,99999,A")),
            "line 3: the port \"99999\" is not from 1 to 65535"
        );
        assert!(error("A,1,-,I,h,134,A").starts_with("line 1: there is no column `tnum`"));
    }
}

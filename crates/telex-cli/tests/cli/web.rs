//! Who may use the console's server. `scripts/browser` tests the page itself.

use std::io::{BufRead, BufReader, Write};

use crate::harness::*;

const UPGRADE: &str = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";

fn request(url: &str, path: &str, headers: &str) -> (u16, BufReader<std::net::TcpStream>) {
    let (mut stream, mut status) = (BufReader::new(connect(url)), String::new());
    write!(stream.get_mut(), "GET {path} HTTP/1.1\r\n{headers}\r\n").unwrap();
    stream.read_line(&mut status).unwrap();
    (status.split(' ').nth(1).unwrap().parse().unwrap(), stream)
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let (_web, url) = Telex::listening("web --port 0");
    assert!(url.starts_with("http://127.0.0.1:"));
    let host = format!("Host: {}\r\n", endpoint(&url));
    let status = |path, headers: String| request(&url, path, &headers).0;
    assert_eq!(status("/", host.clone()), 200);
    assert_eq!(status("/../Cargo.toml", host.clone()), 404);
    assert_eq!(status("/", "Host: example.invalid\r\n".into()), 403);
    assert_eq!(
        status("/socket", format!("{host}{UPGRADE}Origin: http://{}\r\n", endpoint(&url))),
        101
    );
    for origin in ["http://example.invalid", "http://127.0.0.1:1", "null"] {
        assert_eq!(status("/socket", format!("{host}{UPGRADE}Origin: {origin}\r\n")), 403);
    }
}

#[test]
fn an_oversized_message_ends_the_socket() {
    let (web, url) = Telex::listening("web --port 0");
    let (_, mut socket) = request(&url, "/socket", &format!("Host: localhost\r\n{UPGRADE}"));
    // The head of a masked text frame of 1 MiB.
    socket.get_mut().write_all(&[0x81, 0xFF, 0, 0, 0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0]).unwrap();
    assert!(std::io::copy(&mut socket, &mut std::io::sink()).is_ok());
    web.stop().ok();
}

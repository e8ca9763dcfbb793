//! Serves the console on a free port, until Enter is pressed.

use std::io;

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let server = telex_web::Server::bind(0, Default::default()).await?;
    assert!(server.url().starts_with("http://127.0.0.1:"));
    println!("Open {} in a browser. Press Enter to stop.", server.url());
    tokio::spawn(server.run());
    tokio::task::spawn_blocking(|| io::stdin().read_line(&mut String::new())).await??;
    Ok(())
}

//! The HTTP side: the assets, the socket, and who may have them.

use std::{fmt, io, net::Ipv4Addr, sync::Arc};

use axum::{
    Router,
    extract::{Request, State, WebSocketUpgrade},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::get,
    serve::ListenerExt,
};
use telex_io::{Address, Line, Settings};
use telex_link::Config;
use tokio::{
    net::TcpListener,
    sync::{Mutex, Semaphore},
};

use crate::{
    real::{RealLine, Tap},
    session,
    simulated::Simulated,
};

/// The longest message from a page, in bytes.
const LONGEST_MESSAGE: usize = 64 << 10;
const MOST_PAGES: usize = 32;
const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

macro_rules! assets {
    ($($path:literal => $file:literal as $kind:literal,)+) => {
        [$(($path, concat!("text/", $kind, "; charset=utf-8"), include_str!(concat!("../assets/", $file)))),+]
    };
}

const ASSETS: [(&str, &str, &str); 9] = assets! {
    "/" => "index.html" as "html",
    "/console.css" => "console.css" as "css",
    "/console.js" => "console.js" as "javascript",
    "/dom.js" => "dom.js" as "javascript",
    "/fonts.js" => "fonts.js" as "javascript",
    "/machine.js" => "machine.js" as "javascript",
    "/paper.js" => "paper.js" as "javascript",
    "/syllable.js" => "syllable.js" as "javascript",
    "/tape.js" => "tape.js" as "javascript",
};

/// The console's server. It listens on loopback only.
pub struct Server {
    listener: TcpListener,
    port: u16,
    config: Config,
    line: Option<RealLine>,
}

struct Shared {
    config: Config,
    line: Option<Arc<Mutex<RealLine>>>,
    pages: Arc<Semaphore>,
}

impl Server {
    /// Starts listening. Port 0 picks a free port. Simulated machines start from `config`.
    pub async fn bind(port: u16, config: Config) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
        Ok(Self { port: listener.local_addr()?.port(), listener, config, line: None })
    }

    /// Has the first machine operate a real line. `tap` is asked for an observer of each call.
    pub fn with_line(
        self,
        address: &Address,
        settings: &Settings,
        tap: impl Fn(&mut Line) -> Tap + Send + Sync + 'static,
    ) -> Result<Self, telex_io::Error> {
        Ok(Self { line: Some(RealLine::new(address, settings, Box::new(tap))?), ..self })
    }

    /// Where to point a browser.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Serves pages until it is dropped.
    pub async fn run(self) -> io::Result<()> {
        let line = self.line.map(|line| Mutex::new(line).into());
        let shared = Arc::new(Shared {
            config: self.config,
            line,
            pages: Semaphore::new(MOST_PAGES).into(),
        });
        let serve = |router: Router<_>, (path, kind, body)| {
            router.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], body) }))
        };
        let router = ASSETS.into_iter().fold(Router::new(), serve).route("/socket", get(socket));
        let listener = self.listener.tap_io(|stream| _ = stream.set_nodelay(true));
        axum::serve(listener, router.layer(middleware::from_fn(guard)).with_state(shared)).await
    }
}

/// Whether a request was made to a loopback name, by our own page or by no page at all.
///
/// A foreign `Host` is how DNS rebinding shows, and a foreign `Origin` is another site's script.
fn is_ours(headers: &HeaderMap) -> bool {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    matches!(name, "127.0.0.1" | "localhost" | "[::1]")
        && headers.get_all(header::ORIGIN).iter().all(|origin| *origin == format!("http://{host}"))
}

async fn guard(request: Request, next: Next) -> Response {
    if !is_ours(request.headers()) {
        return (
            StatusCode::FORBIDDEN,
            "The telex console answers only its own page, on localhost.\n",
        )
            .into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-cache"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn socket(State(shared): State<Arc<Shared>>, upgrade: WebSocketUpgrade) -> Response {
    let Ok(permit) = shared.pages.clone().try_acquire_owned() else {
        return (StatusCode::SERVICE_UNAVAILABLE, "Too many pages are open.\n").into_response();
    };
    upgrade.max_message_size(LONGEST_MESSAGE).max_frame_size(LONGEST_MESSAGE).on_upgrade(
        move |mut socket| async move {
            match shared.line.clone().map(Mutex::try_lock_owned) {
                None => session::run(&mut socket, &mut Simulated::new(&shared.config)).await,
                Some(Ok(mut line)) => {
                    session::run(&mut socket, &mut *line).await;
                    line.hang_up().await;
                }
                Some(Err(_)) => {
                    session::refuse(
                        socket,
                        "Another page is operating the line. Close it, and reload this one.",
                    )
                    .await
                }
            }
            drop(permit);
        },
    )
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("port", &self.port).finish_non_exhaustive()
    }
}

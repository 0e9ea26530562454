//! Accepts connections, and ends those that stall. `axum::serve` has no time limits and no bound on their number.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{Sleep, sleep, timeout};

/// Fewer than the usual limit on open files, so that the store can still open its own. Others wait to be accepted.
const CONNECTIONS: u32 = 900;
/// How long a client may take over the head of a request, and may pause in sending or in reading.
pub(super) const PATIENCE: Duration = Duration::from_secs(20);
/// How long responses that are under way may go on, once the server is told to stop.
const LAST_RESPONSES: Duration = Duration::from_secs(3);

/// Starts to listen for the signals that end the server.
#[cfg(unix)]
pub(super) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    // With SIGXFSZ caught, a write past `ulimit -f` fails as it does on a full disk.
    drop(signal(SignalKind::from_raw(signal_hook::consts::SIGXFSZ))?);
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

/// Serves connections until `stop` is done.
pub(super) async fn accept(listener: TcpListener, routes: Router, stop: impl Future<Output = ()>) {
    let (room, (stopping, _)) = (Arc::new(Semaphore::new(CONNECTIONS as usize)), watch::channel(()));
    let accepting = async {
        while let Ok(place) = room.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, _)) => {
                    let conversation = converse(stream, routes.clone(), stopping.subscribe());
                    tokio::spawn(async move {
                        conversation.await;
                        drop(place);
                    });
                }
                // Out of files or memory, or the client has gone: all of these pass.
                Err(_) => sleep(Duration::from_millis(50)).await,
            }
        }
    };
    tokio::select! {
        () = accepting => {}
        () = stop => {}
    }
    drop((listener, stopping));
    timeout(LAST_RESPONSES, room.acquire_many(CONNECTIONS)).await.ok();
}

async fn converse(stream: TcpStream, routes: Router, mut stopping: watch::Receiver<()>) {
    stream.set_nodelay(true).ok();
    let socket = TokioIo::new(Socket { stream, stall: None });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    let mut connection = builder.serve_connection(socket, TowerToHyperService::new(routes));
    let ended = tokio::select! {
        ended = &mut connection => ended,
        _ = stopping.changed() => {
            Pin::new(&mut connection).graceful_shutdown();
            (&mut connection).await
        }
    };
    // An HTTP/1.0 client, as many a proxy is, would take an ordinary close for the end of a complete response.
    if ended.is_err_and(|error| !error.is_timeout() && !error.is_parse()) {
        connection.into_parts().io.inner().stream.set_zero_linger().ok();
    }
}

/// A connection whose writes fail when the client has stopped reading.
struct Socket {
    stream: TcpStream,
    stall: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, out: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, out)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        if let Poll::Ready(written) = Pin::new(&mut self.stream).poll_write_vectored(context, slices) {
            self.stall = None;
            return Poll::Ready(written);
        }
        ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(PATIENCE))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

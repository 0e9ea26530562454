//! A small HTTP server on loopback, which answers as a test tells it to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub path: String,
    pub authorization: String,
    pub media_type: String,
    pub body: String,
}

/// A status, lines of the header, and a body.
pub type Reply = (u16, String, String);

pub struct Mock {
    pub origin: String,
    requests: Arc<Mutex<Vec<Request>>>,
    is_over: Arc<AtomicBool>,
}

impl Mock {
    /// `answer` is given each request and its number. `None` hangs up.
    pub fn start(mut answer: impl FnMut(&Request, usize) -> Option<Reply> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let mock = Self { origin, requests: Arc::default(), is_over: Arc::default() };
        let (requests, is_over) = (mock.requests.clone(), mock.is_over.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten().take_while(|_| !is_over.load(SeqCst)) {
                let Some(request) = read(&stream) else { continue };
                let number = requests.lock().unwrap().len();
                requests.lock().unwrap().push(request.clone());
                if let Some((status, headers, body)) = answer(&request, number) {
                    let head =
                        format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\nConnection: close", body.len());
                    stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).ok();
                }
            }
        });
        mock
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.is_over.store(true, SeqCst);
        TcpStream::connect(self.origin.trim_start_matches("http://")).ok();
    }
}

fn read(stream: &TcpStream) -> Option<Request> {
    let (mut reader, mut request, mut length) = (BufReader::new(stream), Request::default(), 0);
    let mut lines = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    request.path = lines.next()?.split(' ').nth(1)?.to_owned();
    for line in lines {
        let (name, value) = line.split_once(": ")?;
        match name.to_lowercase().as_str() {
            "authorization" => request.authorization = value.to_owned(),
            "content-type" => request.media_type = value.to_owned(),
            "content-length" => length = value.parse().ok()?,
            _ => {}
        }
    }
    reader.take(length).read_to_string(&mut request.body).ok()?;
    Some(request)
}

/// What the engine at `origin` answers.
pub fn forward(origin: &str, request: &Request) -> Reply {
    let post = super::servers::agent().post(format!("{origin}{}", request.path)).content_type(&request.media_type);
    let mut response = post.header("Accept", "application/sparql-results+json").send(&request.body).unwrap();
    (response.status().as_u16(), String::new(), response.body_mut().read_to_string().unwrap())
}

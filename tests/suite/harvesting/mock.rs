//! A repository on a loopback port. It keeps to the protocol until a test tells it how not to.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

/// Stops answering when it is dropped.
pub struct Mock {
    /// `127.0.0.1:PORT`
    pub address: String,
    pub url: String,
    state: Arc<Mutex<Repository>>,
    is_over: Arc<AtomicBool>,
}

type Quirk = Box<dyn FnMut(&Request, String) -> Reply + Send>;

pub struct Repository {
    /// By number: item 7 is `oai:test:7`.
    pub items: BTreeMap<usize, Item>,
    /// The time of its responses and of the next change.
    pub now: &'static str,
    pub page_size: usize,
    pub has_seconds: bool,
    pub keeps_deletions: bool,
    /// Prefixes besides `oai_dc`.
    pub formats: Vec<&'static str>,
    pub requests: Vec<Request>,
    quirk: Quirk,
}

#[derive(Clone)]
pub struct Item {
    /// `None` once it is deleted.
    pub title: Option<String>,
    pub datestamp: &'static str,
    pub set: &'static str,
    /// It has every format, not just `oai_dc`.
    pub is_rich: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub path: String,
    pub arguments: BTreeMap<String, String>,
    /// In lower case, but for their values.
    pub headers: BTreeMap<String, String>,
}

pub enum Reply {
    /// These bytes, after which the connection is closed.
    Bytes(Vec<u8>),
    /// Nothing, for as long as the client stays.
    Silence,
}

impl Reply {
    /// `headers` are whole lines.
    pub fn new(status: u16, headers: &str, body: impl AsRef<[u8]>) -> Self {
        let length = body.as_ref().len();
        let head =
            format!("HTTP/1.1 {status} Status\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n");
        Self::Bytes([head.as_bytes(), body.as_ref()].concat())
    }

    pub fn xml(body: impl AsRef<[u8]>) -> Self {
        Self::new(200, "Content-Type: text/xml\r\n", body)
    }

    pub fn error(code: &str) -> Self {
        Self::xml(response("2020-06-01T00:00:00Z", &error(code)))
    }
}

pub fn response(now: &str, body: &str) -> String {
    format!(
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>{now}</responseDate><request/>{body}</OAI-PMH>"
    )
}

pub fn error(code: &str) -> String {
    format!("<error code='{code}'>as the test would have it</error>")
}

impl Request {
    /// Empty if it is absent.
    pub fn get(&self, name: &str) -> &str {
        self.arguments.get(name).map_or("", String::as_str)
    }

    /// Where in `ListRecords` it asks to start, if that is its verb.
    pub fn offset(&self) -> Option<usize> {
        (self.get("verb") == "ListRecords").then(|| self.list().0)
    }

    /// The format that it asks for, by name or by token.
    pub fn prefix(&self) -> &str {
        self.list().1[0]
    }

    /// The offset, prefix, set, from and until. Tokens have characters that must be escaped in a URL.
    fn list(&self) -> (usize, [&str; 4]) {
        match self.get("resumptionToken").split(['+', '#']).collect::<Vec<_>>()[..] {
            [offset, prefix, set, from, until, _] => (offset.parse().unwrap(), [prefix, set, from, until]),
            _ => (0, ["metadataPrefix", "set", "from", "until"].map(|name| self.get(name))),
        }
    }

    fn read(stream: &TcpStream) -> Option<Self> {
        let mut lines = BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let target = lines.next()?.split(' ').nth(1)?.to_owned();
        let (path, query) = target.split_once('?').unwrap_or((&target, ""));
        let header = |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
        let arguments = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        Some(Self { path: path.to_owned(), arguments, headers: lines.filter_map(header).collect() })
    }
}

impl Mock {
    /// Items 1 to `count`, titled `Title 1` and so on, two to a page; the odd ones in the set `odd`.
    pub fn with_items(count: usize) -> Self {
        let mut repository = Repository {
            items: BTreeMap::new(),
            now: "2020-01-01T10:00:00Z",
            page_size: 2,
            has_seconds: true,
            keeps_deletions: true,
            formats: Vec::new(),
            requests: Vec::new(),
            quirk: Box::new(|_, xml| Reply::xml(xml)),
        };
        (1..=count).for_each(|number| repository.put(number, &format!("Title {number}")));
        repository.now = "2020-02-02T10:00:00Z";
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(repository)));
        let (address, is_over) = (listener.local_addr().unwrap().to_string(), Arc::<AtomicBool>::default());
        let mock =
            Self { url: format!("http://{address}/oai"), address, state: state.clone(), is_over: is_over.clone() };
        std::thread::spawn(move || {
            let streams = listener.incoming().flatten().take_while(|_| !is_over.load(Ordering::SeqCst));
            streams.for_each(|stream| serve(stream, &state));
        });
        mock
    }

    pub fn repository(&self) -> MutexGuard<'_, Repository> {
        self.state.lock().unwrap()
    }

    /// From now on `quirk` makes each reply, from the request and the right answer to it.
    pub fn misbehave(&self, quirk: impl FnMut(&Request, String) -> Reply + Send + 'static) {
        self.repository().quirk = Box::new(quirk);
    }

    /// Only the first `times` requests for the page of records at `offset` go to `quirk`.
    pub fn spoil(&self, offset: usize, mut times: usize, mut quirk: impl FnMut(String) -> Reply + Send + 'static) {
        self.misbehave(move |request, xml| {
            if request.offset() != Some(offset) || times == 0 {
                return Reply::xml(xml);
            }
            times -= 1;
            quirk(xml)
        });
    }

    pub fn behave(&self) {
        self.misbehave(|_, xml| Reply::xml(xml));
    }

    /// The requests with this verb, since the last call.
    pub fn asked(&self, verb: &str) -> Vec<Request> {
        std::mem::take(&mut self.repository().requests).into_iter().filter(|asked| asked.get("verb") == verb).collect()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        // The thread looks at the flag when a connection wakes it.
        self.is_over.store(true, Ordering::SeqCst);
        TcpStream::connect(&self.address).ok();
    }
}

fn serve(mut stream: TcpStream, state: &Mutex<Repository>) {
    let Some(mut request) = Request::read(&stream) else { return };
    // It is its own proxy, too.
    if !request.path.starts_with('/') && request.arguments.is_empty() {
        state.lock().unwrap().requests.push(request);
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").ok();
        request = Request::read(&stream).unwrap_or_default();
    }
    let reply = {
        let mut repository = state.lock().unwrap();
        repository.requests.push(request.clone());
        let xml = response(repository.now, &repository.answer(&request));
        (repository.quirk)(&request, xml)
    };
    match reply {
        Reply::Bytes(bytes) => drop(stream.write_all(&bytes)),
        Reply::Silence => drop(std::thread::spawn(move || std::io::copy(&mut stream, &mut std::io::sink()))),
    }
}

impl Repository {
    pub fn put(&mut self, number: usize, title: &str) {
        let (set, is_rich) = (["even", "odd"][number % 2], self.items.get(&number).is_none_or(|item| item.is_rich));
        self.items.insert(number, Item { title: Some(title.into()), datestamp: self.now, set, is_rich });
    }

    pub fn delete(&mut self, number: usize) {
        let item = self.items.remove(&number).unwrap();
        if self.keeps_deletions {
            self.items.insert(number, Item { title: None, datestamp: self.now, ..item });
        }
    }

    fn answer(&self, request: &Request) -> String {
        let verb = request.get("verb");
        let (offset, [prefix, set, from, until]) = request.list();
        let has_format = |item: &Item| item.is_rich || prefix == "oai_dc";
        let body = match verb {
            "Identify" => format!(
                "<deletedRecord>{}</deletedRecord><granularity>YYYY-MM-DD{}</granularity>",
                if self.keeps_deletions { "persistent" } else { "no" },
                if self.has_seconds { "Thh:mm:ssZ" } else { "" }
            ),
            "ListMetadataFormats" => (["oai_dc"].iter().chain(&self.formats))
                .map(|prefix| format!("<metadataFormat><metadataPrefix>{prefix}</metadataPrefix></metadataFormat>"))
                .collect(),
            _ if prefix != "oai_dc" && !self.formats.contains(&prefix) => return error("cannotDisseminateFormat"),
            "GetRecord" => {
                let number = request.get("identifier").trim_start_matches("oai:test:").parse().unwrap();
                match self.items.get(&number) {
                    Some(item) if has_format(item) => item.xml(number, verb, prefix),
                    Some(_) => return error("cannotDisseminateFormat"),
                    None => return error("idDoesNotExist"),
                }
            }
            _ if !self.has_seconds && from.len().max(until.len()) > 10 => return error("badArgument"),
            _ if from.len().min(until.len()) > 0 && from.len() != until.len() => return error("badArgument"),
            _ => {
                let is_within = |item: &Item| item.datestamp >= from && &item.datestamp[..until.len()] <= until;
                let is_wanted = |item: &Item| is_within(item) && has_format(item) && item.set.starts_with(set);
                let list: Vec<_> = self.items.iter().filter(|(_, item)| is_wanted(item)).collect();
                let (size, next) = (list.len(), offset + self.page_size);
                if offset >= size {
                    return error("noRecordsMatch");
                }
                let page = list[offset..next.min(size)].iter().map(|(number, item)| item.xml(**number, verb, prefix));
                let token = if next < size { format!("{next}+{prefix}+{set}+{from}+{until}#&amp;") } else { "".into() };
                let end = format!("<resumptionToken completeListSize='{size}'>{token}</resumptionToken>");
                page.chain([end]).collect()
            }
        };
        format!("<{verb}>{body}</{verb}>")
    }
}

impl Item {
    /// In any format but `oai_dc`, it has a `dcterms:issued` besides its title.
    fn xml(&self, number: usize, verb: &str, prefix: &str) -> String {
        let (status, datestamp) = (if self.title.is_some() { "" } else { " status='deleted'" }, self.datestamp);
        let set = self.set;
        let header = format!(
            "<header{status}><identifier>oai:test:{number}</identifier><datestamp>{datestamp}</datestamp>\
             <setSpec>{set}</setSpec></header>"
        );
        let more = if prefix == "oai_dc" { "" } else { "<issued xmlns='http://purl.org/dc/terms/'>1999</issued>" };
        match &self.title {
            _ if verb == "ListIdentifiers" => header,
            None => format!("<record>{header}</record>"),
            Some(title) => format!(
                "<record>{header}<metadata><dc xmlns='http://www.openarchives.org/OAI/2.0/oai_dc/'>\
                 <title xmlns='http://purl.org/dc/elements/1.1/'>{title}</title>{more}</dc></metadata></record>"
            ),
        }
    }
}

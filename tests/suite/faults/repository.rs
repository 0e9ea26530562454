//! An OAI-PMH repository of three pages, which bears clients that die in the middle of a request.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

pub struct Repository {
    pub url: String,
    address: String,
    pages: Arc<AtomicUsize>,
}

impl Repository {
    pub const PAGES: usize = 3;

    pub fn start(page_size: usize) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, pages) = (listener.local_addr().unwrap().to_string(), Arc::new(AtomicUsize::new(Self::PAGES)));
        let served = pages.clone();
        std::thread::spawn(move || {
            for mut client in listener.incoming().flatten().take_while(|_| served.load(SeqCst) > 0) {
                let lines = BufReader::new(&client).lines().map_while(Result::ok);
                let request: String = lines.take_while(|line| !line.is_empty()).collect();
                let (status, body) = answer(&request, page_size, served.load(SeqCst))
                    .map_or(("500 Failed", String::new()), |body| ("200 OK", body));
                let head = format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
                client.write_all((head + &body).as_bytes()).ok();
            }
        });
        Self { url: format!("http://{address}/oai"), address, pages }
    }

    pub fn fail_after(&self, pages: usize) {
        self.pages.store(pages, SeqCst);
    }
}

impl Drop for Repository {
    fn drop(&mut self) {
        self.fail_after(0);
        TcpStream::connect(&self.address).ok();
    }
}

fn answer(request: &str, page_size: usize, pages: usize) -> Option<String> {
    let page = (1..Repository::PAGES).find(|page| request.contains(&format!("Token=page{page}"))).unwrap_or(0);
    let record = |n| {
        format!(
            "<record><header><identifier>oai:x:{n}</identifier><datestamp>2020-01-01</datestamp></header><metadata>\
             <dc xmlns='http://www.openarchives.org/OAI/2.0/oai_dc/'>\
             <title xmlns='http://purl.org/dc/elements/1.1/'>Harvested {n}</title></dc></metadata></record>"
        )
    };
    let body = if request.contains("verb=Identify") {
        "<Identify><deletedRecord>persistent</deletedRecord><granularity>YYYY-MM-DD</granularity></Identify>".into()
    } else if request.contains("verb=ListMetadataFormats") {
        "<ListMetadataFormats><metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat>\
         </ListMetadataFormats>"
            .into()
    } else {
        let records: String = (page * page_size..(page + 1) * page_size).map(record).collect();
        let token = if page + 1 < Repository::PAGES { format!("page{}", page + 1) } else { String::new() };
        format!("<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>")
    };
    let opening = "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'>";
    (page < pages).then(|| format!("{opening}<responseDate>2021-01-01T00:00:00Z</responseDate>{body}</OAI-PMH>"))
}

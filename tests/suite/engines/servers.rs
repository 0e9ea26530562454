//! Starts real engines on loopback, each in a folder of its own, and ends them by their process id.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::User;

/// Low enough for the tests to meet it.
pub const VIRTUOSO_ROWS: usize = 500;
/// Virtuoso can hang under parallel writes, and dcstore would wait for hours.
const LIFETIME: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Oxigraph,
    Virtuoso,
}

pub struct Server {
    kind: Kind,
    folder: tempfile::TempDir,
    /// For HTTP and for SQL.
    ports: [u16; 2],
    process: Option<Arc<Mutex<Child>>>,
}

pub fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent()
}

impl Server {
    pub fn start(kind: Kind) -> Self {
        let ports =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|it| it.local_addr().unwrap().port());
        let mut server = Self { kind, folder: tempfile::tempdir().unwrap(), ports, process: None };
        server.resume();
        if kind == Kind::Virtuoso {
            server.sql("grant SPARQL_UPDATE to \"SPARQL\"; checkpoint;");
        }
        server
    }

    pub fn resume(&mut self) {
        let [http, sql] = self.ports;
        let mut command = Command::new(if self.kind == Kind::Oxigraph { "oxigraph" } else { "virtuoso-t" });
        if self.kind == Kind::Oxigraph {
            command.args(["serve", "--location", "data", "--bind", &format!("127.0.0.1:{http}")]);
        } else {
            let settings = format!(
                "[Database]\nDatabaseFile=v.db\nErrorLogFile=v.log\nLockFile=v.lck\nTransactionFile=v.trx\n\
                 xa_persistent_file=v.pxa\n[TempDatabase]\nDatabaseFile=t.db\nTransactionFile=t.trx\n\
                 [Parameters]\nServerPort=127.0.0.1:{sql}\nDisableUnixSocket=1\nCaseMode=2\n\
                 NumberOfBuffers=10000\nMaxDirtyBuffers=6000\n\
                 [HTTPServer]\nServerPort=127.0.0.1:{http}\nServerThreads=20\n\
                 [SPARQL]\nResultSetMaxRows={VIRTUOSO_ROWS}\n"
            );
            std::fs::write(self.folder.path().join("v.ini"), settings).unwrap();
            std::fs::remove_file(self.folder.path().join("v.lck")).ok();
            command.args(["+foreground", "+configfile", "v.ini"]);
        }
        command.current_dir(self.folder.path()).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let process = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let process = self.process.insert(Arc::new(Mutex::new(process)));
        let watched = Arc::downgrade(process);
        std::thread::spawn(move || {
            std::thread::sleep(LIFETIME);
            if let Some(process) = watched.upgrade() {
                eprintln!("the engine is ended, as its test has taken {LIFETIME:?}");
                process.lock().unwrap().kill().ok();
            }
        });
        let (start, ports) = (Instant::now(), if self.kind == Kind::Oxigraph { vec![http] } else { vec![http, sql] });
        while ports.iter().any(|port| TcpStream::connect(("127.0.0.1", *port)).is_err()) {
            assert!(
                process.lock().unwrap().try_wait().unwrap().is_none() && start.elapsed().as_secs() < 300,
                "{command:?} did not start"
            );
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    pub fn kill(&mut self) {
        if let Some(Ok(mut process)) = self.process.take().as_deref().map(Mutex::lock) {
            process.kill().ok();
            process.wait().ok();
        }
    }

    /// Runs statements as the administrator of a new Virtuoso database.
    pub fn sql(&self, statements: &str) {
        let arguments = [&format!("127.0.0.1:{}", self.ports[1]), "dba", "dba", &format!("exec={statements}")];
        let output = Command::new("isql-vt").args(arguments).output().unwrap();
        assert!(output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("Error"), "{output:?}");
    }

    pub fn origin(&self) -> String {
        format!("http://127.0.0.1:{}", self.ports[0])
    }

    fn paths(&self) -> [&str; 3] {
        if self.kind == Kind::Oxigraph {
            ["/query", "/update", "/store"]
        } else {
            ["/sparql", "/sparql", "/sparql-graph-crud"]
        }
    }

    /// A user who reaches the engine at `origin`, which may be a proxy's.
    pub fn user_at(&self, origin: &str) -> User {
        let [query, _, graphs] = self.paths().map(|path| format!("{origin}{path}"));
        User::new(&["--store".into(), query, "--graph-store-url".into(), graphs])
    }

    pub fn user(&self) -> User {
        self.user_at(&self.origin())
    }

    /// Updates the engine as another program would.
    pub fn update(&self, update: &str) {
        let response = agent().post(self.origin() + self.paths()[1]).send_form([("update", update)]).unwrap();
        assert!(response.status().is_success());
    }

    /// Counts the solutions of a pattern as another program would.
    pub fn count(&self, pattern: &str) -> u64 {
        let request = agent().post(self.origin() + self.paths()[0]).header("Accept", "text/csv");
        let mut response = request.send_form([("query", format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"))]).unwrap();
        response.body_mut().read_to_string().unwrap().lines().nth(1).unwrap().parse().unwrap()
    }

    /// The graphs that the catalogue says are dcstore's.
    pub fn registered(&self) -> u64 {
        self.count("GRAPH <urn:x-dcstore:catalogue> { ?graph <urn:x-dcstore:of> ?source }")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

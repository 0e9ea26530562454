//! A store on disk: its folder, its format version, its locks and its memory map.

use std::cell::RefCell;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::time::{Duration, UNIX_EPOCH};

use heed::{Env, EnvFlags, EnvOpenOptions, RoTxn, WithoutTls};

use super::lock::WriterLock;
use super::migration::{create_tables, open_tables};
use super::trees::{self, DataFile, Extent};
use super::{NewerTables, Pages, Reader, State, Tables, Transaction, damaged, stamps};
use crate::model::{Error, ErrorKind, Result, remedy};

/// The format that this release writes, and the newest that it reads.
const VERSION: u32 = 2;
const FORMAT_LINE: &str = "dcstore format ";
/// The transactions that make an empty store.
const CREATED: usize = 2;
pub(super) const READERS: u32 = 1024;

pub(super) const FORMAT: &str = "FORMAT";
/// There from before the data until the store is whole, so that data which merely lost its FORMAT is never written over.
const UNFINISHED_FORMAT: &str = "FORMAT.new";
const DATA: &str = "data.mdb";
const READERS_LOCK: &str = "lock.mdb";
pub(super) const WRITER_LOCK: &str = "writer.lock";
/// The folder of the search index. It is derived data, which may be removed at any time.
pub(crate) const SEARCH_INDEX: &str = "search";

/// LMDB's locks break if one process opens a store twice, so those that are open are shared.
static OPEN: Mutex<Vec<(PathBuf, Weak<Database>)>> = Mutex::new(Vec::new());

pub(crate) struct Database {
    env: Env<WithoutTls>,
    /// Those of format 1, and all of them once the store is known to have them.
    tables: (Tables, OnceLock<Tables>),
    folder: PathBuf,
    access: Access,
    /// Locked, shared, by everyone who has the store open.
    pub(super) presence: Option<File>,
}

enum Access {
    Write,
    /// With the reason, and with a shared hold on the writers' lock where LMDB's own is out of reach, since a writer
    /// cannot see this reader.
    Read(io::Error, #[expect(dead_code, reason = "held for its lock")] Option<File>),
    /// Nobody else can see it, and it need not last.
    Temporary,
}

impl Database {
    /// Whether `file` is one of those that make up a store.
    pub(crate) fn owns(file: &Path) -> bool {
        [FORMAT, DATA, READERS_LOCK, WRITER_LOCK].iter().any(|name| file.ends_with(name))
            && file.with_file_name(DATA).is_file()
    }

    /// Whether `folder` holds a store. Something else at that path is an error.
    pub(crate) fn exists(folder: &Path) -> Result<bool> {
        let refuse = |cause: String| Error::new(ErrorKind::Store, format!("{} {cause}", folder.display()));
        let not_a_store = |cause: &str| {
            refuse(format!("is not a store: {cause}")).with_help(remedy!(
                "give ",
                option("store"),
                " a store, or a new or empty folder"
            ))
        };
        let unreadable = |error| Error::io(format_args!("cannot read {}", folder.display()), error);
        let names = match fs::read_dir(folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
            Err(error) if error.kind() == io::ErrorKind::NotADirectory => {
                return Err(not_a_store("it is not a folder"));
            }
            names => names.and_then(|names| names.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()),
        };
        let names = names.map_err(unreadable)?;
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        if !has(FORMAT) {
            let ours =
                [WRITER_LOCK, DATA, READERS_LOCK, UNFINISHED_FORMAT].into_iter().filter(|name| has(name)).count();
            let others = names.len() - ours - usize::from(has("lost+found"));
            return match others {
                0 if ours == 0 || has(UNFINISHED_FORMAT) => Ok(false),
                0 if has(DATA) && has(WRITER_LOCK) => {
                    Err(damaged(format_args!("{} is missing", folder.join(FORMAT).display())))
                }
                _ => Err(not_a_store("it holds other files, and no FORMAT file")),
            };
        }
        let text = fs::read(folder.join(FORMAT)).map_err(unreadable)?;
        match str::from_utf8(&text).ok().and_then(|text| text.trim().strip_prefix(FORMAT_LINE)?.parse().ok()) {
            Some(1..=VERSION) => Ok(true),
            Some(version @ 1..) => Err(refuse(format!("has format {version}, newer than this release's {VERSION}"))
                .with_help("upgrade dcstore to open it")),
            _ => Err(not_a_store("its FORMAT file names no format of dcstore")),
        }
    }

    pub(crate) fn open(folder: &Path, may_create: bool) -> Result<Arc<Self>> {
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|(_, database)| database.strong_count() > 0);
        let presence = loop {
            if !Self::exists(folder)? {
                if !may_create {
                    let message = format!("the store {} does not exist", folder.display());
                    return Err(Error::new(ErrorKind::NotFound, message).with_help(remedy!(
                        command("load FILE"),
                        " creates it, and ",
                        option("store"),
                        " names another"
                    )));
                }
                create(folder)?;
            }
            // A store whose first load failed may be taken away between the look and the lock.
            match File::open(folder.join(FORMAT)).and_then(|file| file.lock_shared().map(|()| file)) {
                Ok(file) if folder.join(FORMAT).exists() => break file,
                Err(error) if error.kind() != io::ErrorKind::NotFound || folder.join(FORMAT).is_symlink() => {
                    return Err(Error::io(format_args!("cannot lock {}", folder.display()), error));
                }
                _ => {}
            }
        };
        let folder = folder.canonicalize()?;
        if let Some(database) = open.iter().find(|(path, _)| *path == folder).and_then(|(_, open)| open.upgrade()) {
            return Ok(database);
        }
        let database = Arc::new(Self::open_existing(folder.clone(), presence)?);
        open.push((folder, Arc::downgrade(&database)));
        Ok(database)
    }

    fn open_existing(folder: PathBuf, presence: File) -> Result<Self> {
        DataFile::open(&folder.join(DATA))?;
        let writable = OpenOptions::new().append(true).open(folder.join(DATA));
        let (flags, access) = match (reserve_readers_lock(&folder), writable) {
            (Ok(()), Ok(_)) => (EnvFlags::empty(), Access::Write),
            (Ok(()), Err(cause)) => (EnvFlags::READ_ONLY, Access::Read(cause, None)),
            (Err(cause), _) => {
                let writers = File::open(folder.join(WRITER_LOCK)).ok().filter(|file| file.lock_shared().is_ok());
                (EnvFlags::READ_ONLY | EnvFlags::NO_LOCK, Access::Read(cause, writers))
            }
        };
        let env = map(&folder, flags)?;
        env.clear_stale_readers()?;
        refuse_shared_process_id(&env, &folder)?;
        // A commit may leave unused pages at the end unwritten, until it is settled. Then only the trees can tell.
        let needed = needed_bytes(&env);
        let is_committing = fs::metadata(folder.join(WRITER_LOCK)).is_ok_and(|lock| lock.len() > 0);
        match env.real_disk_size()? < needed {
            true if !is_committing => return Err(trees::truncated(&folder.join(DATA))),
            is_short => verify_pages(&env, &folder, if is_short { Extent::All } else { Extent::First })?,
        }
        let tables = Tables { folder: Some(folder.as_path().into()), ..Tables::new(open_tables(&env, Tables::NAMES)?) };
        Ok(Self { env, tables: (tables, OnceLock::new()), folder, access, presence: Some(presence) })
    }

    /// A store in a file with no name, which is gone however the process ends.
    pub(crate) fn temporary() -> Result<Self> {
        let folder = std::env::temp_dir();
        let file = tempfile::Builder::new().prefix("dcstore-").tempfile_in(&folder).map_err(|error| {
            Error::io(format_args!("cannot write a temporary file in {}", folder.display()), error)
                .with_help("set TMPDIR to a writable folder")
        })?;
        let env = map(file.path(), EnvFlags::NO_SUB_DIR | EnvFlags::NO_LOCK | EnvFlags::NO_SYNC)?;
        drop(file);
        let tables = create_store(&env)?;
        Ok(Self { env, tables: (tables.clone(), tables.into()), folder, access: Access::Temporary, presence: None })
    }

    /// Runs `read` on one snapshot, and fails if any of it could not be read.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&Reader<'_>) -> Result<T>) -> Result<T> {
        let ((txn, tables, state), fault) = (self.snapshot()?, RefCell::default());
        let reader = Reader::new(Pages { txn: &txn, tables, fault: &fault }, state);
        let result = read(&reader);
        reader.verify().and(result)
    }

    /// Starts the one transaction. `on_wait` is called if another writer must end first.
    pub(crate) fn write(&self, on_wait: &dyn Fn()) -> Result<Transaction<'_>> {
        let lock = match &self.access {
            Access::Write => Some(WriterLock::take(&self.folder, &self.env, on_wait)?),
            Access::Temporary => None,
            Access::Read(cause, _) => {
                return Err(unwritable(&self.folder, io::Error::new(cause.kind(), cause.to_string())));
            }
        };
        self.env.clear_stale_readers()?;
        if self.tables.1.get().is_none() {
            let is_new = State::read(&self.read_txn()?, &self.tables.0)?.is_format_1();
            self.add_tables(is_new)?;
        }
        Transaction::new(self, self.write_txn()?, lock)
    }

    /// Fails if LMDB could not safely read every page.
    pub(super) fn verify_pages(&self) -> Result<()> {
        if matches!(self.access, Access::Temporary) {
            Ok(())
        } else {
            verify_pages(&self.env, &self.folder, Extent::All)
        }
    }

    /// A time, in seconds since 1970, such that a snapshot taken after this call lacks no change with an earlier stamp.
    pub(crate) fn settled_time(&self) -> u64 {
        let (now, path) = (stamps::now(), self.folder.join(WRITER_LOCK));
        // On Windows a locked file cannot be read, but its size and its time still tell.
        let written =
            || fs::metadata(&path).ok().filter(|file| file.len() > 0)?.modified().ok()?.duration_since(UNIX_EPOCH).ok();
        let began =
            fs::read_to_string(&path).map_or_else(|_| written().map(|time| time.as_secs()), |text| text.parse().ok());
        let is_held = || File::open(&path).is_ok_and(|file| file.try_lock_shared().is_err());
        began.filter(|_| is_held()).map_or(now, |began| began.min(now))
    }

    /// Takes away a store that was never written to, unless someone else has it open. The folder goes too if `whole`.
    pub(crate) fn remove_if_unused(&self, whole: bool) {
        let Some(presence) = self.presence.as_ref().filter(|_| self.env.info().last_txn_id <= CREATED) else { return };
        if presence.try_lock().is_ok() && self.env.info().last_txn_id <= CREATED {
            let _builders = lock_folder(&self.folder);
            if fs::rename(self.folder.join(FORMAT), self.folder.join(UNFINISHED_FORMAT)).is_ok() {
                remove_unfinished(&self.folder, whole);
            }
        }
    }

    /// Where temporary files go: beside the data, as they may be as large.
    pub(crate) fn scratch(&self) -> &Path {
        &self.folder
    }

    /// The same, for work that only reads.
    pub(crate) fn scratch_for_reading(&self) -> PathBuf {
        if matches!(self.access, Access::Read(..)) { std::env::temp_dir() } else { self.folder.clone() }
    }

    pub(crate) fn bytes(&self) -> Result<u64> {
        Ok(self.env.real_disk_size()?)
    }

    /// The current state, with the tables that it has.
    pub(super) fn snapshot(&self) -> Result<(RoTxn<'_, WithoutTls>, &Tables, State)> {
        loop {
            // LMDB shows a table only to the transactions that begin after it was opened.
            let (all, txn) = (self.tables.1.get(), self.read_txn()?);
            match (State::read(&txn, &self.tables.0)?, all) {
                (state, _) if state.is_format_1() => return Ok((txn, &self.tables.0, state)),
                (state, Some(all)) => return Ok((txn, all, state)),
                (_, None) => drop(txn),
            }
            self.add_tables(false)?;
        }
    }

    /// Opens the tables that came with format 2, or makes them.
    fn add_tables(&self, is_new: bool) -> Result<()> {
        static OPENING: Mutex<()> = Mutex::new(());
        let _alone = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        if self.tables.1.get().is_none() {
            let names = NewerTables::NAMES;
            let newer =
                if is_new { create_tables(&self.env, names, |_, _| Ok(())) } else { open_tables(&self.env, names) };
            self.tables.1.set(Tables { newer: Some(NewerTables::new(newer?)), ..self.tables.0.clone() }).ok();
        }
        Ok(())
    }

    pub(super) fn tables_of_format_2(&self) -> Result<&Tables> {
        self.tables.1.get().ok_or_else(|| damaged("a table is missing"))
    }

    pub(super) fn write_txn(&self) -> Result<heed::RwTxn<'_>> {
        Ok(self.env.write_txn()?)
    }

    pub(super) fn read_txn(&self) -> Result<RoTxn<'_, WithoutTls>> {
        Ok(self.env.read_txn().or_else(|_| self.env.clear_stale_readers().and_then(|_| self.env.read_txn()))?)
    }
}

/// LMDB knows a reader by its process id, which it locks. Processes in different containers may have the same one.
fn refuse_shared_process_id(env: &Env<WithoutTls>, folder: &Path) -> Result<()> {
    match env.read_txn() {
        Err(heed::Error::Io(error))
            if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::PermissionDenied) =>
        {
            let (folder, id) = (folder.display(), std::process::id());
            let message = format!("{folder} is open in another container, by a process that also has the id {id}");
            Err(Error::new(ErrorKind::Io, message).with_help(
                "let the containers share their process ids (Docker's `pid` setting, or shareProcessNamespace in \
                 Kubernetes), or run this command in the other container",
            ))
        }
        _ => Ok(()),
    }
}

pub(super) fn needed_bytes(env: &Env<WithoutTls>) -> u64 {
    (env.info().last_page_number as u64 + 1) * u64::from(env.unnamed_database_stat().page_size)
}

fn verify_pages(env: &Env<WithoutTls>, folder: &Path, extent: Extent) -> Result<()> {
    let path = folder.join(DATA);
    let data = DataFile::open(&path)?;
    // A try fails only if two commits fall between its first two steps.
    for _ in 0..100 {
        let snapshot = env.read_txn()?;
        if data.verify(snapshot.id(), extent)? {
            return Ok(());
        }
    }
    Err(damaged("its header names the wrong transaction"))
}

pub(super) fn format_line() -> String {
    format!("{FORMAT_LINE}{VERSION}\n")
}

pub(super) fn unwritable(folder: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("cannot write to {}", folder.display()), cause)
        .with_help("nothing was changed; check the permissions of its folder and files, and that the disk has room")
}

/// LMDB would make this file private whatever the umask, and would map it with holes, which is fatal on a full disk.
fn reserve_readers_lock(folder: &Path) -> io::Result<()> {
    let file = OpenOptions::new().write(true).create(true).truncate(false).open(folder.join(READERS_LOCK))?;
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{FallocateFlags, fallocate, fstat};
        use rustix::io::Errno;

        // A cache line for each reader, and two for the header.
        let bytes = (u64::from(READERS) + 2) * 64;
        if fstat(&file)?.st_blocks < (bytes / 512) as _
            && let Err(error @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) =
                fallocate(&file, FallocateFlags::empty(), 0, bytes)
        {
            return Err(error.into());
        }
    }
    drop(file);
    Ok(())
}

/// Held while a store is made or taken away, in place of the writers' lock, which a load may take at once and keep.
fn lock_folder(folder: &Path) -> io::Result<File> {
    let file = if cfg!(windows) {
        // Windows cannot lock a folder, and a file inside it would keep it from being taken away.
        let name = xxhash_rust::xxh3::xxh3_64(folder.canonicalize()?.as_os_str().as_encoded_bytes());
        let path = std::env::temp_dir().join(format!("dcstore-{name:016x}.lock"));
        OpenOptions::new().write(true).create(true).truncate(false).open(path)?
    } else {
        File::open(folder)?
    };
    file.lock().map(|()| file)
}

fn remove_unfinished(folder: &Path, whole: bool) {
    for name in [DATA, READERS_LOCK, WRITER_LOCK, UNFINISHED_FORMAT] {
        fs::remove_file(folder.join(name)).ok();
    }
    whole.then(|| fs::remove_dir(folder));
}

fn create(folder: &Path) -> Result<()> {
    build(folder, |_, _| Ok(())).map(drop)
}

/// Makes a store, filled by `fill`, unless someone else just did. The FORMAT file comes last: until then it is none.
pub(super) fn build(folder: &Path, fill: impl FnOnce(&Env<WithoutTls>, &Tables) -> Result<()>) -> Result<bool> {
    let failure = |error| Error::io(format_args!("cannot create the store {}", folder.display()), error);
    let is_new = !folder.exists();
    let builders = loop {
        fs::create_dir_all(folder).map_err(failure)?;
        let lock = lock_folder(folder);
        // Whoever held the lock may have taken the folder away.
        if folder.exists() {
            break lock;
        }
    };
    if Database::exists(folder)? {
        return Ok(false);
    }
    let begin = || {
        let mut format = File::create(folder.join(UNFINISHED_FORMAT))?;
        format.write_all(format_line().as_bytes())?;
        format.sync_all()?;
        File::create(folder.join(WRITER_LOCK))?;
        reserve_readers_lock(folder)?;
        File::create(folder.join(DATA))
    };
    let finish = || {
        let data = begin().map_err(failure)?;
        let env = map(folder, EnvFlags::NO_LOCK)?;
        fill(&env, &create_store(&env)?)?;
        // Windows does not let a file that is mapped change its length.
        let bytes = needed_bytes(&env);
        drop(env);
        data.set_len(bytes).and_then(|()| data.sync_all()).map_err(failure)?;
        fs::rename(folder.join(UNFINISHED_FORMAT), folder.join(FORMAT)).map_err(failure)
    };
    finish().inspect_err(|_| remove_unfinished(folder, is_new))?;
    builders.as_ref().map_or(Ok(()), File::sync_all).map_err(failure)?;
    // A new folder's own name must last through a power cut too.
    is_new.then(|| File::open(folder.join("..")).and_then(|parent| parent.sync_all()));
    Ok(true)
}

fn create_store(env: &Env<WithoutTls>) -> Result<Tables> {
    let newer = NewerTables::new(create_tables(env, NewerTables::NAMES, |_, _| Ok(()))?);
    let tables =
        create_tables(env, Tables::NAMES, |txn, meta| Ok(meta.put(txn, State::KEY, &State::fresh().bytes())?))?;
    Ok(Tables { newer: Some(newer), ..Tables::new(tables) })
}

/// Maps far more than the file holds, so that no process need map it again as it grows. That costs no memory.
#[expect(unsafe_code, reason = "opens the memory map")]
fn map(path: &Path, flags: EnvFlags) -> Result<Env<WithoutTls>> {
    let mut bytes = (4 << 40).min(usize::MAX as u64 / 4);
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        bytes = bytes.min(fs::metadata(path.join(DATA)).map_or(0, |data| data.len()) + limit / 4);
    }
    loop {
        let mut options = EnvOpenOptions::new().read_txn_without_tls();
        options.map_size((bytes as usize).next_multiple_of(1 << 20)).max_dbs(16).max_readers(READERS);
        // SAFETY: the map is sound while only LMDB changes the file, under its locks. They are off only for a file
        // that no other process can write: a temporary one, one being created, or one whose writers' lock is held.
        match unsafe { options.flags(flags).open(path) } {
            Err(heed::Error::Io(error)) if error.kind() == io::ErrorKind::OutOfMemory => {
                if bytes < 16 << 20 {
                    return Err(heed::Error::Mdb(heed::MdbError::MapFull).into());
                }
                bytes /= 2;
            }
            // Another thread is dropping the last handle.
            Err(heed::Error::EnvAlreadyOpened) if is_closed_soon(path) => {}
            result => return Ok(result?),
        }
    }
}

fn is_closed_soon(path: &Path) -> bool {
    let event = path.canonicalize().ok().and_then(heed::env_closing_event);
    event.is_none_or(|event| event.wait_timeout(Duration::from_secs(5)))
}

//! What happens to each file: unpack it, recognise it, read it into the sink, and say what came of it.

use std::fs::File;
use std::io::Read;

use super::meter::Meter;
use super::packing::{self, Packing};
use super::tally::{Found, Tally};
use super::workers::{FILE_BYTES, Task, Workers};
use super::{archive, pieces};
use crate::format::Format;
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result, limits, remedy};
use crate::read::detect::{self, Content};
use crate::read::xml::NameCache;
use crate::read::{Context, Document, Origin, ReadOptions, Sink, dcxml, values};
use crate::vocab::Vocabulary;

/// A file that is about to be read.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub origin: Origin,
    /// Whether the user named it. If it was only found in a folder or an archive, it need not hold metadata.
    pub is_named: bool,
    pub hint: Option<Format>,
    pub charset: Option<String>,
}

impl Entry {
    pub(super) fn named(origin: Origin) -> Self {
        Self { hint: detect::hint(packing::plain_name(&origin.name)), origin, is_named: true, charset: None }
    }

    pub(super) fn found(origin: Origin) -> Self {
        Self { is_named: false, ..Self::named(origin) }
    }
}

/// What became of the inputs as a whole.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    /// An input that was named holds no Dublin Core.
    pub has_foreign_input: bool,
    /// A file could not be read, and was skipped.
    pub has_skipped: bool,
}

pub(super) struct Reading<'a> {
    pub options: &'a ReadOptions,
    vocabulary: &'a Vocabulary,
    pub log: &'a Log,
    xml_names: &'a NameCache,
    pub sink: &'a mut dyn Sink,
    pub workers: Option<Workers<'a>>,
    /// Whether the user named several inputs. One alone may be a slow pipe, and is not waited for.
    pub has_many_inputs: bool,
    /// Files that were read, or that were reported as unreadable.
    pub files: u64,
    pub findings: Findings,
    /// The formats that were read, each once.
    pub formats: Vec<Format>,
    /// The sink has failed, so there is no going on.
    is_stopped: bool,
    /// The archives that are open.
    depth: usize,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        options: &'a ReadOptions,
        vocabulary: &'a Vocabulary,
        log: &'a Log,
        xml_names: &'a NameCache,
        sink: &'a mut dyn Sink,
    ) -> Self {
        Self {
            options,
            vocabulary,
            log,
            xml_names,
            sink,
            workers: None,
            has_many_inputs: false,
            files: 0,
            findings: Findings::default(),
            formats: Vec::new(),
            is_stopped: false,
            depth: 0,
        }
    }

    pub(super) fn context<'o>(&self, origin: &'o Origin) -> Context<'o>
    where
        'a: 'o,
    {
        Context {
            origin,
            options: self.options,
            vocabulary: self.vocabulary,
            log: self.log,
            xml_names: Some(self.xml_names),
        }
    }

    /// Reads a file or a stream. `file` is the same bytes, if they can be read out of order.
    pub(super) fn stream(&mut self, entry: &Entry, bytes: &mut dyn Read, file: Option<&File>) -> Result<()> {
        let meter = Meter::new(self.options.progress.as_deref());
        let outcome = self.unpack(entry, Document::new(meter.packed(bytes)), file, &meter);
        if self.options.progress.is_some() {
            meter.reach(file.and_then(|file| file.metadata().ok()).map_or(0, |metadata| metadata.len()));
        }
        self.settle(&entry.origin.name, outcome)
    }

    /// Names the file in an error, and under `--keep-going` turns the error into a line of the log.
    pub(super) fn settle(&mut self, name: &str, outcome: Result<()>) -> Result<()> {
        let error = match outcome {
            Err(error) if !self.is_stopped => error.in_file(name),
            outcome => return outcome,
        };
        self.catch_up()?;
        if !self.options.keep_going {
            return Err(error);
        }
        self.files += 1;
        self.findings.has_skipped = true;
        self.log.report("file-skipped", name, || Diagnostic::survived(&error, "the file was skipped"));
        Ok(())
    }

    pub(super) fn unpack(
        &mut self,
        entry: &Entry,
        mut document: Document<'_>,
        file: Option<&File>,
        meter: &Meter<'_>,
    ) -> Result<()> {
        let Some(packing) = Packing::of(document.peek(packing::HEAD_BYTES)?) else {
            if self.workers.is_some()
                && (!entry.is_named || self.has_many_inputs)
                && let Some(bytes) = document.whole(FILE_BYTES)?
            {
                return self.defer(Task::Read(entry.clone(), bytes.to_vec()));
            }
            self.catch_up()?;
            return self.recognise(entry, document);
        };
        if self.depth == limits::ARCHIVE_NESTING {
            return Err(Error::limit("the nesting of archives", format_args!("{} levels", limits::ARCHIVE_NESTING)));
        }
        self.depth += 1;
        let outcome = match packing {
            Packing::Compressed(compression) => {
                let bytes = meter.unpacked(compression.name(), compression.decoder(document.bytes()));
                self.unpack(entry, Document::new(bytes), None, meter)
            }
            Packing::Zip | Packing::Tar => archive::read(self, entry, packing, document, file, meter),
        };
        self.depth -= 1;
        outcome
    }

    pub(super) fn recognise(&mut self, entry: &Entry, document: Document<'_>) -> Result<()> {
        let mut document = document.with_charset(entry.charset.as_deref());
        let context = self.context(&entry.origin);
        let content = match self.options.format {
            Some(format) if entry.is_named => Content::Text(format),
            given => match (detect::content(&mut document, entry.hint, entry.is_named, &context)?, given) {
                (Content::Text(_) | Content::Unknown, Some(format)) => Content::Text(format),
                (content, _) => content,
            },
        };
        match content {
            Content::Text(format) => self.read_as(format, entry, document),
            Content::Empty => self.source(entry, entry.hint.is_some_and(Format::is_rdf), |_, sink| {
                sink.no_dublin_core("it is empty");
                Ok(())
            }),
            Content::Closed { what, help } if !entry.is_named => {
                context.report("file-unread", what, None, || {
                    Diagnostic::warning(format!("passed over {what}, which dcstore cannot open")).with_help(help)
                });
                Ok(())
            }
            Content::Closed { what, help } => {
                Err(Error::syntax(format!("this is {what}, which dcstore cannot open")).with_help(help))
            }
            Content::Binary(_) | Content::Unknown if !entry.is_named => self.pass_over(&entry.origin.name),
            Content::Binary(what) => Err(Error::syntax(format!("this is {what}, not a file of Dublin Core records"))),
            Content::Unknown => Err(Error::syntax("found no Dublin Core: the file is in no format that dcstore knows")
                .with_help(remedy!("if it is in one, name that with ", option("from")))),
        }
    }

    pub(super) fn note_format(&mut self, format: Format) {
        if !self.formats.contains(&format) {
            self.formats.push(format);
        }
    }

    pub(super) fn read_as(&mut self, format: Format, entry: &Entry, mut document: Document<'_>) -> Result<()> {
        self.note_format(format);
        let may_cut = matches!(format, Format::Xml | Format::OaiDc) && self.options.id_from.is_none();
        if may_cut && self.workers.is_some() && pieces::is_long_list(&mut document)? {
            let (text, mut found) = (document.text(&self.context(&entry.origin))?, Found::default());
            self.begin(entry)?;
            let rest = pieces::read_ahead(self, entry, text, &mut found)?;
            return self.go_on(entry, false, found, |context, sink| dcxml::read(rest, context, sink));
        }
        self.source(entry, format.is_rdf(), |context, sink| crate::read::reader_of(format)(document, context, sink))
    }

    /// Runs a reader between the sink's `begin` and its `end` or `abandon`.
    pub(super) fn source(
        &mut self,
        entry: &Entry,
        is_rdf: bool,
        read: impl FnOnce(&Context<'_>, &mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        self.begin(entry)?;
        self.go_on(entry, is_rdf, Found::default(), read)
    }

    fn begin(&mut self, entry: &Entry) -> Result<()> {
        self.catch_up()?;
        self.tell_sink(|sink| sink.begin(&entry.origin))
    }

    /// Reads the rest of a source that has begun, and in which `found` was found so far.
    fn go_on(
        &mut self,
        entry: &Entry,
        is_rdf: bool,
        mut found: Found,
        read: impl FnOnce(&Context<'_>, &mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        let context = self.context(&entry.origin);
        let outcome = values::inspect(&context, self.sink, |sink| {
            read(&context, &mut Tally::new(sink, context.vocabulary, &mut found))
        });
        if let Err(error) = outcome {
            self.is_stopped = found.has_sink_failed && !matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Limit);
            if self.options.keep_going && !self.is_stopped {
                self.tell_sink(|sink| sink.abandon())?;
            }
            return Err(error);
        }
        let is_kept = found.has_records || found.has_quads || found.is_answer || is_rdf;
        let message = || match &found.why {
            Some(why) => format!("found no Dublin Core: {why}"),
            None => "found no Dublin Core".to_owned(),
        };
        if !is_kept && !entry.is_named {
            self.pass_over(&entry.origin.name)?;
        } else if !is_kept || found.has_records && !found.has_dublin_core {
            self.findings.has_foreign_input = true;
            context.report("no-dublin-core", &entry.origin.name, None, || Diagnostic::warning(message()));
        } else if !found.has_records && !found.has_quads && !found.is_answer {
            context.report("rdf-empty", "", None, || Diagnostic::note("the file holds no statements"));
        } else if found.has_quads && !found.has_dublin_core {
            context.report("rdf-without-dublin-core", "", None, || {
                Diagnostic::note("the file holds RDF, but no Dublin Core")
            });
        }
        self.files += u64::from(is_kept);
        self.tell_sink(|sink| if is_kept { sink.end() } else { sink.abandon() })
    }

    pub(super) fn tell_sink(&mut self, tell: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
        tell(self.sink).inspect_err(|_| self.is_stopped = true)
    }

    /// Reads the files of a folder or an archive, and warns if the user named it and none holds metadata.
    pub(super) fn collection(&mut self, entry: &Entry, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if !entry.is_named {
            return read(self);
        }
        self.catch_up()?;
        let before = self.files;
        read(self)?;
        self.catch_up()?;
        if self.files == before {
            self.findings.has_foreign_input = true;
            self.context(&entry.origin).report("no-dublin-core", &entry.origin.name, None, || {
                Diagnostic::warning("found no Dublin Core in any of its files")
            });
        }
        Ok(())
    }

    pub(super) fn pass_over(&mut self, name: &str) -> Result<()> {
        if self.workers.is_some() {
            return self.defer(Task::PassOver(name.to_owned()));
        }
        self.log
            .report("passed-over", "", || Diagnostic::note("passed over, as not a file of Dublin Core").at(name, None));
        Ok(())
    }

    /// Counts a file or folder that the inputs name more than once.
    pub(super) fn repeat(&mut self, name: &str) -> Result<()> {
        self.catch_up()?;
        self.files += 1;
        self.log.report("input-repeated", "", || {
            Diagnostic::note("already read under this or another name").at(name, None)
        });
        Ok(())
    }
}

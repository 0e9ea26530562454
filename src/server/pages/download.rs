//! Some records of a snapshot, as a file in any format.

use std::io::Write;
use std::sync::Arc;

use axum::http::{HeaderValue, header};

use crate::model::Result;
use crate::reason::ViewOptions;
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::negotiate::Accept;
use crate::server::request::Parameters;
use crate::server::work::Job;
use crate::store::Reader;
use crate::store::id::Id;
use crate::view::{Emitter, Walk};
use crate::write::{self, Destination, WriteOptions};

/// The records that `choose` gives, in a file with this name, in the format and the view that the request asks for.
pub(super) async fn records(
    site: Arc<Site>,
    parameters: Parameters,
    accept: Accept,
    name: &'static str,
    choose: impl FnOnce(&Job, &Reader<'_>, &Parameters) -> Result<Vec<Id>, Failure> + Send + 'static,
) -> Reply {
    let (media_type, format) = accept.graph(&parameters)?;
    let view = ViewOptions { view: parameters.parsed("view")?, ..ViewOptions::default() };
    site.stream(move |job, writer| {
        let options = WriteOptions { format, ..WriteOptions::default() };
        writer.set_type(media_type);
        let file = HeaderValue::try_from(format!("attachment; filename=\"{name}.{}\"", format.extension()));
        writer.headers.extend(file.map(|file| (header::CONTENT_DISPOSITION, file)));
        job.read(|reader| match choose(job, reader, &parameters) {
            Ok(records) => export(job, reader, records, (&options, &view), writer).map(Ok),
            Err(failure) => Ok(Err(failure)),
        })?
    })
    .await
}

pub(super) fn export(
    job: &Job,
    reader: &Reader<'_>,
    records: Vec<Id>,
    (options, view): (&WriteOptions, &ViewOptions),
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let (reasoner, reader) = (job.reasoner(reader)?, reader.again());
    let context = write::Context { options, vocabulary: reasoner.vocabulary(), log: &job.log };
    let mut emitter = Emitter::open(Destination::Stream(out), context, view)?;
    let scratch = job.site.store.embedded("serve")?.database.scratch_for_reading();
    Walk::new(&reader, &reasoner, None, scratch).in_given_order().write(Some(records), &mut emitter, &job.log)?;
    emitter.finish().map(drop)
}

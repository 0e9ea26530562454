//! The IRIs of files. They name sources, so one file must get one IRI however its path is spelled.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, CONTROLS, percent_encode};

use crate::read::Origin;
use crate::syntax::iri::is_iri;

/// What RFC 3986 does not allow in a segment of a path.
const SEGMENT: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'/')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The `file:` IRI of a path, with its symbolic links resolved. The file need not exist any more.
pub(crate) fn file_iri(path: &Path) -> NamedNode {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = absolute.ancestors().find_map(|above| {
        let real: PathBuf = above.canonicalize().ok()?;
        Some(real.join(absolute.strip_prefix(above).ok()?))
    });
    let mut iri = String::from("file://");
    for component in resolved.as_ref().unwrap_or(&absolute).components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            Component::Prefix(drive) => {
                push_segment(&mut iri, drive.as_os_str().to_string_lossy().trim_start_matches(r"\\?\").as_bytes());
            }
            name => push_segment(&mut iri, name.as_os_str().as_encoded_bytes()),
        }
    }
    NamedNode::new_unchecked(iri)
}

/// The IRI of a file in the folder that has the IRI `folder`.
pub(super) fn child_iri(folder: &NamedNode, name: &OsStr) -> NamedNode {
    let mut iri = String::with_capacity(folder.as_str().len() + name.len() + 1);
    iri.push_str(folder.as_str());
    push_segment(&mut iri, name.as_encoded_bytes());
    NamedNode::new_unchecked(iri)
}

fn push_segment(iri: &mut String, name: &[u8]) {
    iri.push('/');
    match name {
        b".." => iri.push_str("%2E%2E"),
        _ => iri.extend(percent_encode(name, SEGMENT)),
    }
}

fn below(iri: &str, path: &str) -> NamedNode {
    let mut iri = iri.to_owned();
    path.split('/').filter(|name| !matches!(*name, "" | ".")).for_each(|name| push_segment(&mut iri, name.as_bytes()));
    NamedNode::new_unchecked(iri)
}

impl Origin {
    pub(super) fn stdin() -> Self {
        Self { name: "standard input".into(), iri: NamedNode::new_unchecked("file:///dev/stdin") }
    }

    pub(super) fn in_memory(name: String) -> Self {
        Self { iri: if is_iri(&name) { NamedNode::new_unchecked(&name) } else { below("file://", &name) }, name }
    }

    /// A member of this archive, named as if the archive were a folder: no file can have that name.
    pub(super) fn member(&self, path: &str) -> Self {
        Self { name: format!("{}/{path}", self.name), iri: below(self.iri.as_str(), path) }
    }
}

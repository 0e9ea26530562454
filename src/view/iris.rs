//! Ids for IRIs, whether the snapshot has them or only the vocabulary does.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::store::Reader;
use crate::store::id::{self, Id};

/// A stored IRI keeps its id. The others are numbered from [`id::FIRST_UNSTORED`], and mean nothing elsewhere.
pub(crate) struct Iris<'t> {
    /// `None` where there is no store.
    pub reader: Option<&'t Reader<'t>>,
    ids: RefCell<FxHashMap<Rc<str>, Id>>,
    unstored: RefCell<Vec<Rc<str>>>,
}

impl<'t> Iris<'t> {
    pub(crate) fn new(reader: Option<&'t Reader<'t>>) -> Self {
        Self { reader, ids: RefCell::default(), unstored: RefCell::default() }
    }

    pub(crate) fn id(&self, iri: &str) -> Id {
        self.known(iri).unwrap_or_else(|| {
            let (iri, mut unstored) = (Rc::<str>::from(iri), self.unstored.borrow_mut());
            let id = self.reader.and_then(|reader| reader.iri(&iri)).unwrap_or_else(|| {
                unstored.push(iri.clone());
                id::id(id::FIRST_UNSTORED + unstored.len() as u64 - 1, id::IRI)
            });
            self.ids.borrow_mut().insert(iri, id);
            id
        })
    }

    /// The id of an IRI that [`Self::id`] has been asked for.
    pub(super) fn known(&self, iri: &str) -> Option<Id> {
        self.ids.borrow().get(iri).copied()
    }

    pub(crate) fn is_stored(id: Id) -> bool {
        id::number(id) < id::FIRST_UNSTORED
    }

    pub(crate) fn text(&self, id: Id) -> Cow<'t, str> {
        match id::number(id).checked_sub(id::FIRST_UNSTORED) {
            Some(position) => self.unstored.borrow().get(position as usize).map_or("", AsRef::as_ref).to_owned().into(),
            None => self.reader.map_or("", |reader| reader.text(id)).into(),
        }
    }
}

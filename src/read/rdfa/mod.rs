//! RDFa 1.1 in HTML. The steps are those of RDFa Core 1.1, section 7.5, with the additions of HTML+RDFa 1.1, section 3.

mod dom;
mod names;
mod output;

use dom::{DOCUMENT, Dom, Id, Node};
use names::Names;
use output::Output;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term};

use super::{Context, Document, Sink};
use crate::model::Result;

pub(super) const USES_VOCABULARY: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#usesVocabulary");
const RDF_HTML: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#HTML";
const STACK_BYTES: usize = 16 << 20;

/// Whether to read the `<meta>` and `<link>` tags that also give a page its own record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Read,
    Skipped,
}

pub(super) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let text = document.whole_text(context)?;
    // RDF may be empty.
    sink.no_records();
    let dom = Dom::parse(&text, 0)?;
    let base = dom.find("base", "href").and_then(|href| context.iri(href.trim(), None).ok());
    let quads = process(&dom, base.as_ref().map_or(context.base(), NamedNode::as_str), Head::Read, context)?;
    quads.iter().try_for_each(|quad| sink.quad(quad.as_ref()))
}

/// The statements of one page, whose base is already settled. `lines_before` counts the line breaks before it.
pub(super) fn quads(text: &str, lines_before: u64, base: &str, head: Head, context: &Context<'_>) -> Result<Vec<Quad>> {
    process(&Dom::parse(text, lines_before)?, base, head, context)
}

fn process(dom: &Dom, base: &str, head: Head, context: &Context<'_>) -> Result<Vec<Quad>> {
    let page = NamedOrBlankNode::from(context.iri(base.split('#').next().unwrap_or(base), None)?);
    let mut processor =
        Processor { dom, context, head, names: Names::new(base, context), out: Output::default(), page };
    let scope = Scope {
        subject: processor.page.clone(),
        object: None,
        hanging: &[],
        lists: processor.out.open_lists(),
        vocabulary: None,
        language: "",
        is_in_head: false,
    };
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || processor.children(DOCUMENT, &scope))?;
    processor.out.finish()
}

struct Processor<'d> {
    dom: &'d Dom,
    context: &'d Context<'d>,
    head: Head,
    names: Names<'d>,
    out: Output,
    page: NamedOrBlankNode,
}

/// The evaluation context.
#[derive(Clone)]
struct Scope<'s> {
    subject: NamedOrBlankNode,
    /// `None` above the root element.
    object: Option<NamedOrBlankNode>,
    /// The incomplete triples.
    hanging: &'s [(Direction, NamedNode)],
    /// The list mapping, by its place in [`Output`].
    lists: usize,
    vocabulary: Option<NamedNode>,
    language: &'s str,
    is_in_head: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Reverse,
    InList,
}

/// What steps 5 and 6 establish.
struct Resources {
    subject: NamedOrBlankNode,
    object: Option<NamedOrBlankNode>,
    typed: Option<NamedOrBlankNode>,
    /// What `resource`, `href` or `src` names.
    target: Option<NamedOrBlankNode>,
    is_skipped: bool,
}

impl<'d> Processor<'d> {
    fn children(&mut self, id: Id, scope: &Scope<'_>) -> Result<()> {
        let dom = self.dom;
        for &child in dom[id].children.iter().filter(|child| dom[**child].name.is_some()) {
            let element = &dom[child];
            let is_own_tag = element.is("meta") && scope.is_in_head
                || element.is("link") && (scope.is_in_head || scope.object.as_ref() == Some(&self.page));
            if self.head == Head::Skipped && is_own_tag && element.attribute("about").is_none() {
                continue;
            }
            let declared = self.names.enter(element);
            self.names.line = Some(element.line);
            self.element(child, scope).map_err(|error| error.at(element.line, None))?;
            self.names.leave(&declared);
        }
        Ok(())
    }

    fn element(&mut self, id: Id, outer: &Scope<'_>) -> Result<()> {
        let element = &self.dom[id];
        let mut scope = Scope { is_in_head: outer.is_in_head || element.is("head"), ..outer.clone() };
        if let Some(vocabulary) = element.attribute("vocab") {
            scope.vocabulary =
                Some(vocabulary).filter(|iri| !iri.trim().is_empty()).and_then(|iri| self.names.iri(iri));
            if let Some(vocabulary) = scope.vocabulary.clone() {
                self.out.push(&self.page, USES_VOCABULARY.into(), vocabulary.into())?;
            }
        }
        scope.language = element.attribute("xml:lang").or(element.attribute("lang")).unwrap_or(outer.language);
        // Beside `property`, only a CURIE or an IRI counts in `rel` and `rev`.
        let has_property = element.attribute("property").is_some();
        let words = |name| {
            let words = element.attribute(name)?.split_ascii_whitespace();
            let is_link = has_property && name != "property" && name != "typeof";
            let words: Vec<_> = words.filter(|word| !is_link || word.contains(':')).collect();
            let terms = words.iter().filter_map(|word| self.names.term(word, scope.vocabulary.as_ref()));
            (!is_link || !words.is_empty()).then(|| terms.collect::<Vec<_>>())
        };
        let [rel, rev, properties, types] = ["rel", "rev", "property", "typeof"].map(words);
        let is_link = rel.is_some() || rev.is_some();
        let Resources { subject, mut object, typed, target, is_skipped } = self.resources(element, is_link, outer);

        for (typed, class) in typed.iter().flat_map(|typed| types.iter().flatten().map(move |class| (typed, class))) {
            self.out.push(typed, rdf::TYPE.into(), class.clone().into())?;
        }
        let has_own_lists = Some(&subject) != outer.object.as_ref();
        if has_own_lists {
            scope.lists = self.out.open_lists();
        }
        let forward = if element.attribute("inlist").is_some() { Direction::InList } else { Direction::Forward };
        let links = rel.into_iter().flatten().map(|property| (forward, property));
        let mut hanging: Vec<_> = links.chain(rev.into_iter().flatten().map(|own| (Direction::Reverse, own))).collect();
        if let Some(object) = &object {
            hanging.drain(..).try_for_each(|link| self.link(&subject, &link, object.clone().into(), scope.lists))?;
        } else if !hanging.is_empty() {
            object = Some(self.out.blank_node());
            let lists = hanging.iter().filter(|(direction, _)| *direction == Direction::InList);
            lists.for_each(|(_, property)| self.out.start_list(scope.lists, property));
        }
        if let Some(properties) = properties.filter(|properties| !properties.is_empty()) {
            let resource = target.filter(|_| !is_link).or(typed.filter(|_| element.attribute("about").is_none()));
            let value = self.value(id, resource, &scope);
            for property in properties {
                self.link(&subject, &(forward, property), value.clone(), scope.lists)?;
            }
        }
        if is_skipped {
            return self.children(id, &scope);
        }
        for link in outer.hanging {
            self.link(&outer.subject, link, subject.clone().into(), outer.lists)?;
        }
        let object = Some(object.unwrap_or_else(|| subject.clone()));
        self.children(id, &Scope { subject: subject.clone(), object, hanging: &hanging, ..scope })?;
        if has_own_lists { self.out.close_lists(&subject) } else { Ok(()) }
    }

    /// Steps 5 and 6.
    fn resources(&mut self, element: &Node, is_link: bool, outer: &Scope<'_>) -> Resources {
        let has = |name| element.attribute(name).is_some();
        let is_used =
            is_link || has("property") || has("typeof") || !outer.hanging.is_empty() || !element.children.is_empty();
        let link = |name| element.attribute(name).filter(|_| is_used).and_then(|iri| Some(self.names.iri(iri)?.into()));
        let resource = |name| element.attribute(name).and_then(|text| self.names.resource(text));
        let about = resource("about");
        let target = resource("resource").or_else(|| link("href")).or_else(|| link("src"));
        let own = about.clone().or_else(|| outer.object.is_none().then(|| self.page.clone()));
        let inherited = || outer.object.clone().unwrap_or_else(|| outer.subject.clone());
        let (mut object, mut typed, mut is_skipped) = (None, None, false);
        let subject = if is_link {
            object = target.clone();
            if has("typeof") {
                typed = about.or_else(|| Some(object.get_or_insert_with(|| self.out.blank_node()).clone()));
            }
            own.unwrap_or_else(inherited)
        } else if has("property") && !has("content") && !has("datatype") {
            if has("typeof") {
                typed = own.clone().or(target.clone()).or_else(|| Some(self.out.blank_node()));
                object.clone_from(&typed);
            }
            own.unwrap_or_else(inherited)
        } else {
            let named = about.or(target.clone()).or(own);
            let named = named.or_else(|| (element.is("head") || element.is("body")).then(inherited));
            let named = named.or_else(|| has("typeof").then(|| self.out.blank_node()));
            is_skipped = named.is_none() && !has("property");
            typed = named.clone().filter(|_| has("typeof"));
            named.unwrap_or_else(inherited)
        };
        Resources { subject, object, typed, target, is_skipped }
    }

    /// Step 11. `resource` is the value unless an attribute asks for a literal.
    fn value(&self, id: Id, resource: Option<NamedOrBlankNode>, scope: &Scope<'_>) -> Term {
        let element = &self.dom[id];
        let written = element.attribute("datatype").map(str::trim);
        let datatype = written.and_then(|word| self.names.term(word, scope.vocabulary.as_ref()));
        let datatype = datatype.filter(|datatype| *datatype != rdf::LANG_STRING);
        let (content, time) = (element.attribute("content"), element.attribute("datetime"));
        let mut text = String::new();
        match (&datatype, content.or(time), resource) {
            (Some(datatype), ..) if *datatype == rdf::XML_LITERAL => {
                self.dom.write_markup(id, &self.names.declarations(), &mut text);
            }
            (Some(datatype), ..) if datatype.as_str() == RDF_HTML => self.dom.write_markup(id, "", &mut text),
            (_, Some(given), _) => text.push_str(given),
            (_, None, Some(resource)) if written.is_none() => return resource.into(),
            _ => self.dom.write_text(id, &mut text),
        }
        let is_time = written.is_none() && content.is_none() && (time.is_some() || element.is("time"));
        match datatype.or_else(|| output::time_type(&text).filter(|_| is_time).map(Into::into)) {
            Some(datatype) => Literal::new_typed_literal(text, datatype).into(),
            None => self.context.literal(text, Some(scope.language), Some(element.line)).into(),
        }
    }

    fn link(&mut self, from: &NamedOrBlankNode, link: &(Direction, NamedNode), to: Term, lists: usize) -> Result<()> {
        match link {
            (Direction::Forward, property) => self.out.push(from, property.clone(), to),
            (Direction::InList, property) => self.out.push_in_list(lists, property, to),
            (Direction::Reverse, property) => match NamedOrBlankNode::try_from(to) {
                Ok(to) => self.out.push(&to, property.clone(), from.clone().into()),
                Err(_) => Ok(()),
            },
        }
    }
}

//! A page as a tree of elements, built by html5ever as a browser would build it.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::LazyLock;

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::{StrTendril, TendrilSink};
use html5ever::{Attribute, LocalName, ParseOpts, QualName, parse_document};
use regex::{Captures, Regex};

use crate::model::{Error, Result, limits};

/// Levels of elements. Pages leave tags open, so they nest deeper than data does; browsers stop here too.
const NESTING: usize = 4 * limits::NESTING;
const NODES: usize = 2 * limits::RECORD_STATEMENTS;
/// The limits are checked after this many bytes.
const CHUNK_BYTES: usize = 2048;
const VOID: &str = "area base br col embed hr img input link meta param source track wbr";

pub(super) type Id = usize;
pub(super) const DOCUMENT: Id = 0;

pub(super) struct Dom(Vec<Node>);

#[derive(Default)]
pub(super) struct Node {
    /// `None` for text, comments and the document.
    pub name: Option<LocalName>,
    pub attributes: Vec<(String, StrTendril)>,
    pub text: StrTendril,
    pub children: Vec<Id>,
    pub line: u64,
    parent: Id,
    depth: usize,
}

impl Dom {
    /// `lines_before` counts the line breaks before the text in its file.
    pub(super) fn parse(text: &str, lines_before: u64) -> Result<Self> {
        let text = with_end_tags(text);
        let builder = Builder {
            nodes: RefCell::new(vec![Node::default()]),
            line: Cell::new(1),
            deepest: Cell::new(0),
            lines_before,
        };
        let (mut parser, mut rest) = (parse_document(builder, ParseOpts::default()), &*text);
        while !rest.is_empty() {
            let chunk;
            (chunk, rest) = rest.split_at(rest.ceil_char_boundary(CHUNK_BYTES));
            parser.process(chunk.into());
            let builder = &parser.tokenizer.sink.sink;
            let line = lines_before + builder.line.get();
            if builder.deepest.get() > NESTING {
                return Err(too_deep().at(line, None));
            } else if builder.nodes.borrow().len() > NODES {
                return Err(Error::limit("the size of a page with RDFa", format_args!("{NODES} nodes")).at(line, None));
            }
        }
        let dom = parser.finish();
        // Misnested tags move whole subtrees, so only now is the depth certain.
        let mut level = vec![DOCUMENT];
        for _ in 0..=NESTING {
            level = level.iter().flat_map(|id| &dom[*id].children).copied().collect();
        }
        if level.is_empty() { Ok(dom) } else { Err(too_deep()) }
    }

    /// The first element of a name, in the order of the text.
    pub(super) fn find(&self, name: &str, attribute: &str) -> Option<&str> {
        self.0.iter().filter(|node| node.is(name)).find_map(|node| node.attribute(attribute))
    }

    pub(super) fn write_text(&self, id: Id, out: &mut String) {
        out.push_str(&self[id].text);
        self[id].children.iter().for_each(|child| self.write_text(*child, out));
    }

    /// The content of an element as markup. `declarations` go in the start tag of each of its children.
    pub(super) fn write_markup(&self, id: Id, declarations: &str, out: &mut String) {
        let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        for &child in &self[id].children {
            let Some(name) = &self[child].name else {
                out.push_str(&escaped(&self[child].text));
                continue;
            };
            out.extend(["<", name]);
            let own =
                |declaration: &&str| self[child].attribute(declaration.split('=').next().unwrap_or_default()).is_none();
            declarations.split_whitespace().filter(own).for_each(|declaration| out.extend([" ", declaration]));
            for (name, value) in &self[child].attributes {
                out.extend([" ", name, "=\"", &escaped(value).replace('"', "&quot;"), "\""]);
            }
            out.push('>');
            self.write_markup(child, "", out);
            out.extend(["</", name, ">"]);
        }
    }
}

fn too_deep() -> Error {
    Error::limit("the nesting of a page with RDFa", format_args!("{NESTING} levels"))
}

/// XHTML closes any element with `/>`, where HTML would leave it open around the rest of its parent.
fn with_end_tags(text: &str) -> Cow<'_, str> {
    static EMPTY_TAG: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r#"<([A-Za-z][A-Za-z0-9:]*)((?:\s(?:[^<>"']|"[^"<]*"|'[^'<]*')*)?)/>"#).ok());
    let head = &text[..text.floor_char_boundary(2048)];
    match &*EMPTY_TAG {
        Some(pattern) if head.trim_start().starts_with("<?xml") || head.contains("DTD XHTML") => {
            pattern.replace_all(text, |tag: &Captures<'_>| match VOID.split(' ').any(|void| void == &tag[1]) {
                true => tag[0].to_owned(),
                false => format!("<{0}{1}></{0}>", &tag[1], &tag[2]),
            })
        }
        _ => text.into(),
    }
}

impl std::ops::Index<Id> for Dom {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.0[id]
    }
}

impl Node {
    pub(super) fn is(&self, name: &str) -> bool {
        self.name.as_deref() == Some(name)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| &**value)
    }
}

struct Builder {
    nodes: RefCell<Vec<Node>>,
    line: Cell<u64>,
    lines_before: u64,
    deepest: Cell<usize>,
}

#[derive(Clone)]
struct Handle(Id, Rc<QualName>);

impl Builder {
    fn add(&self, node: Node) -> Id {
        self.nodes.borrow_mut().push(Node { line: self.lines_before + self.line.get(), ..node });
        self.nodes.borrow().len() - 1
    }

    fn nameless(id: Id) -> Handle {
        Handle(id, Rc::new(QualName::new(None, "".into(), "".into())))
    }

    /// Puts a child before `sibling`, or else last.
    fn insert(&self, parent: Id, sibling: Option<Id>, child: NodeOrText<Handle>) {
        let child = match child {
            NodeOrText::AppendNode(child) => {
                self.remove_from_parent(&child);
                child.0
            }
            NodeOrText::AppendText(text) => self.add(Node { text, ..Node::default() }),
        };
        let nodes = &mut *self.nodes.borrow_mut();
        (nodes[child].parent, nodes[child].depth) = (parent, nodes[parent].depth + 1);
        self.deepest.set(self.deepest.get().max(nodes[child].depth));
        let children = &mut nodes[parent].children;
        let place = sibling.and_then(|sibling| children.iter().rposition(|own| *own == sibling));
        children.insert(place.unwrap_or(children.len()), child);
    }
}

fn named(attribute: Attribute) -> (String, StrTendril) {
    let QualName { prefix, local, .. } = attribute.name;
    let prefix = prefix.filter(|prefix| !prefix.is_empty());
    (prefix.map_or_else(|| local.to_string(), |prefix| format!("{prefix}:{local}")), attribute.value)
}

impl TreeSink for Builder {
    type Handle = Handle;
    type Output = Dom;
    type ElemName<'a> = &'a QualName;

    fn finish(self) -> Dom {
        Dom(self.nodes.into_inner())
    }

    fn get_document(&self) -> Handle {
        Self::nameless(DOCUMENT)
    }

    fn elem_name<'a>(&'a self, target: &'a Handle) -> &'a QualName {
        &target.1
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, _: ElementFlags) -> Handle {
        let attributes = attributes.into_iter().map(named).collect();
        Handle(self.add(Node { name: Some(name.local.clone()), attributes, ..Node::default() }), Rc::new(name))
    }

    fn create_comment(&self, _: StrTendril) -> Handle {
        Self::nameless(self.add(Node::default()))
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> Handle {
        Self::nameless(self.add(Node::default()))
    }

    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        self.insert(parent.0, None, child);
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        let parent = self.nodes.borrow()[sibling.0].parent;
        self.insert(parent, Some(sibling.0), child);
    }

    fn append_based_on_parent_node(&self, element: &Handle, previous: &Handle, child: NodeOrText<Handle>) {
        let has_parent = self.nodes.borrow()[element.0].depth > 0;
        if has_parent { self.append_before_sibling(element, child) } else { self.append(previous, child) }
    }

    fn remove_from_parent(&self, target: &Handle) {
        let nodes = &mut *self.nodes.borrow_mut();
        if std::mem::take(&mut nodes[target.0].depth) > 0 {
            let parent = nodes[target.0].parent;
            if let Some(place) = nodes[parent].children.iter().rposition(|own| *own == target.0) {
                nodes[parent].children.remove(place);
            }
        }
    }

    fn reparent_children(&self, node: &Handle, parent: &Handle) {
        let nodes = &mut *self.nodes.borrow_mut();
        let children = std::mem::take(&mut nodes[node.0].children);
        children.iter().for_each(|child| nodes[*child].parent = parent.0);
        nodes[parent.0].children.extend(children);
    }

    fn add_attrs_if_missing(&self, target: &Handle, attributes: Vec<Attribute>) {
        let node = &mut self.nodes.borrow_mut()[target.0];
        for (name, value) in attributes.into_iter().map(named) {
            if node.attributes.len() < limits::XML_ATTRIBUTES && node.attribute(&name).is_none() {
                node.attributes.push((name, value));
            }
        }
    }

    /// What a template holds is no part of the page, so it hangs from no parent.
    fn get_template_contents(&self, template: &Handle) -> Handle {
        let depth = self.nodes.borrow()[template.0].depth;
        Self::nameless(self.add(Node { depth, ..Node::default() }))
    }

    fn same_node(&self, one: &Handle, other: &Handle) -> bool {
        one.0 == other.0
    }

    fn set_current_line(&self, line: u64) {
        self.line.set(line);
    }

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    fn set_quirks_mode(&self, _: QuirksMode) {}
}

// Highlighting and completion for the query page, which works without them.
// The textarea stays the editor. Its text is transparent, and a coloured copy lies behind it.
"use strict";

const area = document.querySelector("form.query textarea");
const NAME = String.raw`[\p{L}\p{N}_-]`;
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>#.*)`,
    String.raw`(?<iri><[^<>"{}|^\x60\\\s]*>)`,
    String.raw`(?<string>"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?)(?:@[\w-]+)?`,
    String.raw`(?<variable>[?$][\p{L}\p{N}_]+)`,
    String.raw`(?<term>(?:[\p{L}_]${NAME}*)?:(?:${NAME}|\.+(?=${NAME}))*)`,
    String.raw`(?<numeral>\d+(?:\.\d+)?)`,
    String.raw`(?<word>\p{L}${NAME}*)`,
  ].join("|"),
  "gu",
);
const KEYWORDS = new Set(
  `a abs as asc ask avg base bind bnode bound by ceil coalesce concat construct contains count datatype day desc
  describe distinct encode_for_uri exists false filter floor from graph group group_concat having hours if in iri
  isblank isiri isliteral isnumeric isuri lang langmatches lateral lcase limit max md5 min minus minutes month named
  not now offset optional order prefix rand reduced regex replace round sameterm sample seconds select separator
  service sha1 sha256 sha384 sha512 silent str strafter strbefore strdt strends strlang strlen strstarts struuid substr
  sum timezone true tz ucase undef union uri uuid values where year`.split(/\s+/),
);
const OFFERED = 12;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const copy = element("pre", "copy");
const list = element("ul", "completions");
const editor = element("div", "editor");
let known = { prefixes: {}, terms: [] };
// What the list shows: the start of the text that a choice replaces, the choices, and the selected one.
let offer = null;

function tokens() {
  return [...area.value.matchAll(TOKEN)].map((match) => {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    return { kind, text: match[0], start: match.index, end: match.index + match[0].length };
  });
}

// Colours the text, and returns the piece of the copy that starts at `anchor`.
function paint(anchor) {
  const pieces = document.createDocumentFragment();
  let [done, anchored] = [0, null];
  for (const { kind, text, start, end } of tokens()) {
    const piece = element("span", kind === "word" && KEYWORDS.has(text.toLowerCase()) ? "keyword" : kind, text);
    pieces.append(area.value.slice(done, start), piece);
    anchored = start === anchor ? piece : anchored;
    done = end;
  }
  copy.replaceChildren(pieces, `${area.value.slice(done)}\n\n`);
  follow();
  return anchored;
}

function follow() {
  copy.style.translate = `${-area.scrollLeft}px ${-area.scrollTop}px`;
}

// The choices for the token that ends at the caret, each with a note.
function choices(token, all) {
  const declared = area.value.matchAll(/PREFIX\s+([^\s:]*):\s*<([^<>\s]*)>/gi);
  const prefixes = new Map([...Object.entries(known.prefixes), ...[...declared].map((it) => [it[1], it[2]])]);
  const typed = token.text.toLowerCase();
  if (token.kind === "variable") {
    const others = all.filter((other) => other.kind === "variable" && other !== token).map((other) => other.text);
    return [...new Set(others)].filter((name) => name.startsWith(token.text)).sort().map((name) => [name, ""]);
  }
  if (token.kind !== "word" && token.kind !== "term") return [];
  if (token.kind === "word" && (typed.length < 2 || KEYWORDS.has(typed))) return [];
  const isDeclaring = /PREFIX\s+$/i.test(area.value.slice(0, token.start));
  if (token.kind === "word" || isDeclaring) {
    const matching = [...prefixes].filter(([prefix]) => `${prefix}:`.startsWith(typed));
    return matching.map(([prefix, iri]) => (isDeclaring ? [`${prefix}: <${iri}>`, ""] : [`${prefix}:`, iri]));
  }
  const [prefix, local] = [token.text.split(":")[0], typed.split(":")[1]];
  const namespace = prefixes.get(prefix);
  if (namespace === undefined) return [];
  const ranked = [];
  for (const [iri, label, count] of known.terms) {
    const name = iri.slice(namespace.length);
    if (!iri.startsWith(namespace) || !/^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(name)) continue;
    const tests = [`${prefix}:${name}` === token.text, name.toLowerCase().startsWith(local), label.toLowerCase().startsWith(local)];
    const note = count > 0 ? `${label} · ${count.toLocaleString("en")}`.replace(/^ · /, "") : label;
    if (tests.includes(true)) ranked.push({ rank: tests.indexOf(true), count, choice: [`${prefix}:${name}`, note] });
  }
  return ranked.sort((a, b) => a.rank - b.rank || b.count - a.count).map(({ choice }) => choice);
}

function complete() {
  const all = tokens();
  const token = all.find(({ end }) => end === area.selectionEnd && end === area.selectionStart);
  const found = token ? choices(token, all).slice(0, OFFERED) : [];
  const anchor = paint(token?.start);
  if (found.length === 0 || (found.length === 1 && found[0][0] === token.text)) return close();
  offer = { start: token.start, typed: token.text, choices: found, selected: 0 };
  list.replaceChildren(
    ...found.map(([text, note], place) => {
      const item = element("li", "", element("code", "", text), element("span", "quiet", note));
      Object.assign(item, { id: `completion-${place}`, role: "option" });
      item.addEventListener("mousedown", (event) => {
        event.preventDefault();
        accept(place);
      });
      return item;
    }),
  );
  list.hidden = false;
  const [box, at] = [editor.getBoundingClientRect(), anchor.getBoundingClientRect()];
  list.style.top = `${at.bottom - box.top + 4}px`;
  list.style.left = "0";
  list.style.left = `${Math.max(0, Math.min(at.left - box.left, box.width - list.offsetWidth))}px`;
  select(0);
}

function select(place) {
  offer.selected = (place + offer.choices.length) % offer.choices.length;
  [...list.children].forEach((item, each) => (item.ariaSelected = each === offer.selected));
  area.setAttribute("aria-activedescendant", `completion-${offer.selected}`);
}

function accept(place) {
  const text = offer.choices[place][0];
  area.setSelectionRange(offer.start, area.selectionEnd);
  // Only this way of inserting text can be undone.
  if (!document.execCommand("insertText", false, text)) area.setRangeText(text, offer.start, area.selectionEnd, "end");
  complete();
  if (!text.endsWith(":")) close();
}

function close() {
  offer = null;
  list.hidden = true;
  area.removeAttribute("aria-activedescendant");
}

area.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  const isAccepting = ["Enter", "Tab"].includes(event.key) && !event.shiftKey;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) area.form.requestSubmit();
  else if (event.key === " " && event.ctrlKey) complete();
  else if (!offer) return;
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") select(offer.selected + (event.key === "ArrowUp" ? -1 : 1));
  else if (isAccepting && offer.choices[offer.selected][0] !== offer.typed) accept(offer.selected);
  else return close();
  event.preventDefault();
});
area.addEventListener("input", complete);
area.addEventListener("scroll", follow);
for (const type of ["blur", "mousedown"]) area.addEventListener(type, close);
window.addEventListener("pageshow", () => paint());

Object.assign(list, { id: "completions", role: "listbox", ariaLabel: "Completions", hidden: true });
copy.ariaHidden = true;
area.ariaAutoComplete = "list";
area.setAttribute("aria-controls", list.id);
area.replaceWith(editor);
editor.append(element("div", "behind", copy), area, list);
document.querySelector("form.query .keys").hidden = false;
paint();
fetch("query-terms.json")
  .then((response) => (response.ok ? response.json() : known))
  .then((terms) => {
    known = terms;
    editor.dataset.terms = known.terms.length;
  });

//! Finds an engine's own words in the body of an error, which the protocol leaves free in form.

use serde_json::Value;

/// Where engines put the cause in JSON, the likeliest first: QLever, Neptune, most others, and RFC 9457.
const KEYS: [&str; 7] = ["exception", "detailedMessage", "message", "detail", "error", "errors", "title"];

/// On one line.
pub(super) fn gist(body: &str) -> String {
    let body = body.trim();
    let text = match serde_json::from_str::<Value>(body) {
        Ok(json) => cause(&json).unwrap_or(body).to_owned(),
        Err(_) if body.starts_with('<') => {
            let page = body.split_once("<body").map_or(body, |(_, page)| page);
            page.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect::<Vec<_>>().join(" ")
        }
        Err(_) => of_text(body).to_owned(),
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn cause(json: &Value) -> Option<&str> {
    match json {
        Value::String(text) => Some(text),
        Value::Array(items) => items.iter().find_map(cause),
        _ => KEYS.iter().find_map(|key| cause(json.get(key)?)),
    }
}

/// Blazegraph quotes the request and then gives a Java stack trace. Others start with the cause, or with a heading.
fn of_text(body: &str) -> &str {
    let innermost = body.lines().rev().find_map(|line| line.strip_prefix("Caused by: "));
    let thrown = || body.lines().find(|line| line.split(' ').next().is_some_and(|word| word.ends_with("Exception:")));
    let first = body.lines().next().filter(|line| !line.trim_end().ends_with(':'));
    innermost.or_else(thrown).or(first).unwrap_or(body)
}

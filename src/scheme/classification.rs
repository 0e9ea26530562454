//! The notation of DDC, UDC and LCC. Whether a class exists is for the schedules to say, which are not ours to ship.

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// Three digits and any decimals. Segmentation marks (`/`, `'`) and a book number after a space are allowed.
pub(super) fn check_ddc(text: &str) -> Result<(), String> {
    let number = text.split(' ').next().unwrap_or_default();
    let (class, decimals) = number.split_once('.').unwrap_or((number, "0"));
    let class = class.trim_end_matches(['/', '\'']);
    let has_decimals = decimals.ends_with(is_digit) && decimals.chars().all(|c| is_digit(c) || matches!(c, '/' | '\''));
    if class.len() == 3 && class.chars().all(is_digit) && has_decimals {
        return Ok(());
    }
    Err("it should be three digits and any decimals, as in 020 or 025.316".into())
}

/// Numbers joined by the connecting signs, with auxiliaries in brackets or quotes, and perhaps a name in words.
pub(super) fn check_udc(text: &str) -> Result<(), String> {
    if !text.trim_start_matches(['(', '[', '"', '=', '-']).starts_with(is_digit) {
        return Err("it should start with a number or an auxiliary, as in 821.111 or (410)".into());
    }
    let mut awaited = Vec::new();
    for c in text.chars() {
        match c {
            _ if awaited.last() == Some(&c) => drop(awaited.pop()),
            '(' => awaited.push(')'),
            '[' => awaited.push(']'),
            '"' => awaited.push('"'),
            ')' | ']' => return Err(format!("its {c} closes nothing")),
            _ if c.is_alphanumeric() || " .,+/:=-'`*".contains(c) => {}
            _ => return Err(format!("{c:?} is not a sign of the notation")),
        }
    }
    match awaited.last() {
        Some(c) => Err(format!("a closing {c} is missing")),
        None if text.ends_with(['+', '/', ':', '=', '-']) => Err("it ends with a connecting sign".into()),
        None => Ok(()),
    }
}

/// One to three capitals, then perhaps a number or a range, Cutter numbers and a date.
pub(super) fn check_lcc(text: &str) -> Result<(), String> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let number = rest.trim_start();
    let digits = number.chars().take_while(|c| is_digit(*c)).count();
    let is_shaped = (1..=3).contains(&(text.len() - rest.len()))
        && (number.is_empty() || (1..=4).contains(&digits))
        && number.chars().all(|c| c.is_ascii_alphanumeric() || " .,-()".contains(c));
    match text.chars().next() {
        Some(class @ ('I' | 'O' | 'W' | 'X' | 'Y')) if is_shaped => Err(format!("there is no class {class}")),
        _ if is_shaped => Ok(()),
        _ => Err("it should be one to three capitals and a number, as in QA76.73".into()),
    }
}

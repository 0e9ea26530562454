//! The proleptic Gregorian calendar, for years of any size: EDTF goes far past the ±9999 of the date crates.

/// Days in 400 years, after which the calendar repeats.
const CYCLE: i64 = 146_097;
pub(super) const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub(super) const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

pub(super) fn is_leap(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

pub(super) fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(is_leap(year)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Days from 0000-01-01 to the first of January of `year`.
fn days_before(year: i64) -> i64 {
    year * 365 + (year + 3).div_euclid(4) - (year + 99).div_euclid(100) + (year + 399).div_euclid(400)
}

/// Days since 0000-01-01. `month` may lie outside 1 to 12, and then counts into other years.
pub(super) fn day_number(year: i64, month: i64, day: u8) -> i64 {
    let year = year + (month - 1).div_euclid(12);
    let whole_months = (month - 1).rem_euclid(12) as u8;
    let in_year: i64 = (1..=whole_months).map(|month| i64::from(days_in_month(year, month))).sum();
    days_before(year) + in_year + i64::from(day) - 1
}

/// The year, month and day of a [`day_number`].
pub(super) fn civil(number: i64) -> (i64, u8, u8) {
    let mut year = number.div_euclid(CYCLE) * 400 + number.rem_euclid(CYCLE) / 366;
    while days_before(year + 1) <= number {
        year += 1;
    }
    let (mut month, mut rest) = (1, number - days_before(year));
    while rest >= i64::from(days_in_month(year, month)) {
        rest -= i64::from(days_in_month(year, month));
        month += 1;
    }
    (year, month, rest as u8 + 1)
}

/// The [`day_number`] of the Monday of an ISO week. Week 1 holds 4 January, and 0000-01-01 was a Saturday.
pub(super) fn monday(year: i64, week: u8) -> i64 {
    let fourth = day_number(year, 1, 4);
    fourth - (fourth + 5).rem_euclid(7) + (i64::from(week) - 1) * 7
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_and_weeks_agree_with_jiff() {
        let origin = jiff::civil::date(0, 1, 1);
        for number in (-3_000_000..3_000_000).step_by(997) {
            let date = origin + jiff::Span::new().days(number);
            assert_eq!(civil(number), (date.year().into(), date.month() as u8, date.day() as u8));
            assert_eq!(day_number(date.year().into(), date.month().into(), date.day() as u8), number);
            let week = date.iso_week_date();
            let weekday = i64::from(week.weekday().to_monday_zero_offset());
            assert_eq!(monday(week.year().into(), week.week() as u8) + weekday, number);
        }
    }
}

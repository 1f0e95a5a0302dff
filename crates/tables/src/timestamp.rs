//! Dates and times of day, as loggers, agencies and spreadsheets write them.

use std::ops::RangeInclusive;

use chrono::{Datelike, Month, NaiveDate};

pub(super) const DAY: f64 = 86_400.0;
/// A year of two digits is in the 1900s from here on, as in POSIX.
const CENTURY_PIVOT: u32 = 69;
/// Only with such a year is a run of digits, like 20240301, taken for a date.
const COMPACT_YEARS: RangeInclusive<u32> = 1850..=2100;

/// The order of the parts of a date that does not show it, such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 31/12/24
    DayMonthYear,
    /// 12/31/24
    MonthDayYear,
    /// 24/12/31
    YearMonthDay,
}

impl DateOrder {
    /// Every order.
    pub const ALL: [Self; 3] = [Self::DayMonthYear, Self::MonthDayYear, Self::YearMonthDay];
    /// As a case names them, in the same order.
    pub const NAMES: [&str; 3] = ["dmy", "mdy", "ymd"];
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timestamp {
    /// Days since the start of the common era.
    pub day: Option<i32>,
    /// Since midnight.
    pub seconds: Option<f64>,
    /// Seconds ahead of UTC.
    pub zone: Option<f64>,
}

impl Timestamp {
    /// Without `order`, only a date that shows its order is read.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Option<Self> {
        let Some(colon) = text.find(':') else {
            return Some(Self { day: Some(date(text, order)?), seconds: None, zone: None });
        };
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let (seconds, zone) = clock(&text[before.len()..])?;
        let date_text = before.trim_end_matches([' ', 'T', '_', ',']);
        let day = if date_text.is_empty() { None } else { Some(date(date_text, order)?) };
        Some(Self { day, seconds: Some(seconds), zone })
    }

    /// In whichever order of the date reads it.
    pub fn parse_any(text: &str) -> Option<Self> {
        DateOrder::ALL.into_iter().find_map(|order| Self::parse(text, Some(order)))
    }

    /// From the year, the month, the day, and as many as are given of the hour, the minute and the second.
    pub fn from_parts(parts: &[&str]) -> Option<Self> {
        let [year_text, month_text, day_text, time @ ..] = parts else { return None };
        let day = day_number(year(year_text)?, month(month_text)?, day_text.parse().ok()?)?;
        Some(Self { day: Some(day), seconds: Some(seconds_of(time).filter(|&s| s <= DAY)?), zone: None })
    }

    /// From digits with nothing between them, `YYYYMMDD[hh[mm[ss]]]`, or with a `T` or a space before the hour.
    pub fn from_compact(text: &str) -> Option<Self> {
        let (date, time) = text.split_at_checked(8)?;
        let time = time.strip_prefix(['T', ' ']).unwrap_or(time).trim_end_matches('Z');
        let is_digits = date.bytes().chain(time.bytes()).all(|byte| byte.is_ascii_digit());
        if !is_digits
            || ![0, 2, 4, 6].contains(&time.len())
            || !COMPACT_YEARS.contains(&date[..4].parse().ok()?)
        {
            return None;
        }
        let mut parts = vec![&date[..4], &date[4..6], &date[6..]];
        parts.extend((0..time.len()).step_by(2).map(|start| &time[start..start + 2]));
        Self::from_parts(&parts)
    }

    /// The seconds since `origin`. Where this lacks a date or a zone, it has those of `origin`.
    pub fn since(&self, origin: &Self) -> f64 {
        let days = self.day.zip(origin.day).map_or(0, |(day, first)| day - first);
        let zones = self.zone.map_or(0.0, |zone| zone - origin.zone.unwrap_or(0.0));
        f64::from(days) * DAY - zones + (self.seconds.unwrap_or(0.0) - origin.seconds.unwrap_or(0.0))
    }
}

fn date(text: &str, order: Option<DateOrder>) -> Option<i32> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [a, b, c] = match [parts.next(), parts.next(), parts.next(), parts.next()] {
        [Some(a), Some(b), Some(c), None] => [a, b, c],
        [Some(digits), None, ..] if digits.len() == 8 => return Timestamp::from_compact(digits)?.day,
        _ => return None,
    };
    let is_name = |part: &str| part.starts_with(char::is_alphabetic);
    let has_mark = |mark: char| text.matches(mark).count() == 2;
    // Three numbers with other marks between them, as in "1,5 10", are cells that were split wrongly.
    if !(is_name(a) || is_name(b) || ['-', '/', '.'].into_iter().any(has_mark) && !text.contains([' ', ',']))
    {
        return None;
    }
    let order = match order {
        _ if is_name(a) => DateOrder::MonthDayYear,
        _ if a.len() == 4 => DateOrder::YearMonthDay,
        None if is_name(b) || has_mark('.') => DateOrder::DayMonthYear,
        Some(DateOrder::MonthDayYear) if is_name(b) => DateOrder::DayMonthYear,
        order => order?,
    };
    let [year_text, month_text, day_text] = match order {
        DateOrder::DayMonthYear => [c, b, a],
        DateOrder::MonthDayYear => [c, a, b],
        DateOrder::YearMonthDay => [a, b, c],
    };
    day_number(year(year_text)?, month(month_text)?, day_text.parse().ok()?)
}

fn year(text: &str) -> Option<u32> {
    match (text.len(), text.parse().ok()?) {
        (4, year) => Some(year),
        (2, year @ CENTURY_PIVOT..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        _ => None,
    }
}

fn month(text: &str) -> Option<u32> {
    text.parse().ok().or_else(|| Some(text.parse::<Month>().ok()?.number_from_month()))
}

fn day_number(year: u32, month: u32, day: u32) -> Option<i32> {
    Some(NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?.num_days_from_ce())
}

/// The seconds and the zone of `h:m[:s] [AM|PM] [zone]`. The hours of a stopwatch may pass 24.
fn clock(text: &str) -> Option<(f64, Option<f64>)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let digits = text[..text.len() - rest.len()].replace(',', ".");
    let mut parts: Vec<&str> = digits.split(':').collect();
    // A spreadsheet shows fractions of a second as mm:ss.0.
    if parts.len() == 2 && parts[1].contains('.') {
        parts.insert(0, "0");
    }
    let mut seconds = seconds_of(&parts)?;
    let rest = rest.trim().to_ascii_uppercase();
    let mut rest = rest.as_str();
    for (half, from) in [("AM", 0.0), ("PM", DAY / 2.0)] {
        if let Some(after) = rest.strip_prefix(half) {
            seconds = from + seconds % (DAY / 2.0);
            rest = after.trim();
        }
    }
    Some((seconds, if rest.is_empty() { None } else { Some(zone(rest)?) }))
}

/// From hours, minutes and seconds. A leap second counts as the first of the next minute.
fn seconds_of(parts: &[&str]) -> Option<f64> {
    let term = |(part, (unit, limit)): (&&str, (f64, f64))| {
        part.parse::<f64>().ok().filter(|number| (0.0..limit).contains(number)).map(|number| number * unit)
    };
    let units = [(3600.0, f64::from(u32::MAX)), (60.0, 60.0), (1.0, 61.0)];
    if parts.len() > units.len() { None } else { parts.iter().zip(units).map(term).sum() }
}

/// `Z`, `UTC` or `GMT`, an offset such as `+01:00`, or both.
fn zone(text: &str) -> Option<f64> {
    let offset = ["Z", "UTC", "GMT"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let (sign, digits) = match offset.split_at_checked(1) {
        None if offset.is_empty() => return Some(0.0),
        Some(("+", digits)) => (1.0, digits),
        Some(("-", digits)) => (-1.0, digits),
        _ => return None,
    };
    let (hours, minutes) = digits.split_once(':').or_else(|| digits.split_at_checked(digits.len().min(2)))?;
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    Some(sign * (3600.0 * f64::from(hours.parse::<u8>().ok()?) + 60.0 * f64::from(minutes)))
}

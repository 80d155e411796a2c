//! Logs of outages, and their timestamps.

use crate::support::*;
use laguerre::fit::{DateOrder, History};

#[test]
fn outages_are_sorted_merged_and_censored() {
    let ended = [(20.0, 22.0), (0.0, 2.0), (1.0, 3.0), (3.0, 4.0), (10.0, 10.0), (20.5, 21.0), (31.0, 35.0)];
    let log: Vec<_> = ended.into_iter().map(|(start, end)| (start, Some(end))).chain([(30.0, None)]).collect();
    let history = History::from_outages(&log).unwrap();
    assert_eq!(times(&history.lifetimes), [16.0, 8.0]);
    let repairs: Vec<_> = history.repairs.as_ref().unwrap().durations().collect();
    assert_eq!(repairs, [(4.0, true), (2.0, true), (5.0, false)]);
    let observed = history.observed.unwrap();
    assert_eq!((observed.outages, observed.downtime), (3, 11.0));
    assert_close(&[observed.availability], &[24.0 / 35.0], 1e-15);
    assert_noted(&history, "dropped 1 of no length, and merged 4");
    assert_noted(&history, "censored");
}

#[test]
fn spellings_of_one_instant() {
    for start in [
        "2025-03-14T21:30:00Z",
        "2025-03-14 22:30:00.000+01:00",
        "2025/03/14 16:00 -0530",
        "14/03/2025 21:30",
        "3/14/2025 9:30 PM",
        "14.03.25 21:30",
        "14-Mar-25 21:30",
        "March 14th, 2025 at 9:30 p.m.",
        "Fri, 14 Mar 2025 17:30:00 EDT",
        "Fri Mar 14 21:30:00 UTC 2025",
        "14/Mar/2025:21:30:00 +0000",
        "21:30 2025-03-14",
        "2025-03-14 22:30 (CET)",
        "2025-03-14T22:30+01:00[Europe/Paris]",
        "20250314T213000Z",
    ] {
        let text = format!("start,end\n\"{start}\",2025-03-15T00:00Z\n");
        let history = read_with(text, |columns| columns.layout.time_zone = Some("+00:00".into()));
        assert_eq!(times(&history.expect(start).repairs), [2.5], "{start}");
    }
}

#[test]
fn layouts_of_one_log() {
    for text in [
        "id,Resolved At,Opened At\nb,2025-04-01 01:30,2025-03-31 23:00\na,2025-03-31 11:00,2025-03-31 10:00\n",
        "2025-04-02\nstart,end\n2025-03-31 10:00,2025-03-31 11:00\n2025-03-31 23:00,2025-04-01 01:30\n",
        "2025-03-31 10:00  2025-03-31 11:00\n2025-03-31 23:00  2025-04-01 01:30\n",
        "start,time,end,time\n2025-03-31,10:00,2025-03-31,11:00\n2025-03-31,23:00,2025-04-01,1:30\n",
        "start,end,end time,start time\n2025-03-31,2025-03-31,11:00,10:00\n2025-03-31,2025-04-01,1:30,23:00\n",
        "start,end\n202503311000,202503311100\n202503312300,202504010130\n",
        "start,end\n1743415200,1743418800\n1743462000,1743471000\n",
        "impact,start,end\npartial,2025-03-31 10:00,2025-03-31 11:00\ntotal,2025-03-31 23:00,2025-04-01 01:30\n",
    ] {
        let history = read(text);
        assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![12.0], vec![1.0, 2.5]), "{text}");
    }
}

#[test]
fn a_workbook_with_a_title_and_date_cells() {
    let history = read(include_bytes!("outages.xlsx"));
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![10.0, 36.0], vec![1.0, 2.5, 0.5]));
    assert_noted(&history, "the sheet `Log`");
}

#[test]
fn a_log_of_starts_and_lengths() {
    let text = "date,minutes\n2025-03-31 10:00,60\n2025-03-31 23:00,150\n";
    assert_refused(text, None, "--start");
    let history = read_with(text, |columns| {
        (columns.start, columns.repair) = (Some("date".into()), Some("minutes".into()));
        columns.unit = "hour".parse().ok();
    });
    let history = history.unwrap();
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![12.0], vec![1.0, 2.5]));
}

#[test]
fn an_open_outage_in_the_first_row_is_no_header() {
    let history = read("id,start,end\nc,2025-01-09,ongoing\na,2025-01-01,2025-01-02\nb,2025-01-05,2025-01-06\n");
    assert_eq!(times(&history.lifetimes), [72.0, 72.0]);
}

#[test]
fn ambiguous_dates_need_their_order() {
    let hours =
        |text, order| times(&read_with(text, |columns| columns.layout.date_order = Some(order)).unwrap().repairs);
    let text = "start,end\n03/04/2025,04/04/2025\n";
    assert_refused(text, Some(2), "--date-order");
    assert_eq!([hours(text, DateOrder::DayFirst), hours(text, DateOrder::MonthFirst)], [[24.0], [31.0 * 24.0]]);
    let text = "start,end\n25-01-03,25-01-04\n";
    assert_refused(text, Some(2), "ymd");
    assert_eq!([hours(text, DateOrder::YearFirst), hours(text, DateOrder::DayFirst)], [[24.0], [365.0 * 24.0]]);
    assert_noted(&read("start,end\n25/01/03,25/01/04\n"), "day, month, year");
}

#[test]
fn a_time_zone_allows_for_changes_of_the_clock() {
    let text = "start,end\n2025-03-30 01:30,2025-03-30 03:30\n2025-10-26 02:30,2025-10-26 03:30\n";
    assert_noted(&read(text), "--time-zone");
    let history = read_with(text, |columns| columns.layout.time_zone = Some("Europe/Paris".into())).unwrap();
    assert_eq!(times(&history.repairs), [1.0, 2.0]);
    assert_noted(&history, "line 3 falls in a change of the clock");
}

#[test]
fn faults_name_their_line() {
    let good = "x,2025-01-01 10:00Z,2025-01-01 11:00Z\n";
    for (row, words) in [
        ("x,2025-01-03 10:00Z,2025-01-02 10:00Z", "negative"),
        ("x,2025-02-29 10:00Z,2025-03-01 10:00Z", "not a real date"),
        ("x,2025-01-03 10:00Z,tomorrow", "not a date"),
        ("x,,2025-01-03 10:00Z", "no start"),
    ] {
        assert_refused(&format!("id,start,end\n{good}{good}\n{row}\n"), Some(5), words);
        assert_refused(&format!("id,start,end\n{row}\n{good}{good}"), Some(2), words);
    }
    assert_refused(&format!("id,start,end\n{good}x,2025-01-03 10:00,2025-01-04 10:00\n"), Some(3), "--time-zone");
    assert_refused("start,end\n2025-01-03 10:00 CST,2025-01-03 11:00 CST\n", Some(2), ":00 CST");
}

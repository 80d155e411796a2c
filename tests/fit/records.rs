//! Logs as operators keep them: of fleets, tickets, states and periods.

use crate::support::*;
use laguerre::fit::{Columns, Family, FitOptions, History};

/// Asserts one lifetime of 12 hours between repairs of 1 and 2.5.
#[track_caller]
fn assert_usual(text: &str, set: impl FnOnce(&mut Columns)) {
    let history = read_with(text, set).expect(text);
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![12.0], vec![1.0, 2.5]), "{text}");
}

fn in_zone(name: &str) -> impl FnOnce(&mut Columns) {
    |columns| columns.layout.time_zone = Some(name.into())
}

#[test]
fn times_of_day_in_other_spellings() {
    for [a, b, c, d] in
        [["1000", "1100", "2300", "0130"], ["10.00", "11.00", "23.00", "1.30"], ["10h00", "11h00", "23h00", "1h30"]]
    {
        let header = "start date,start time,end date,end time";
        assert_usual(&format!("{header}\n2025-03-31,{a},2025-03-31,{b}\n2025-03-31,{c},2025-04-01,{d}\n"), |_| {});
        assert_usual(&format!("start,end\n2025-03-31 {a},2025-03-31 {b}\n2025-03-31 {c},2025-04-01 {d}\n"), |_| {});
    }
    assert_refused("start date,start time,end date,end time\n2025-03-31,1075,2025-03-31,1100\n", None, "times of day");
    assert_eq!(times(&read(include_bytes!("times.ods")).repairs), [1.0, 2.5]);
    assert_usual("start_time,end_time,status\n10,11,0.5\n23,25.5,1\n", |_| {});
}

#[test]
fn months_in_other_languages() {
    for [march, april] in
        [["März", "April"], ["mars", "avr."], ["de marzo de", "de abril de"], ["mrt", "apr"], ["marca", "kwietnia"]]
    {
        let text = format!(
            "start;end\n31 {march} 2025 10:00;31 {march} 2025 11:00\n31 {march} 2025 23:00;1 {april} 2025 01:30\n"
        );
        assert_usual(&text, |_| {});
    }
}

#[test]
fn a_workbooks_duration_cells_and_hidden_sheets() {
    let history = read_with(include_bytes!("lengths.xlsx"), |columns| {
        (columns.start, columns.repair) = (Some("start".into()), Some("downtime".into()));
    });
    assert_eq!(times(&history.as_ref().unwrap().repairs), [1.0, 26.5]);
    assert_noted(&history.unwrap(), "hidden sheet `codes`");
}

#[test]
fn no_row_that_looks_like_data_is_skipped() {
    let text = "start,end\n2025-03-09 00:00 CST,2025-03-09 01:00 CST\n2025-03-09 14:00 CDT,2025-03-09 16:30 CDT\n";
    assert_usual(text, in_zone("America/Chicago"));
    assert_refused(text, Some(2), "--time-zone");
    assert_usual(
        "start,end\n2025-03-30 23:00 BST,2025-03-30 23:00 GMT\n2025-03-31 12:00 BST,2025-03-31 14:30 BST\n",
        in_zone("Europe/London"),
    );
    assert_refused("ticket,repair\nT1,soon\nT2,4\nT3,5\n", Some(2), "soon");
    assert_usual(
        "Start (UTC),End (CET)\n2025-01-01 10:00,2025-01-01 12:00\n2025-01-01 23:00,2025-01-02 02:30\n",
        |_| {},
    );
    let good = "2025-01-05 10:00,2025-01-05 11:00\n";
    assert_refused(
        &format!("start,end\n2025-01-03 10:00 or so,2025-01-03 11:00 or so\n{good}{good}"),
        Some(2),
        "not a date",
    );
}

#[test]
fn changes_of_the_clock() {
    let text = "start,end\n2025-03-30 22:00,2025-03-30 24:00\n2025-10-26 02:50,2025-10-26 02:20\n";
    assert_eq!(times(&read_with(text, in_zone("Europe/Paris")).unwrap().repairs), [2.0, 0.5]);
}

#[test]
fn an_unknown_end_hides_no_later_outage() {
    let history = read("start,end\n0,1\n10,?\n30,32\n40,?\n");
    assert_eq!(times(&history.lifetimes), [9.0, 20.0, 8.0]);
    assert_eq!(history.repairs.unwrap().durations().collect::<Vec<_>>(), [(1.0, true), (2.0, true), (0.0, false)]);
}

#[test]
fn a_machine_that_is_still_down_counts_until_the_whole_log_ends() {
    let by_id = |text: &str| read_with(text, |columns| columns.asset = Some("id".into())).unwrap().observed.unwrap();
    assert_eq!(by_id("id,start,end\na,0,2\na,10,12\nb,1,3\nb,11,open\na,50,52\n").downtime, 49.0);
    let changes = by_id("time,id,state\n0,a,up\n0,b,up\n10,a,down\n12,a,up\n20,b,down\n90,a,down\n100,a,up\n");
    assert_close(&[changes.downtime, changes.availability], &[92.0, 0.54], 1e-15);
    let flags = read("time,outage\n2025-01-01 00:00,0\n2025-01-01 10:00,1\n2025-01-01 11:00,0\n");
    assert_eq!((times(&flags.lifetimes), times(&flags.repairs)), (vec![10.0], vec![1.0]));
}

#[test]
fn fleets_filters_and_tickets() {
    let text =
        "equipment_id,start,end,kind\nP1,0,2,fault\nP2,1,5,fault\nP1,10,11,fault\nP2,20,21,fault\nP2,30,39,Planned\n";
    assert_noted(&read(text), "`equipment_id` is not used, so its 2 values are taken as one system; --asset");
    let fleet = read_with(text, |columns| {
        (columns.asset, columns.filters) = (Some("equipment_id".into()), vec!["kind!=planned".into()]);
    });
    let fleet = fleet.unwrap();
    assert_eq!((times(&fleet.lifetimes), times(&fleet.repairs)), (vec![8.0, 15.0], vec![2.0, 1.0, 4.0, 1.0]));
    assert_close(&[fleet.observed.unwrap().availability], &[23.0 / 31.0], 1e-15);
    let tickets = read_with(text, |columns| columns.no_merge = true).unwrap();
    assert_eq!((times(&tickets.lifetimes), times(&tickets.repairs)), (vec![], vec![2.0, 4.0, 1.0, 1.0, 9.0]));
    let misspelt = read_with(text, |columns| columns.filters = vec!["kind=falt".into()]).unwrap_err();
    assert_mentions(misspelt.message(), "fault");
}

/// The Weibull estimates are from SciPy's minimiser, with the second unit's term as an incomplete gamma function.
#[test]
fn a_period_counts_what_is_under_way_at_its_ends() {
    let text = "unit,start,end\na,120,122\na,150,153\na,220,225\na,300,301\nb,50,60\n";
    let history = read_with(text, |columns| {
        (columns.asset, columns.from, columns.to) = (Some("unit".into()), Some("100".into()), Some("250".into()));
    });
    let history = history.unwrap();
    assert_eq!(times(&history.lifetimes), [20.0, 28.0, 67.0, 25.0, 150.0]);
    assert_close(&[history.observed.unwrap().availability], &[290.0 / 300.0], 1e-15);
    let fit = history.lifetimes.unwrap().fit(&of(Family::Weibull)).unwrap().best;
    assert_close(&[values(&fit), vec![fit.log_likelihood]].concat(), &[0.9929029, 96.4197134, -16.71369998], 1e-6);
    let cut =
        read_with("start,end\n2025-05-31 20:00,2025-06-01 02:00\n2025-06-30 21:00,2025-07-01 09:00\n", |columns| {
            (columns.from, columns.to) = (Some("2025-06-01".into()), Some("2025-07-01".into()));
        });
    assert_eq!(cut.unwrap().repairs.unwrap().durations().collect::<Vec<_>>(), [(2.0, true), (3.0, false)]);
}

#[test]
fn logs_of_changes_and_of_heartbeats() {
    let moments = ["2025-03-31 10:00", "2025-03-31 11:00", "2025-03-31 23:00", "2025-04-01 01:30"];
    for [down, up] in [["down", "up"], ["OFFLINE", "Online"], ["failed", "ok"], ["0", "1"]] {
        let rows: Vec<String> =
            moments.iter().zip([down, up, down, up]).map(|(time, state)| format!("{time},{state}\n")).collect();
        assert_usual(&format!("time,status\n{}", rows.concat()), |_| {});
    }
    let beats: String = (0..=20).map(|t| format!("{t},{}\n", if t % 8 > 5 { "down" } else { "up" })).collect();
    let history = read(format!("t,state\n{beats}"));
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![6.0, 6.0, 4.0], vec![2.0, 2.0]));
    assert_noted(&history, "heartbeats");
    assert_refused("time,state\n2025-01-01,up\n2025-01-02,down\n2025-01-03,degraded\n", Some(4), "degraded");
}

#[test]
fn the_model_of_a_log_keeps_the_logs_availability() {
    let repairs = draws(&"loglogistic(shape = 0.9, scale = 1)".parse().unwrap(), 200, 3);
    let (mut outages, mut now) = (Vec::new(), 0.0);
    for (repair, life) in repairs.iter().zip(draws(&"exponential(mean = 100)".parse().unwrap(), 200, 4)) {
        outages.push((now, Some(now + repair)));
        now += repair + life;
    }
    let history = History::from_outages(&outages).unwrap();
    let fitted = history.fit(&FitOptions::default()).unwrap();
    let ranking = fitted.repair.as_ref().unwrap();
    assert_ne!(ranking.best.family, ranking.written().family);
    assert_mentions(&ranking.notes.concat(), &format!("passed over {}", ranking.best.family.name()));
    assert_mentions(&fitted.model_file().unwrap(), &format!("repair = \"{}(", ranking.written().family.name()));
    let down = [fitted.steady_availability().unwrap(), history.observed.unwrap().availability].map(|up| 1.0 - up);
    assert_close(&down[..1], &down[1..], 0.2);
    assert_mentions(&history.fit(&of(Family::Loglogistic)).unwrap().repair.unwrap().notes.concat(), "has no mean");
}

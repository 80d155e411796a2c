//! Tables of durations with counts, modes, intervals and units.

use crate::support::*;
use laguerre::fit::{Family, FitOptions, History};

fn rate(history: &History) -> f64 {
    history.fit(&of(Family::Exponential)).unwrap().lifetime.unwrap().best.parameters[0].value
}

#[test]
fn survivals_are_found_among_modes_and_under_any_heading() {
    for text in [
        "hours,mode\n100,Seal\n300,Suspended\n200,Bearing\n",
        "hours,cause\n100,C\n300,SURVIVED\n200,wear\n",
        "hours,result\n100,crack\n300,no failure\n200,leak\n",
        "hours,mode\n100,Seal\n150,Suspended\n150,Preventive replacement\n200,Bearing\n",
        "hours,No. of units,State\n150,2,F\n100,3,S\n",
        "installed,lifetime,status\n2025-01-01,100,failed\n2025-01-02,300,running\n2025-01-03,200,failed\n",
        "hours state\n100 F\n200 F\n100 S\n100 S\n100 S\n",
        "Lifetime censor\n100 0\n300 1\n200 0\n",
        "miles\tmode\t\tevent\n100\tSeal\t\tFailure\n300\tCensored\tCensored\n200\tSeal\t\tFailure\n",
    ] {
        assert_close(&[rate(&read_with(text, |_| {}).expect(text))], &[2.0 / 600.0], 1e-14);
    }
    assert_refused("hours,mode\n100,Seal\n300,Suspended\n200,left censored\n", Some(4), "left censored");
}

#[test]
fn a_row_may_stand_for_many_units() {
    assert_close(
        &[rate(&read("hours,event,Quantity\n100,fail,2\n500,censored,10\n7,fail,0\n"))],
        &[2.0 / 5200.0],
        1e-14,
    );
    let text = "x,c,n\n100,0,2\n500,1,10\n";
    let with = |count: Option<&str>| {
        let named = read_with(text, |columns| {
            (columns.lifetime, columns.censored) = (Some("x".into()), Some("c".into()));
            columns.count = count.map(String::from);
        });
        named.unwrap()
    };
    assert_close(&[rate(&with(Some("n")))], &[2.0 / 5200.0], 1e-14);
    assert_noted(&with(None), "`n` is not used; each row counts once, unless --count");
    assert_refused("hours,count\n100,2.5\n300,1\n", Some(2), "whole number");
    assert_refused("hours,count\n100,1e12\n300,1\n", Some(2), "limit");
}

#[test]
fn every_column_is_used_or_named() {
    let history = read("hours,site,mode,installed\n100,north,seal,x\n300,south,seal,y\n");
    assert_noted(&history, "column `site`, column `mode`, column `installed` are not used; --where");
    assert_refused("duration,state\n9,up\n1,down\n7,up\n", Some(3), "--where");
}

#[test]
fn counts_by_period_are_not_lifetimes() {
    for text in ["Week,Failures\n1,2\n2,0\n3,1\n", "week no,cumulative defects\n14,2\n15,2\n16,3\n"] {
        let history = read(text);
        assert_eq!((times(&history.lifetimes), history.unit.unwrap().name()), (vec![0.25, 0.5, 1.75], "week"));
    }
    assert_eq!(times(&read("Week,Failures to date\n1,2\n2,2\n3,3\n").lifetimes).len(), 3);
    assert_refused("Week,Total failures\n1,2\n2,3\n3,3\n", None, "running total");
    assert_refused("month,count\n1,2\n2,0\n3,1\n", None, "looks like counts");
    assert_refused("failures\n2\n0\n1\n", None, "looks like counts");
}

#[test]
fn repairs_are_read_beside_sfrats_headings() {
    assert_eq!(times(&read("FN,IF,repair\n1,3,2\n2,30,1.5\n").repairs), [2.0, 1.5]);
}

#[test]
fn units_in_headings_and_in_cells() {
    let history = read_with("uptime_d,repair_h\n20,2\n30,3\n", |columns| columns.unit = "hour".parse().ok()).unwrap();
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![480.0, 720.0], vec![2.0, 3.0]));
    assert_refused("uptime_d,repair_m\n20,2\n30,3\n", None, "minutes or months");
    assert_eq!(times(&read("Uptime (1000 h),Repair (h)\n1.5,2\n2,4\n").lifetimes), [1500.0, 2000.0]);
    assert_eq!(times(&read("Repair time\n2 hours\n1h 15m\n30 minutes\n").repairs), [2.0, 1.25, 0.5]);
    assert_eq!(times(&read("repair (mm:ss)\n7:30\n15:00\n").repairs), [0.125, 0.25]);
    for written in
        ["1:30:00", "1:30", "1h 30m", "1h30min", "1.5 hours", "90 minutes", "PT1H30M", "0 days 01:30:00", "5400s"]
    {
        assert_eq!(times(&read(format!("ticket,repair\nA,{written}\nB,1d 3h\n")).repairs), [1.5, 27.0], "{written}");
    }
}

/// The Weibull estimates are from SciPy's minimiser.
#[test]
fn failures_between_inspections() {
    let history = read("lower,upper,count\n0,10,2\n10,50,3\n70,70,1\n90,,4\n");
    let fit = history.fit(&of(Family::Weibull)).unwrap().lifetime.unwrap().best;
    assert_close(&[values(&fit), vec![fit.log_likelihood]].concat(), &[0.626952945, 101.4501499, -16.56969797], 1e-6);
    // Half of the units fail by 10.
    assert_close(&[rate(&read("lower,upper\n0,10\n10,inf\n"))], &[std::f64::consts::LN_2 / 10.0], 1e-12);
    assert!(history.fit(&FitOptions::default().family(Family::Geometric)).is_err());
    assert_refused("lower,upper\n1,2\n9,4\n", Some(3), "above");
}

//! Tables of durations, as people save them.

use crate::support::*;
use laguerre::fit::{Decimal, FitOptions};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

#[test]
fn layouts_of_one_column() {
    for text in [
        "1.5\n20\n1234.5",
        "\u{feff}Hours\r\n1.5\r\n\r\n20\r\n1234.5\r\n",
        "hours\r1,5\r20\r1.234,5\r",
        "hours\n1.5\n20\n1 234.5\n",
        "Pumps at site 4\n\nid;hours\n7;1,5\n8;20\n9;1234,5\nTotal;1256\nMax;1234,5\n",
        "sep=;\nname;hours\na;1.5\nb;2e1\nSubtotal;21.5\nname;hours\nc;1234.5\n",
        "name\thours\n-\t(h)\na\t1.5\nb\t20\nc\t1,234.5\n",
        "id, hours\n7, 1.5\n8, 20\n9, 1234.5\n",
        "hours,note\n1.5,a;b\n20,c;d\n\"1,234.5\",e;f\n",
        "hours,impact\n1.5,partial\n20,partial\n1234.5,total\n",
        "\"hours\"\n\"1\" 1.5\n\"2\" 20\n\"3\" 1234.5\n",
        "```\n| pump | hours |\n|---|---:|\n| a | 1.5 |\n| b | 20 |\n| c | 1234.5 |\n```\n",
    ] {
        assert_eq!(times(&read_with(text, |_| {}).expect(text).lifetimes), [1.5, 20.0, 1234.5], "{text}");
    }
}

#[test]
fn a_figure_beside_the_header_is_not_data() {
    let history = read_with("hours,,mean,3\n2,,,\n4,,,\n", |columns| columns.lifetime = Some("hours".into()));
    assert_eq!(times(&history.unwrap().lifetimes), [2.0, 4.0]);
}

#[test]
fn encodings() {
    let text = "Dur\u{e9}e de r\u{e9}paration;Co\u{fb}t\n1,5;7\n20;8\n";
    let utf16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
    let windows_1252: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    for bytes in [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        windows_1252,
    ] {
        let history = read_with(bytes, |columns| columns.repair = Some("DUR\u{c9}E DE R\u{c9}PARATION".into()));
        assert_eq!(times(&history.unwrap().repairs), [1.5, 20.0]);
    }
}

#[test]
fn a_spoilt_value_is_refused_wherever_it_stands() {
    for value in [">5", "about 5", "5 h", "inf", "#DIV/0!", "\u{ff15}"] {
        assert_refused(&format!("hours\n{value}\n1\n2\n"), Some(2), value);
        assert_refused(&format!("hours\n1\n{value}\n2\n"), Some(3), value);
        assert_refused(&format!("hours\n1\n2\n{value}\n"), Some(4), value);
        assert_refused(&format!("{value}\n1\n2\n"), Some(1), value);
    }
}

#[test]
fn faults_name_their_line() {
    for (text, line, words) in [
        ("Title\n\nhours\n1\n\n-2\n", 6, "negative"),
        ("hours\n1\n5%\n", 3, "percentage"),
        ("hours,failed\n1,1\n2,maybe\n4,0\n", 3, "maybe"),
        ("hours,entry\n5,1\n2,3\n", 3, "observation begins"),
        ("name,hours\na,1\nb,2,5\n", 3, "3 cells"),
        ("hours,note\n1,a\n2,\"b\n3,c\n", 3, "quotation mark"),
        ("duration\n1:30:00\n2h\n45\n", 4, "45"),
        ("FN,IF\n1,3\n2,\n3,5\n", 3, "missing"),
        ("FN,FT\n1,3\n2,9\n3,5\n", 4, "negative"),
    ] {
        assert_refused(text, Some(line), words);
    }
}

#[test]
fn ambiguous_numbers_need_their_mark() {
    let text = "hours\n1,234\n12\n";
    assert_refused(text, Some(2), "--decimal");
    for (mark, first) in [(Decimal::Point, 1234.0), (Decimal::Comma, 1.234)] {
        let history = read_with(text, |columns| columns.layout.decimal = Some(mark)).unwrap();
        assert_eq!(times(&history.lifetimes), [first, 12.0]);
    }
    assert_refused("4,1\n7,0\n", Some(1), "--decimal");
    assert_refused("up,down\n1,5\n3\n4,7\n", Some(2), "--delimiter");
}

#[test]
fn what_is_left_out_or_doubtful_is_noted() {
    for (text, words) in [
        ("hours\nNA\n1\n2\n", "no value on line 2"),
        ("hours\n1\n#N/A\n2\n", "no value on line 3"),
        ("ticket,hours\n#1,4\n# 2,5\n#3,6\n", "line 3 as a comment"),
        ("hours,note\n1,\"5 inch\n2,x\n3,7 inch\"\n4,y\n", "line 2 runs on"),
        ("name,hours\na,4\nb,5\nc,6\n,15\n", "line 5 holds the sum"),
        ("hours,state\n5,y\n2,n\n3,y\n", "`state` is not used"),
        ("IF,failed\n10,1\n30,0\n", "`failed` is not used"),
        ("FN,IF,FT\n1,3,3\n2,4,100\n", "not the running total"),
        ("hours,entry\n5,\n7,1\n", "line 2, taken as 0"),
    ] {
        assert_noted(&read(text), words);
    }
}

#[test]
fn obvious_columns_need_no_names() {
    let history = read("time,failed\n1,1\n2,1\n3,0\n");
    assert_eq!(history.lifetimes.unwrap().durations().collect::<Vec<_>>(), [(1.0, true), (2.0, true), (3.0, false)]);
    let history = read("Downtime (min),Uptime (min)\n2,50\n3,70\n");
    assert_eq!((times(&history.lifetimes), times(&history.repairs)), (vec![50.0, 70.0], vec![2.0, 3.0]));
    assert_eq!(history.unit.unwrap().name(), "minute");
    assert_refused("a,b\n5,1\n7,2\n", None, "--lifetime");
    assert_eq!(times(&read("up,down\nhours,min\n5,30\n7,45\n").repairs), [0.5, 0.75]);
}

#[test]
fn sfrat_layouts() {
    for text in ["FN,IF,FT\n1,3,3\n2,0,3\n3,7,10\n", "fn,ft\n-,-\n1,3\n2,3\n3,10\n"] {
        assert_eq!(times(&read(text).lifetimes), [3.0, 0.0, 7.0]);
    }
    // Failures at 2.5, 7.5 and 25.
    for text in ["T,FC\n10,2\n20,0\n30,1\n40,0\n", "T,CFC\n10,2\n20,2\n30,3\n40,3\n"] {
        let history = read(text);
        assert_eq!(times(&history.lifetimes), [2.5, 5.0, 17.5]);
        assert_noted(&history, "left out the time after the last failure");
    }
}

const SEEDS: [&[u8]; 6] = [
    b"Title\nhours;failed;entry\n1,5;1;0\n\"20\";0;3\n7;1;1\nTotal;28,5\n",
    b"id,start,end\na,2025-03-14T09:30:00.5+01:00,14 Mar 2025 9:45 pm UTC\nb,2025-03-15T09:30Z,open\n",
    b"start,time,end,time\n13/03/25,10:00,14/03/25,11:00\n15/03/25,23:00,16/03/25,1:30\n",
    b"T FC CFC\n10 2 2\n20 0 2\n30 1 3\n",
    b"\xff\xfe1\0\n\x002\0\n\x005\0",
    include_bytes!("outages.xlsx"),
];

proptest! {
    #![proptest_config(Config { cases: 3_000, rng_seed: RngSeed::Fixed(1984), failure_persistence: None, ..Config::default() })]

    #[test]
    fn mutated_files_are_read_or_refused(
        seed in select(&SEEDS[..]),
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, prop_oneof![any::<u8>(), select(&b"\n\r\t\",;:.-+/( #09e"[..])]),
            1..6,
        ),
    ) {
        let mut bytes = seed.to_vec();
        for (place, removed, byte) in edits {
            let at = place.index(bytes.len());
            bytes.splice(at..(at + removed).min(bytes.len()), [byte]);
        }
        match read_with(bytes, |_| {}) {
            Err(error) => prop_assert!(error.file().is_some(), "{error}"),
            Ok(history) => {
                let all = [times(&history.lifetimes), times(&history.repairs)].concat();
                prop_assert!(all.iter().all(|time| time.is_finite() && *time >= 0.0));
                if let Some(ranking) = history.fit(&FitOptions::default()).ok().and_then(|fitted| fitted.lifetime) {
                    prop_assert!(values(&ranking.best).iter().all(|value| value.is_finite()));
                }
            }
        }
    }
}

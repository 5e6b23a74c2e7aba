//! Each way of saving a table gives the clean file's rows, or a message that names the cause.

use std::path::Path;

use junctura_engine::{Branch, Turn};
use junctura_input::{ArrivalRow, CountRow, Sheet, decode, read_text};

const CLEAN: &str = "time,branch,speed\n1.5,1,10\n1200,3,12.5\n";
const ROWS: [(f64, Branch, Option<f64>); 2] =
    [(1.5, Branch::North, Some(10.0)), (1200.0, Branch::South, Some(12.5))];

fn sheet(bytes: impl AsRef<[u8]>) -> Sheet {
    Sheet::new(Path::new("in.csv"), decode(bytes.as_ref()).unwrap())
}

fn arrivals(bytes: impl AsRef<[u8]>) -> Vec<(f64, Branch, Option<f64>)> {
    ArrivalRow::all_in(&sheet(bytes))
        .unwrap()
        .iter()
        .map(|row| (row.time, row.branch, row.speed))
        .collect()
}

fn times(text: &str) -> Vec<f64> {
    arrivals(text).iter().map(|row| row.0).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for bytes in [
        format!("\u{FEFF}{CLEAN}").into_bytes(),
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        [b"Z\xE4hlung\n", CLEAN.as_bytes()].concat(),
        CLEAN.replace('\n', "\r").into_bytes(),
        format!("{}\x1A\0\0", CLEAN.replace('\n', "\r\n")).into_bytes(),
    ] {
        assert_eq!(arrivals(&bytes), ROWS, "{bytes:?}");
    }
}

#[test]
fn legacy_text_keeps_its_letters() {
    assert_eq!(decode(b"K\xF6ln").unwrap(), "Köln");
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Praça da Conceição, Größe, Châtelet à l'été"),
        (encoding_rs::WINDOWS_1251, "Невский проспект"),
        (encoding_rs::GBK, "杭州市文一西路交叉口"),
        (encoding_rs::EUC_KR, "강남대로 교차로"),
        // The second byte of 表 is a backslash.
        (encoding_rs::SHIFT_JIS, "表参道の交差点です"),
    ] {
        let text = format!("title = \"{name}\"\nseed = 1\n");
        assert_eq!(decode(&encoding.encode(&text).0).unwrap(), text);
    }
    assert!(
        decode(b"<?xml version='1.0' encoding='windows-1251'?>\xCC\xE8\xF0")
            .unwrap()
            .ends_with("Мир")
    );
}

#[test]
fn layouts_do_not_matter() {
    for text in [
        "time;branch;speed\n1,5;1;10\n1.200;3;12,5\n",
        "time\tbranch\tspeed\n1,5\t1\t10\n1\u{a0}200\t3\t12,5",
        "sep=;\ntime;branch;speed\n1.5;1;10\n1200;3;12.5\n",
        "Survey; Main St\nSpeed, as measured\n,,\ntime,branch,speed\n\n1.5,1,10\n   \n1200,3,12.5\n\
         ,,\n",
        " SPEED , Branch , Time \n10, \"north\", 1.5\n12.5, NB, \"1200\"\n",
        ",time,branch,speed,note\n0,1.5,1,10,\"a;b\nc\"\n1,\"1,200\",3.0,12.5,x;y\n",
        "time,branch,speed,\n1.5,1,10,\n# lunch\ntime,branch,speed,\n1.2e3,3,12.5,\nTotal,2,,\n",
        "```csv\n# time,branch,speed\n1.5,1,10\n1200,3,12.5\n```\n",
        "|time|branch|speed|\n|---|---|---|\n|1.5|1|10|\n|1200|3|12.5|\n",
        "time (ms),branch,speed [km/h]\n1500,1,36\n20 min,3,45\n",
        "time_s,branch,speed_kmh\n1.5,1,36\n0:20,3,12.5 m/s\n",
        "arrival_time,branch,arrival_speed,approach_speed\n1.5,1,10,1\n1200,3,12.5,1\n",
        "time,branch,speed\ns,,km/h\n1.5,1,36\n1200,3,45\n",
    ] {
        assert_eq!(arrivals(text), ROWS, "{text}");
    }
}

#[test]
fn dates_count_from_the_earliest_midnight() {
    assert_eq!(
        times("time,branch\n2024-03-01T00:01:00,1\n2024-02-29 23:00,1\n"),
        [86_460.0, 82_800.0]
    );
    assert_eq!(times("date,time,branch\n3/4/24,1:00 AM,1\n3/5/24,1:00 AM,1\n"), [3600.0, 90_000.0]);
}

#[test]
fn zones_are_taken_from_the_first_rows() {
    let text = "time,branch\n2024-03-31T01:59:50+01:00,1\n2024-03-31T03:00:10+0200,1\n\
                2024-03-30T20:00:20-05:00,1\n";
    assert_eq!(times(text), [93_590.0, 93_610.0, 93_620.0]);
}

#[test]
fn a_night_runs_on_past_midnight_but_a_day_does_not() {
    assert_eq!(
        times("time,branch\n23:59:50,1\n00:00:10,1\n23:00,2\n"),
        [86_390.0, 86_410.0, 82_800.0]
    );
    assert_eq!(times("time,branch\n23:30,1\n00:30,1\n12:00,2\n"), [84_600.0, 1800.0, 43_200.0]);
    assert_eq!(times("time,branch\n00:30,1\n23:30,1\n"), [1800.0, 84_600.0]);
    assert_eq!(times("time,branch\n84600,1\n1800,1\n"), [84_600.0, 1800.0]);
}

#[test]
fn padded_numbers_are_seconds_if_anything_says_so() {
    assert_eq!(times("time (s),branch\n0730,1\n"), [730.0]);
    assert_eq!(times("time,branch\n0730,1\n0775,1\n"), [730.0, 775.0]);
    assert_eq!(arrivals("time,branch,speed\n1200,1,NA\n"), [(1200.0, Branch::North, None)]);
}

#[test]
fn a_fault_is_named_and_placed() {
    for (text, message) in [
        ("", "in.csv: the file is empty"),
        ("1,2\n3,4\n", "found no header row"),
        ("time,speed\n1,2\n", "line 1: the column `branch` is missing"),
        ("time,branch,sped\n1,1,1\n", "unknown column \"sped\"; did you mean `speed`?"),
        ("tiem,branch\n1,1\n", "did you mean `time`?"),
        ("time,branch,Time (s)\n1,1,1\n", "two `time` columns"),
        ("time,branch,speed (kg)\n1,1,1\n", "column speed: unknown unit \"kg\""),
        ("time,branch\n\n\n1,5\n", "line 4, column branch: \"5\" is not a branch"),
        ("time,branch\n1,1\n,2\n", "line 3, column time: the cell is empty"),
        ("time,branch\n#N/A,1\n", "line 2, column time"),
        (
            "time,branch\n0730,1\n1015,1\n",
            "line 2, column time: \"0730\" may be a clock time or seconds",
        ),
        ("time,branch\n07.05.15,1\n", "may be a clock time or a date"),
        ("time,branch\n1,2,3\n", "line 2: the row has 3 cells"),
        ("time;branch\n1.250;1\n", "\"1.250\" is ambiguous"),
        ("time,branch,note\n1,1,\"open\n2,2,x\n", "line 2: a quote"),
        ("time,branch,note\n1,1,\"open\n2,2,\"again\n", "line 2: a quote"),
        (
            "date,time,branch\n1/2/24,1:00,1\n3/4/24,1:00,1\n5/4/24,1:00,1\n",
            "the day or the month first",
        ),
    ] {
        let error = ArrivalRow::all_in(&sheet(text)).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn counts_may_cross_midnight_but_not_run_backwards() {
    let read =
        |row: &str| CountRow::all_in(&sheet(format!("start,end,branch,turn,count,class\n{row}")));
    let row = read("23:45,00:00,EB,L,\"1,200\",bus").unwrap().remove(0);
    assert_eq!(
        (row.start, row.end, row.branch, row.turn),
        (85_500.0, 86_400.0, Branch::West, Turn::Left)
    );
    assert_eq!((row.count, row.class.as_deref()), (1200, Some("bus")));
    assert!(read("8:00,7:00,1,T,1").unwrap_err().to_string().contains("must end after it starts"));
    assert!(read("0,60,1,T,2.5").unwrap_err().to_string().contains("not a count"));
    assert!(read("0,60,1,T,-1").unwrap_err().to_string().contains("not a count"));
}

#[test]
fn what_is_not_a_text_file_is_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("book.csv"), b"PK\x03\x04rest").unwrap();
    std::fs::write(path("noise.csv"), (0..=255).collect::<Vec<u8>>()).unwrap();
    std::fs::File::create(path("huge.csv")).unwrap().set_len(2 << 30).unwrap();
    for (name, message) in [
        ("absent.csv", "no such file"),
        ("", "folder"),
        ("book.csv", "Excel"),
        ("noise.csv", "binary"),
        ("huge.csv", "1 GiB"),
    ] {
        let error = Sheet::read(&path(name)).unwrap_err();
        assert!(error.to_string().contains(message) && !error.is_system(), "{error}");
    }
    if cfg!(unix) {
        assert!(read_text(Path::new("/dev/zero")).unwrap_err().to_string().contains("device"));
    }
}

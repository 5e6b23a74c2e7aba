use crate::support::{ARRIVALS, LONG, WIDE, assert_has, assert_refused, imported, legs, load};

/// The rows of the counts file, without its header.
pub fn rows(table: &str, node: Option<&str>) -> Vec<String> {
    imported(&[table], node).files[0].1.lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn merged_headings_totals_and_gaps_are_understood() {
    let import = imported(&[WIDE], None);
    assert_eq!(
        legs(&import),
        [
            "north 0 0 0 0 exit only",
            "east 0 0 0 0 exit only",
            "south 6 90 0 0 LT",
            "west 0 18 3 1 UTR"
        ]
    );
    assert_eq!(load(&import).unwrap().expected_vehicles(), Some(118.0));
    assert_has(
        &import.files[0].1,
        &["\n900,1800,south,through,30\n", "\n32400,33300,west,right,1\n"],
    );
    assert_has(&import.report, &["People on foot make"]);
    assert!(!import.report.contains("Warnings"));
}

#[test]
fn every_shape_of_table_gives_the_same_counts() {
    let expected = [
        "0,900,south,left,1",
        "0,900,west,through,2",
        "900,1800,south,through,3",
        "900,1800,west,right,4",
    ];
    for table in [
        "time,NBL,NBT,EBT,EBR\n07:00,1,0,2,0\n07:15,0,3,0,4\n",
        "EB Right;EB Thru;Northbound Through;Left (NB);Time\n4;-;3;;07:15\n0;2;0;1;07:00\n",
        "NORTH, EAST\nL,T,Total,T,R,Total,Vehicle Total\n7:00 AM,1,0,1,2,0,2,3\n\
         7:15 AM,0,3,3,0,4,4,7\n",
        "Time,From South,,From West,\n,Left,Thru,Thru,Right\n7:00-7:15,1,0,2,0\n\
         7:15 - 7:30 AM,0,3,0,4\n",
        "Leg,South,South,West,West\nStart Time,L,T,T,R\n2024-03-05 07:00:00,1,0,2,0\n\
         2024-03-05 07:15:00,0,3,0,4\n",
        "Leg,South,,West,\nDirection,Northbound,,Eastbound,\nTime,L,T,T,R\n7:00,1,0,2,0\n\
         7:15,0,3,0,4\nTotal,1,3,2,4\nPHF,.2,.3,.2,.5\n",
        "Counts\nDATE,TIME,INTID,NBL,NBT,EBT,EBR,\n3/5/2024,=\"0700\",6,1,*,2,0,\n\
         3/5/2024,715,6,0,3,0,4,\n",
        ",Mill St (Northbound),,Quay (Eastbound),,\n\
         15-Min Period,Left,Thru,Thru,Right,15-Min Total\n7:00,1,0,2,0,3\n7:15,0,3,0,4,7\n",
        "time (min),NBL,NBT,EBT,EBR\n0,1,0,2,0\n15,0,3,0,4\n",
        "period ending,NBL,NBT,EBT,EBR\n00:15,1,0,2,0\n00:30,0,3,0,4\n",
        ",NBL,NBT,EBT,EBR\n23:45,1,0,2,0\n00:00,0,3,0,4\n",
        "time,NBL,NBT,EBT,EBR\n12:45,1,0,2,0\n1:00,0,3,0,4\n",
        "Interval Ending,NBL,NBT,EBT,EBR\n00:15,1,0,2,0\n00:30,0,3,0,4\n",
        "time,NBL (veh/h),NBT (veh/h),EB Thru (vph),EBR (veh/h)\n7:00,4,0,8,0\n7:15,0,12,0,16\n",
        "time,NBL,NBT,EBT,EBR\n2024-03-05T04:00:00-05:00,1,0,2,0\n\
         2024-03-05T04:15:00-05:00,0,3,0,4\n",
        "AM\ntime,NBL,NBT,EBT,EBR\n7:00,1,0,2,0\nPM\nStart,NBL,NBT,EBT,EBR\n7:15,0,3,0,4\n",
        "Time,Approach,Left,Through,Right,Total\n7:00,NB,1,0,0,1\n7:00,west,0,2,0,2\n\
         7:15,NB,0,3,0,3\n7:15,4,0,0,4,4\n",
        "Time,N/B LT,N/B ST,E/B ST,E/B RT\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
        ",Main St Northbound,,Eastbound Oak St,\nTime,LT,ST,ST,RT\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
        ",NL,NT,ET,ER\nLANES:,1,2,1,0\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
        "NORTH, EAST\nL,T,T,R\n0,7:00,1,0,2,0\n1,7:15,0,3,0,4\n",
        "time,NBL,NBT,EBT,EBR\n7:00,1,0,2,0\n7:15,0,3,0,4\n,1,3,2,4\n",
        "time,NBL,NBT,EBT,EBR\n7:00-7:15,1,0,2,0\n7:15-7:30,0,3,0,4\n7:00-7:30,1,3,2,4\n",
        "time,NBL,NBT,EBT,EBR\n7:00,1,0,2,0\n7:15,0,3,0,4\nPeak begins at 7:15\n7:15,0,3,0,4\n",
        "time,NBL,NBT,EBT,EBR\n7:00,1,0,2,0\nBicycles and Peds\n8:00,9,9,9,9\nCars and bikes\n\
         7:15,0,3,0,4\n",
        "Northbound\ntime,L,T,R\n7:00,1,0,0\n7:15,0,3,0\nEastbound\ntime,L,T,R\n7:00,0,2,0\n\
         7:15,0,0,4\n",
        "time,direction,L,T,R\n7:00,NB,1,0,0\n,EB,0,2,0\n,Total,1,2,0\n7:15,NB,0,3,0\n,EB,0,0,4\n",
        "start,end,branch,turn,count\n0,900,3,L,1\n0,900,4,T,2\n900,1800,3,T,3\n900,1800,4,R,4\n",
        "time,movement,volume (veh/h)\n7:00,NBL,4\n7:00,EBT,8\n7:15,NBT,12\n7:15,EBR,16\n",
        "time,direction,turn,count\n7:00,North,L,1\n7:00,East,T,2\n7:15,North,T,3\n7:15,East,R,4\n\
         7:15,East,Total,4\n",
    ] {
        assert_eq!(rows(table, None), expected, "{table}");
    }
}

#[test]
fn each_motor_class_counts_once() {
    let expected =
        ["0,3600,south,left,1,cars", "0,3600,south,left,2,trucks", "0,3600,south,through,3,cars"];
    for table in [
        ",NBL,,,,NBT,,\nTime,Cars,Trucks,Bikes,Total,Cars,Trucks,Total\n7:00,1,2,9,3,3,0,3\n",
        "time,class,NBL,NBT\n7:00,Cars,1,3\n7:00,Trucks,2,0\n7:00,PCL,9,9\n7:00,All Vehicles,3,3\n\
         7:00,PCU,5,3\n",
        "time,movement,mode,count\n7:00,NBL,cars,1\n7:00,NBL,trucks,2\n7:00,NBL,bicycle,9\n\
         7:00,NBL,all (unclassified),3\n7:00,NBT,cars,3\n",
    ] {
        assert_eq!(rows(table, None), expected, "{table}");
    }
    assert_eq!(
        rows("time,class,NBL,NBT\n7:00,All Vehicles,1,3\n7:00,Bicycles,9,9\n", None).len(),
        2
    );
}

#[test]
fn peak_hours_last_an_hour() {
    assert_eq!(
        rows("Approach,L,T\nNB,1,0\nEB,0,2\nTotal,1,2\n", None),
        ["0,3600,south,left,1", "0,3600,west,through,2"]
    );
    assert_eq!(
        rows("time,NBL,NBT\n7:00,1,0\n17:00,0,2\n", None),
        ["0,3600,south,left,1", "36000,39600,south,through,2"]
    );
}

#[test]
fn a_day_sorted_by_movement_is_one_day_and_two_days_are_two() {
    let last_end = |movements: [&str; 2]| {
        let day = |movement| (0..24).map(move |hour| format!("{hour}:00,{movement},1\n"));
        let table: String = movements.into_iter().flat_map(day).collect();
        rows(&format!("time,movement,count\n{table}"), None).pop().unwrap()
    };
    assert_eq!(last_end(["NBL", "NBT"]), "82800,86400,south,through,1");
    assert_eq!(last_end(["NBT", "NBT"]), "169200,172800,south,through,1");
}

#[test]
fn a_misspelt_movement_is_a_warning() {
    let report = imported(&["time,SBL,SBT,SRB\n7:00,1,2,3\n"], None).report;
    assert_has(&report, &["Warnings", "The column \"SRB\" names no movement"]);
    assert_has(
        &imported(&["time,SBL,,SBT\n7:00,1,2,3\n"], None).report,
        &["Column 3 has no heading"],
    );
}

#[test]
fn a_long_table_keeps_dates_and_classes() {
    assert_eq!(
        rows(LONG, None),
        [
            "0,900,south,left,4,lights",
            "900,1800,south,through,2,buses",
            "900,1800,west,right,3,lights"
        ]
    );
}

#[test]
fn a_table_of_several_intersections_needs_a_node() {
    let table = "INTID,TIME,NBL,NBT\n1,7:00,1,0\n2,7:00,0,5\n";
    assert_refused(&[table], None, "choose one with --node: 1, 2");
    assert_eq!(rows(table, Some("2")), ["0,3600,south,through,5"]);
}

#[test]
fn a_wrong_total_is_a_warning() {
    assert_has(
        &imported(&[&WIDE.replace("6,0,1,7", "6,0,1,9")], None).report,
        &["On line 5, an approach's total"],
    );
}

#[test]
fn arrivals_keep_their_order_and_get_room() {
    let import = imported(&[ARRIVALS], None);
    assert_eq!(
        import.files[0].1,
        "time,branch,turn,class,position\n10,north,left,type_1_1,-250\n5,west,through,truck,\n"
    );
    assert_has(&import.scenario, &["speed_limit = \"20 m/s\"", "[class.truck]"]);
    assert_has(&import.report, &["The column \"plate\""]);
}

#[test]
fn faults_are_named_and_placed() {
    for (table, message) in [
        (
            "time,NBL,NBT\n7:00,1,x\n",
            "line 2, column 3 (northbound through): \"x\" is not a number",
        ),
        ("time,NBL,NBT\n7:00,1,2\n7:00,3,4\n", "line 3: an earlier row has the same time"),
        ("time,NBL,NBT\n7,1,2\n8,3,4\n", "the time \"7\" is ambiguous"),
        ("time,NBL,NBT\n7:00,1,2\nnoon,3,4\n", "line 3: \"noon\" is not a time"),
        ("NBL,NBT\n1,2\n3,4\n", "no column of times"),
        ("time,NBL,NBT\n7:00,0,0\n", "no vehicle crosses"),
        ("time,NBL,NBT\n", "no counts below the header"),
        ("NB,SB,EB\nL,T,L,T\n7:00,1,2,3,4\n", "which columns belong to which direction"),
        ("time,branch,position\n0,1,-5\n", "too close to stop"),
        ("time,NBL,NBT\n7:00,1,2\n7:15,1,200,2\n", "line 3: the row has more cells"),
        (
            "time,NBL,NBT\n7:00,1,2\ntime,NBT,NBL\n7:15,1,2\n",
            "line 3: this header differs from the first",
        ),
        ("time,approach,L,T\n7:00,up,1,2\n", "line 2: \"up\" names no approach"),
        ("time,count\n7:00,1\n", "no column says where the vehicles come from"),
        (
            "day,time,NBL,NBT\nMon,7:00,1,2\nTue,7:00,1,2\n",
            "line 3: an earlier row has the same time",
        ),
        ("name,age\nx,1\n", "the format is not recognised"),
        ("\n", "the file is empty"),
    ] {
        assert_refused(&[table], None, message);
    }
}

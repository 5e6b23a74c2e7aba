//! Counts by class, by site, by exit and by shared lane, in the layouts that they are published in.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::counts::rows;
use crate::support::{assert_has, assert_refused, imported, load};

/// Tables of the same vehicles, with no classes.
pub const PLAIN: [&str; 21] = [
    "Movement,07:00,07:15,Total\nNBL,1,0,1\nNBT,0,3,3\nEBT,2,0,2\nEBR,0,4,4\nTotal,3,7,10\n",
    "Mill Rd\n,,7:00-7:15,7:15-7:30\nNorthbound,Left,1,0\n,Thru,0,3\n,Peds,9,9\n,Total,1,3\n\
     Eastbound,Thru,2,n/a\n,Right,-,4\n",
    "Approach,Turn,0700,0715\nS,L,1,0\nS,T,0,3\nW,T,2,0\nW,R,0,4\n",
    "From,To,7:00 AM,7:15 AM\nS,W,1,0\nS,N,0,3\nW,E,2,0\nW,S,0,4\n",
    "time,from,to,count\n7:00,S,W,1\n7:00,W,E,2\n7:15,south,north,3\n7:15,4,3,4\n",
    "from,to,origin,destination,count\n7:00,7:15,S,W,1\n7:00,7:15,W,E,2\n7:15,7:30,S,N,3\n\
     7:15,7:30,W,S,4\n",
    "time,from,turn,count\n7:00,S,L,1\n7:00,W,T,2\n7:15,S,T,3\n7:15,W,R,4\n",
    "time,from,N,E,S,W\n7:00,S,0,0,-,1\n7:00,W,0,2,0,-\n7:15,S,3,0,-,0\n7:15,W,0,0,4,-\n",
    "time,South to West,S->N,From W to E,W to S\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
    "time,SW,SN,WE,WS\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
    "time,movement,count\n7:00,S-W,1\n7:00,W-E,2\n7:15,S-N,3\n7:15,W-S,4\n",
    "time,S-W,S-N,W-E,W-S\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
    ",From South,,From West,\ntime,To West,To North,To East,To South\n7:00,1,0,2,0\n7:15,0,3,0,4\n",
    "Hour,Minute,NBL,NBT,EBT,EBR\n7,45,1,0,2,0\n8,0,0,3,0,4\n",
    "hh,mm,movement,count\n7,0,NBL,1\n7,0,EBT,2\n7,15,NBT,3\n7,15,EBR,4\n",
    "time,NBL,NBT,NBR,EBT,EBR\n7:00,1,0,N/A,2,0\n7:15,0,3,NA,0,4\n",
    "time,NBLT,NBT,EBT,EBRT,NBL %\n7:00,1,0,2,0,5\n7:15,0,3,0,4,5\n",
    ",NB,,EB,\nL,T,T,R,time\n1,0,2,0,7:00\n0,3,0,4,7:15\n",
    "time,NBL,NBT,EBT,EBR\n29 Feb 2024 23:45,1,0,2,0\n1 Mar 2024 00:00,0,3,0,4\n",
    "7:00\nfrom,N,E,S,W\nS,0,0,0,1\nW,0,2,0,0\n7:15\nfrom,N,E,S,W\nS,3,0,0,0\nW,0,0,4,0\n",
    "Site: 12\ntime,NBL,NBT,EBT,EBR\n7:00,1,0,2,0\nSite: 12\n7:15,0,3,0,4\n",
];

/// Tables of the same cars and trucks.
pub const BY_CLASS: [&str; 14] = [
    "time,nb_cars_l,nb_cars_t,nb_trucks_l,nb_bike_l,nb_total_l,s_appr_peds\n7:00,1,3,2,9,3,9\n",
    "time,Cars NBL,NBL Trucks,NB Thru (Cars)\n7:00,1,2,3\n",
    ",Northbound,,\ntime,Left Cars,Left Trucks,Thru Cars\n7:00,1,2,3\n",
    ",Cars,,Trucks,,Total,\ntime,NBL,NBT,NBL,NBT,NBL,NBT\n7:00,1,3,2,0,3,3\n",
    "Cars\ntime,NBL,NBT\n7:00,1,3\nTotal,1,3\n\nTrucks\ntime,NBL,NBT\n7:00,2,0\n\nPedestrians\n\
     time,NBL,NBT\n7:00,9,9\n\nAll vehicles\ntime,NBL,NBT\n7:00,3,3\n",
    "Bicycles\ntime,NBL,NBT\n7:00,9,9\nClass: Cars\n7:00,1,3\nClass,Trucks\n7:00,2,0\n",
    "Cars,NBL,NBT\n7:00,1,3\nTrucks,NBL,NBT\n7:00,2,0\nBikes,NBL,NBT\n7:00,9,9\n",
    "Groups Printed- Cars\ntime,NBL,NBT\n7:00,1,3\nTrucks (3 axles)\n7:00,2,0\n",
    "time,kind,NBL,NBT\n7:00,Cars,1,3\n7:00,Trucks,2,0\n7:00,Ve\u{301}los,9,9\n7:00,Piétons,9,9\n",
    "time,kind,movement,count\n7:00,Cars,NBL,1\n7:00,Trucks,NBL,2\n7:00,Cars,NBT,3\n",
    "time,approach,turn,cars,trucks,bikes,total\n7:00,NB,L,1,2,9,12\n7:00,NB,T,3,0,0,3\n",
    "Movement,Class,7:00,8:00\nNBL,Cars,1,0\n,Trucks,2,0\nNBT,Cars,3,0\n,Bikes,9,9\n",
    "time,class,NBL,NBT\n7:00,Total,3,3\n7:00,Trucks,2,0\n",
    "time,class,NBL,NBT\n7:00,Trucks,2,0\n7:00,All vehicles,3,3\n",
];

#[test]
fn every_layout_gives_the_same_counts() {
    let expected = [
        "0,900,south,left,1",
        "0,900,west,through,2",
        "900,1800,south,through,3",
        "900,1800,west,right,4",
    ];
    for table in PLAIN {
        assert_eq!(rows(table, None), expected, "{table}");
    }
}

#[test]
fn every_layout_of_classes_counts_each_vehicle_once() {
    let expected =
        ["0,3600,south,left,1,cars", "0,3600,south,left,2,trucks", "0,3600,south,through,3,cars"];
    for table in BY_CLASS {
        let mut rows = rows(table, None);
        rows.sort();
        assert_eq!(rows, expected, "{table}");
    }
}

#[test]
fn a_table_with_no_times_is_one_hour() {
    for table in [
        "From\\To,North,East,West,Total\nSouth,0,0,1,1\nWest,0,2,0,2\nTotal,0,2,1,3\n",
        "from,to,count\nS,W,1\nW,E,2\n",
        "movement,volume\nNBL,1\nEBT,2\n",
    ] {
        assert_eq!(rows(table, None), ["0,3600,south,left,1", "0,3600,west,through,2"], "{table}");
    }
}

#[test]
fn a_shared_count_is_split_as_the_other_approaches_are() {
    let expected = ["through,3", "right,1"].map(|end| format!("0,3600,south,{end}"));
    let others = ["through,30", "right,10"].map(|end| format!("0,3600,west,{end}"));
    for table in [
        "time,NBTR,EBT,EBR\n7:00,4,30,10\n",
        "time,NB Thru/Right,EB Thru,EB Right\n7:00,4,30,10\n",
        ",NB,,EB,\ntime,L,T+R,T,R\n7:00,0,4,30,10\n",
        "time,approach,turn,count\n7:00,NB,TR,4\n7:00,EB,T,30\n7:00,EB,R,10\n",
    ] {
        assert_eq!(rows(table, None), [expected.clone(), others.clone()].concat(), "{table}");
        assert_has(&imported(&[table], None).report, &["split 75% through and 25% right"]);
    }
    let report = imported(&["time,NBLT,NBR\n7:00,85,1\n"], None).report;
    assert_has(&report, &["split 18% left and 82% through, as is typical"]);
}

#[test]
fn splitting_keeps_every_vehicle() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20 {
        let (mut table, mut total) = ("time,NBLTR,SBL,SBTR,EBLR,WBL,WBT,WBR\n".to_owned(), 0);
        for minute in 10..30 {
            let counts: [u32; 7] = std::array::from_fn(|_| random.random_range(0..4));
            total += counts.iter().sum::<u32>();
            table += &format!("7:{minute},{}\n", counts.map(|count| count.to_string()).join(","));
        }
        let point = load(&imported(&[&table], None)).unwrap();
        assert_eq!(point.expected_vehicles(), Some(total.into()), "{table}");
    }
}

#[test]
fn sites_are_never_added_together() {
    let (mill, quay) = ("Mill Rd / Oak St", "Quay Rd / Elm St");
    for table in [
        format!("Site Name,time,NBL,NBT\n{mill},7:00,1,0\n{quay},8:00,0,5\n"),
        format!("where,time,NBL,NBT\n{mill},7:00,1,0\n{quay},8:00,0,5\n"),
        format!(
            "Id_Intersection,Nom_Intersection,time,NBL,NBT\n1,{mill},7:00,1,0\n2,{quay},8:00,0,5\n"
        ),
        format!("location_name,time,movement,count\n{mill},7:00,NBL,1\n{quay},7:00,NBT,5\n"),
        format!("{mill}\ntime,NBL,NBT\n7:00,1,0\n{quay}\ntime,NBL,NBT\n8:00,0,5\n"),
        format!("Location:,{mill}\ntime,NBL,NBT\n7:00,1,0\nLocation:,{quay}\n8:00,0,5\n"),
        format!("junction,movement,7:00,8:00\n{mill},NBL,1,0\n{quay},NBT,5,0\n"),
    ] {
        assert_refused(&[&table], None, &format!("choose one with --node: {mill}, {quay}"));
        assert_eq!(rows(&table, Some(quay)), ["0,3600,south,through,5"], "{table}");
    }
    let both = "site_id,site_name,time,NBL,NBT\n1,Mill,7:00,1,0\n2,Quay,8:00,0,5\n";
    assert_eq!(rows(both, Some("2")), rows(both, Some("Quay")));
}

#[test]
fn what_may_mislead_is_a_warning() {
    for (table, warning) in [
        ("time,NBL,NBT\n7:00,n/a,1\n7:15,2,1\n", "northbound left are not available"),
        ("Mill\ntime,NBL,NBT\n7:00,1,2\nQuay\n8:00,1,2\n", "The rows below \"Quay\""),
        ("time,NBL,NBT,NBT\n7:00,1,2,3\n", "are added together"),
        ("time,NBL,NBT,NBL Trucks\n7:00,1,2,3\n", "Figures with no class are added"),
        ("time,class,NBL,NBT\n7:00,cars,1,1\n7:00,total,5,5\n", "come to 10"),
        ("time,class,NBL,NBT\n7:00,PCU,1,1\n", "passenger car units"),
        ("x,time,NBL,NBT\na,7:00,1,1\na,7:15,1,1\nb,8:00,1,1\nb,8:15,1,1\n", "taken as one site"),
    ] {
        assert_has(&imported(&[table], None).report, &["Warnings", warning]);
    }
}

#[test]
fn what_is_ambiguous_is_refused() {
    for (table, message) in [
        ("time,NBL,NBT,NBL,NBT\n7:00,1,2,3,4\n", "line 1: there are two columns \"NBL\""),
        ("time,from,to,count\n7:00,N,Oak St,1\n", "\"Oak St\" names no leg"),
        ("time,from,to,count\n7:00,N,SE,1\n", "leave the turn unclear"),
        ("movement,count\nNBL,1\nNBL,2\n", "line 3: an earlier row has the same time"),
        ("Movement,7:00,7:15\nNBL,1,2\nSRB,1,2\n", "line 3: the row names no movement"),
        ("Movement,7:00,7:15\nNBL,1,x\n", "line 2, column 3: \"x\" is not a number"),
        ("time,class,NBL,NBT\n7:00,all,1,1\n7:00,trucks,2,0\n", "more heavy vehicles"),
        ("date,time,NBL,NBT\n2024-02-31,7:00,1,2\n", "no such date as \"2024-02-31\""),
        ("time,branch\n2023-02-29 07:00,N\n", "no such date as \"2023-02-29\""),
        ("date,time,NBL,NBT\n31/04/2024,7:00,1,2\n", "no such date"),
        ("date,time,NBL,NBT\n2024-13-01,7:00,1,2\n", "no such date"),
    ] {
        assert_refused(&[table], None, message);
    }
    imported(&["date,time,NBL,NBT\n2024-02-29,7:00,1,2\n"], None);
}

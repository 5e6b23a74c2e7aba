//! Trips take the way that the source's own router would.

use crate::support::{NET, ROADNET, imported, legs};

/// Whether a trip from `far` to `Eout` goes by the junction, when a bypass takes `seconds`. By the
/// junction it takes 20 s, and whatever `connection` adds with its 10 s inside.
fn crosses(seconds: f64, connection: &str) -> bool {
    let more = format!(
        "<edge id=':C_1' function='internal'><lane id=':C_1_0' speed='1' length='4'/></edge>
         <edge id=':C_2' function='internal'><lane id=':C_2_0' speed='1' length='6'/></edge>
         <edge id='by' from='W' to='X'><lane speed='1' length='{seconds}' shape='0,0 1,1'/></edge>
         <connection from='far' to='by' fromLane='0' toLane='0'/>
         <connection from='by' to='Eout' fromLane='0' toLane='0'/>
         <connection from=':C_1' to='Eout' fromLane='0' toLane='0' via=':C_2_0' state='M'/></net>"
    );
    let net = NET
        .replace("</net>", &more)
        .replace("tl=\"lights\" linkIndex=\"10\" dir=\"s\"", connection);
    let routes = "<routes><trip id='t' depart='0' from='far' to='Eout'/>
                  <trip id='u' depart='0' from='Nin' to='Sout'/></routes>";
    legs(&imported(&[&net, routes], Some("C")))[3].starts_with("west 0 1")
}

#[test]
fn sumo_counts_the_time_inside_junctions_and_its_penalties() {
    for (connection, seconds) in [
        ("", 20.0),
        ("via=':C_1_0' state='M'", 30.0),
        ("via=':C_1_0' state='o' tl='lights' linkIndex='10'", 30.0),
        ("via=':C_1_0' state='m'", 31.5),
        ("via=':C_1_0' state='m' dir='t'", 35.0),
    ] {
        assert!(crosses(seconds + 0.1, connection), "{connection}");
        assert!(!crosses(seconds - 0.1, connection), "{connection}");
    }
}

#[test]
fn cityflow_takes_the_shortest_way_however_slow() {
    let road = |id: &str, from: &str, to: &str, length: u32, speed: u32| {
        serde_json::json!({"id": id, "startIntersection": from, "endIntersection": to,
            "points": [{"x": 0, "y": 0}, {"x": length, "y": 0}], "lanes": [{"maxSpeed": speed}]})
    };
    let link = |from: &str, to: &str| {
        serde_json::json!({"type": "go_straight", "startRoad": from, "endRoad": to,
            "laneLinks": [{"startLaneIndex": 0}]})
    };
    let flow = |route: &str| {
        format!(
            r#"{{"vehicle": {{"length": 5, "maxSpeed": 99, "usualPosAcc": 2, "usualNegAcc": 4,
            "minGap": 2}}, "route": {route}, "interval": 1, "endTime": 0}}"#
        )
    };
    let flows = format!("[{},{}]", flow(r#"["far", "end"]"#), flow(r#"["Ein", "Wout"]"#));
    for (bypass, speed, west) in [(490, 99, "west 0 1 0 0"), (470, 1, "west 0 0 0 0")] {
        let mut net: serde_json::Value = serde_json::from_str(ROADNET).unwrap();
        net["roads"].as_array_mut().unwrap().extend([
            road("far", "F", "W", 100, 10),
            road("by", "W", "E", bypass, speed),
            road("end", "E", "G", 100, 10),
        ]);
        net["intersections"].as_array_mut().unwrap().extend([
            serde_json::json!({"id": "W", "roadLinks": [link("far", "by"), link("far", "Win")]}),
            serde_json::json!({"id": "E", "roadLinks": [link("by", "end"), link("Eout", "end")]}),
        ]);
        assert!(legs(&imported(&[&net.to_string(), &flows], Some("C")))[2].starts_with(west));
    }
}

//! The radio channel in words.

use junctura_engine::Channel;

/// Outages are listed up to this many.
const MOST_OUTAGES: usize = 3;

/// What a channel does to messages, as in `messages take 100 ms, and 1% of copies are lost`.
pub fn describe_channel(channel: &Channel) -> String {
    if channel.is_perfect() {
        return "every message arrives at once".into();
    }
    let Channel { delay, jitter, loss, repeat, .. } = *channel;
    let mut parts = vec![match (delay > 0.0, jitter > 0.0) {
        (_, true) => format!("messages take {} to {}", time(delay), time(delay + jitter)),
        (true, false) => format!("messages take {}", time(delay)),
        (false, false) => "messages take no time".into(),
    }];
    parts.extend((loss > 0.0).then(|| {
        format!("{}% of copies are lost, with one sent every {}", tidy(100.0 * loss), time(repeat))
    }));
    parts.extend(outages(&channel.outages));
    parts.join("; ")
}

fn outages(all: &[[f64; 2]]) -> Option<String> {
    let span = |&[begin, end]: &[f64; 2]| format!("from {} to {} s", tidy(begin), tidy(end));
    let when = match all.len() {
        0 => return None,
        1..=MOST_OUTAGES => all.iter().map(span).collect::<Vec<_>>().join(" and "),
        count => {
            let total = all.iter().map(|[begin, end]| end - begin).sum();
            format!("in {count} outages, of {} s in all", tidy(total))
        }
    };
    Some(format!("nothing gets through {when}"))
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", tidy(1000.0 * seconds))
    } else {
        format!("{} s", tidy(seconds))
    }
}

/// Without the last digits that arithmetic leaves.
fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

//! The paper's safe-following controller, in constant-acceleration steps.
//!
//! The law holds the safety ratio at a value `σ*`, that is, the margin `gap − σ*·D` at zero. A step
//! keeps that margin within a slack and brings it back to zero at its end. Its length comes from
//! the margin's curvature, and it is checked in closed form to keep the ratio at 1 or more
//! throughout.

use super::Tuning;
use super::spacing::Spacing;
use crate::math::Motion;
use crate::math::Pick;
use crate::math::Quadratic;
use crate::math::tolerance;

/// The longest step, in s, where the margin is so straight that nothing else limits it.
const LONGEST_STEP: f64 = 30.0;
/// The shortest step, in s, that is tried first. Near rest the law's curvature has no bound.
const FIRST_TRY: f64 = 0.01;
/// How many times a step is halved before the follower falls back on full braking.
const HALVINGS: usize = 10;
/// How long, in s, that full braking lasts, and the least for which a step is worth carrying on.
const SHORTEST_STEP: f64 = 0.05;
/// A follower that is within this many slacks of the coupling set goes on following.
const STRAYING_SLACKS: f64 = 3.0;
/// The most that the slack may take of the gap's surplus over the safe distance.
const SLACK_SHARE: f64 = 0.8;
/// A settling step has at least this share of its excess over the settled safe distance to use.
const SETTLING_SHARE: f64 = 0.25;
/// A parabola `c·t²` strays `c·T²/4` from its chord over a span `T`.
const CHORD_DIVISOR: f64 = 4.0;
/// A step's length is estimated from the law, so the step itself may stray this many slacks.
const TRACKING_SLACKS: f64 = 1.5;

/// An acceleration that is safe, as is any lower one, for `span` seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub acceleration: f64,
    pub span: f64,
}

/// A follower and its leader at one instant.
pub(super) struct Pair<'a> {
    spacing: &'a Spacing,
    tuning: &'a Tuning,
    gap: f64,
    speed: f64,
    leader_speed: f64,
    leader_acceleration: f64,
    excess: f64,
}

impl<'a> Pair<'a> {
    pub fn new(
        spacing: &'a Spacing,
        tuning: &'a Tuning,
        leader: &Motion,
        follower: &Motion,
    ) -> Self {
        let leader_speed = leader.speed.greater(0.0);
        Pair {
            spacing,
            tuning,
            gap: leader.position - follower.position,
            speed: follower.speed,
            leader_speed,
            // Rounding can leave a leader at rest still braking; steps behind it would last no
            // time.
            leader_acceleration: if leader_speed > 0.0 {
                leader.acceleration
            } else {
                leader.acceleration.greater(0.0)
            },
            excess: spacing.excess(leader_speed, follower.speed),
        }
    }

    pub fn ratio(&self) -> f64 {
        self.gap / self.safe_distance()
    }

    /// Whether the pair is in the paper's coupling set.
    pub fn is_coupled(&self) -> bool {
        self.is_close() && self.is_closing()
    }

    /// Whether the two can move as one from now on, once the follower's speed is made the leader's.
    pub fn is_locked(&self) -> bool {
        (self.spacing.rigid || self.leader_acceleration == 0.0)
            && (self.speed - self.leader_speed).abs() <= tolerance::SPEED
    }

    /// The step that holds the safety ratio of a coupled pair at `ratio`.
    pub fn step(&self, ratio: f64) -> Step {
        if self.is_locked() {
            let acceleration = self.leader_acceleration.greater(-self.spacing.braking);
            return Step { acceleration, span: f64::INFINITY };
        }
        let settling = self.settle(ratio).filter(|&step| self.is_safe(step));
        match settling {
            Some(step) if self.tracks(step, ratio, self.slack(self.tuning.coupling_ratio)) => step,
            _ => self.track(ratio.greater(self.tuning.lowest_ratio), settling),
        }
    }

    /// The rest of a step that the leader has interrupted, if it still tracks the law for a while.
    ///
    /// A follower that cannot move as one with its leader would otherwise take over every change of
    /// every vehicle ahead, and a long queue would cost the square of its length.
    pub fn carry_on(&self, acceleration: f64, ratio: f64) -> Option<Step> {
        let (margin, slack) = (self.margin(acceleration, ratio), self.slack(ratio));
        if self.spacing.rigid || margin.value.abs() >= slack {
            return None;
        }
        let mut span = (margin + slack)
            .first_fall()
            .lesser((margin - slack).first_rise())
            .lesser(LONGEST_STEP);
        if acceleration < 0.0 && self.leader_acceleration >= 0.0 {
            span = span.lesser((self.slowest_after(span) - self.speed) / acceleration);
        }
        Some(Step { acceleration, span }).filter(|&step| span > SHORTEST_STEP && self.is_safe(step))
    }

    /// Whether a follower that is following already has only strayed, within the slack, out of the
    /// coupling set.
    pub fn has_strayed(&self) -> bool {
        let reach = STRAYING_SLACKS * self.slack(self.tuning.coupling_ratio);
        !self.spacing.rigid
            && self.gap <= self.tuning.coupling_ratio * self.safe_distance() + reach
            && self.excess >= -reach
    }

    /// How much the safe distance grows with the follower's speed.
    fn stiffness(&self) -> f64 {
        self.spacing.reaction_time + 2.0 * self.spacing.follower_stop * self.speed
    }

    fn slack(&self, ratio: f64) -> f64 {
        let slack = self.tuning.slack
            + self.tuning.speed_slack * self.spacing.reaction_time * self.stiffness();
        slack.lesser(SLACK_SHARE * (ratio - 1.0) * self.gap).greater(tolerance::POSITION)
    }

    /// How long the follower may hold `acceleration`, known to be safe for `safe_for`, before it
    /// enters the coupling set. Any time past `horizon` may be given as infinity.
    #[inline(always)]
    pub fn time_to_couple(&self, acceleration: f64, safe_for: f64, horizon: f64) -> f64 {
        let margin = self.margin(acceleration, self.tuning.coupling_ratio);
        if (margin - tolerance::POSITION).stays_positive(horizon) {
            return f64::INFINITY;
        }
        self.coupling_root(acceleration, safe_for)
    }

    /// `None` if the safety ratio is `ratio` or more; otherwise how long it certainly stays lower.
    pub fn time_to_clear(&self, acceleration: f64, ratio: f64) -> Option<f64> {
        let spare = self.gap_over_time(acceleration) - ratio * self.spacing.standstill;
        let short =
            [self.margin(acceleration, ratio), spare].into_iter().filter(|it| it.value < 0.0);
        short.map(|margin| (margin - tolerance::CLEARANCE).first_rise()).reduce(f64::max)
    }

    fn coupling_root(&self, acceleration: f64, safe_for: f64) -> f64 {
        let mut from = safe_for;
        if safe_for == 0.0 && self.is_close() {
            from = if self.spacing.rigid {
                let opening = self.leader_speed - self.speed;
                Quadratic::new(opening, self.leader_acceleration - acceleration, 0.0).first_fall()
            } else {
                self.excess_over_time(acceleration).first_rise()
            };
        }
        if from == f64::INFINITY {
            return from;
        }
        let margin = self.margin(acceleration, self.tuning.coupling_ratio).starting_at(from);
        if margin.value <= tolerance::POSITION { from } else { from + margin.first_fall() }
    }

    fn safe_distance(&self) -> f64 {
        self.spacing.standstill + self.excess.greater(0.0)
    }

    /// Whether the safety ratio is at most the coupling ratio.
    pub fn is_close(&self) -> bool {
        self.gap <= self.tuning.coupling_ratio * self.safe_distance() + tolerance::POSITION
    }

    fn is_closing(&self) -> bool {
        if self.spacing.rigid {
            self.speed >= self.leader_speed - tolerance::SPEED
        } else {
            self.excess >= -tolerance::POSITION
        }
    }

    fn gap_over_time(&self, acceleration: f64) -> Quadratic {
        let curve = 0.5 * (self.leader_acceleration - acceleration);
        Quadratic::new(self.gap, self.leader_speed - self.speed, curve)
    }

    fn excess_over_time(&self, acceleration: f64) -> Quadratic {
        let Spacing { reaction_time, follower_stop, leader_stop, .. } = *self.spacing;
        let (own, leader) = (acceleration * follower_stop, self.leader_acceleration * leader_stop);
        Quadratic::new(
            self.excess,
            acceleration * reaction_time + 2.0 * (self.speed * own - self.leader_speed * leader),
            acceleration * own - self.leader_acceleration * leader,
        )
    }

    fn margin(&self, acceleration: f64, ratio: f64) -> Quadratic {
        self.gap_over_time(acceleration)
            - (self.excess_over_time(acceleration) + self.spacing.standstill) * ratio
    }

    /// `span`, cut short where the leader would come to rest and its quadratic stop being true.
    fn while_leader_moves(&self, span: f64) -> f64 {
        if self.leader_speed + self.leader_acceleration * span < 0.0 {
            self.leader_speed / -self.leader_acceleration
        } else {
            span
        }
    }

    /// Whether the step keeps the safety ratio at 1 or more, or at least makes it no worse.
    #[inline(always)]
    fn is_safe(&self, step: Step) -> bool {
        let span = self.while_leader_moves(step.span);
        let holds = |margin: Quadratic| {
            (margin - (margin.value.lesser(0.0) - tolerance::NOISE)).stays_positive(span)
        };
        step.acceleration >= -self.spacing.braking - tolerance::NOISE
            && holds(self.margin(step.acceleration, 1.0))
            && holds(self.gap_over_time(step.acceleration) - self.spacing.standstill)
    }

    /// Whether the step strays no further than `slack` from the law.
    fn tracks(&self, step: Step, ratio: f64, slack: f64) -> bool {
        let span = self.while_leader_moves(step.span);
        let margin = self.margin(step.acceleration, ratio);
        (margin + (slack - margin.value.lesser(0.0))).stays_positive(span)
            & (margin * -1.0 + (slack + margin.value.greater(0.0))).stays_positive(span)
    }

    /// The one step that ends at the leader's speed and the gap the law tends to. The law itself
    /// gets there only in the limit, which would take endless steps.
    fn settle(&self, ratio: f64) -> Option<Step> {
        let Pair { speed, leader_speed, leader_acceleration, .. } = *self;
        let closing = speed - leader_speed;
        let mut room = self.gap - ratio * self.spacing.distance(leader_speed, leader_speed);
        if self.spacing.rigid || leader_acceleration == 0.0 {
            // Earlier steps may have used up the room; some of the hard margin then stands in.
            let least =
                SETTLING_SHARE * (self.excess - self.spacing.excess(leader_speed, leader_speed));
            room = if closing > 0.0 { room.greater(least) } else { room.lesser(least) };
            let span = 2.0 * room / closing;
            if leader_speed + leader_acceleration * span >= 0.0 {
                return (span > 0.0)
                    .then(|| Step { acceleration: leader_acceleration - closing / span, span });
            }
        }
        if leader_acceleration >= 0.0 || speed == 0.0 {
            return None;
        }
        let distance = self.gap
            - ratio * self.spacing.standstill
            - 0.5 * leader_speed * leader_speed / leader_acceleration;
        let span = 2.0 * distance / speed;
        (span > 0.0).then(|| Step { acceleration: -speed / span, span })
    }

    /// A step that brings the margin back to zero, as long as the slack allows.
    fn track(&self, ratio: f64, settling: Option<Step>) -> Step {
        let slack = self.slack(ratio);
        let curve = self.margin(self.law(ratio), ratio).curve.abs();
        let mut span = self.while_leader_moves(
            (CHORD_DIVISOR * slack / curve).sqrt().lesser(LONGEST_STEP).greater(FIRST_TRY),
        );
        for _ in 0..HALVINGS {
            let final_speed = self.speed_restoring(ratio, span);
            let slowest = self.slowest_after(span);
            if let (true, Some(step)) = (final_speed < slowest, settling) {
                return step;
            }
            let acceleration =
                ((final_speed.greater(slowest) - self.speed) / span).greater(-self.spacing.braking);
            let step = Step { acceleration, span };
            if self.is_safe(step) && self.tracks(step, ratio, TRACKING_SLACKS * slack) {
                return step;
            }
            span *= 0.5;
        }
        let acceleration = if self.speed > 0.0 { -self.spacing.braking } else { 0.0 };
        Step { acceleration, span: SHORTEST_STEP }
    }

    /// The speed below which the law would not take the follower in `span`. A step must not
    /// undershoot it either, because HD's guarantee of a crossing speed rests on it.
    fn slowest_after(&self, span: f64) -> f64 {
        if self.spacing.rigid {
            self.leader_speed + self.leader_acceleration * span
        } else if self.leader_acceleration >= 0.0 {
            self.speed.lesser(self.leader_speed)
        } else {
            0.0
        }
    }

    /// The acceleration that holds the ratio at this instant: the paper's `g_us`.
    fn law(&self, ratio: f64) -> f64 {
        let (Spacing { follower_stop, leader_stop, braking, .. }, stiffness) =
            (*self.spacing, self.stiffness());
        if stiffness == 0.0 {
            return self.leader_acceleration * (leader_stop / follower_stop).sqrt();
        }
        let pull = (self.leader_speed - self.speed) / ratio
            + 2.0 * leader_stop * self.leader_speed * self.leader_acceleration;
        (pull / stiffness).greater(-braking)
    }

    /// The speed at which a constant acceleration over `span` ends with the margin at zero;
    /// negative if the follower would have to stop sooner.
    fn speed_restoring(&self, ratio: f64, span: f64) -> f64 {
        let Spacing { standstill, reaction_time, follower_stop, leader_stop, .. } = *self.spacing;
        let leader_final = self.leader_speed + self.leader_acceleration * span;
        let room = self.gap + 0.5 * span * (self.leader_speed + leader_final - self.speed)
            - ratio * (standstill - leader_stop * leader_final * leader_final);
        let linear = ratio * reaction_time + 0.5 * span;
        2.0 * room
            / (linear + (linear * linear + 4.0 * ratio * follower_stop * room.greater(0.0)).sqrt())
    }
}

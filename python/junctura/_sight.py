"""The vehicles that a signal sees coming, as arrays."""

import dataclasses

import numpy as np
import numpy.typing as npt

from ._native import Reading

TRAFFIC = np.dtype(
    [(name, np.int64) for name in ("vehicle", "lane", "vehicle_class")]
    + [(name, np.float64) for name in ("distance", "speed", "acceleration", "waiting_time")]
)
# At or below this speed, in m/s, a vehicle stands.
STANDING = 0.1


@dataclasses.dataclass(frozen=True)
class Counts:
    """Totals for each inbound lane, over the vehicles in it or heading for it within a distance."""

    vehicles: npt.NDArray[np.int64]
    standing: npt.NDArray[np.int64]
    """Those at or below 0.1 m/s."""
    queued: npt.NDArray[np.int64]
    """Those that have stood since their last signal, even if they now move: RESCO's `queue`."""
    approaching: npt.NDArray[np.int64]
    """The rest: RESCO's `approach`."""
    waiting_time: npt.NDArray[np.float64]
    """The sum of the times that they have stood since their last signal."""
    longest_wait: npt.NDArray[np.float64]
    total_speed: npt.NDArray[np.float64]


def within(reading: Reading, distance: float | None) -> Counts:
    """What `Reading.within` returns."""
    traffic, lanes = reading.traffic, len(reading.lengths)
    if distance is not None:
        if not distance <= reading.reach:
            raise ValueError(f"a signal sees {reading.reach:g} m; for {distance} m, raise `reach`")
        traffic = traffic[traffic["distance"] <= distance]
    lane, speed, waited = traffic["lane"], traffic["speed"], traffic["waiting_time"]
    longest = np.zeros(lanes)
    np.maximum.at(longest, lane, waited)
    return Counts(
        vehicles=np.bincount(lane, minlength=lanes),
        standing=np.bincount(lane[speed <= STANDING], minlength=lanes),
        queued=np.bincount(lane[waited > 0], minlength=lanes),
        approaching=np.bincount(lane[waited <= 0], minlength=lanes),
        waiting_time=np.bincount(lane, waited, lanes).astype(np.float64),
        longest_wait=longest,
        total_speed=np.bincount(lane, speed, lanes).astype(np.float64),
    )

"""Frames of an episode, drawn with NumPy alone."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from . import _native

Frame: TypeAlias = npt.NDArray[np.uint8]
Strokes: TypeAlias = npt.NDArray[np.float64]
Colour: TypeAlias = tuple[int, int, int]

# In pixels. Video encoders need sides that are multiples of 16.
LONGEST_SIDE, SIDE_STEP, MARGIN = 800, 16, 16
# In metres.
LANE_WIDTH, VEHICLE_WIDTH, LIGHT_WIDTH, CROSSWALK_WIDTH = 3.4, 2.0, 1.4, 2.5
GROUND, ROAD, CROSSWALK = (244, 243, 238), (196, 198, 202), (255, 255, 255)
LIGHTS = (214, 40, 40), (240, 180, 0), (20, 160, 70)
MOVING, STANDING = (30, 100, 220), (25, 25, 35)
STANDING_SPEED = 0.1


class Painter:
    """Draws the whole of one environment's road, with north at the top."""

    def __init__(self, environment: _native.Environment) -> None:
        self._environment = environment
        roads, crosswalks = environment.scenery()
        low, high = roads.min(axis=(0, 1)), roads.max(axis=(0, 1))
        self._middle = (low + high) / 2
        self._scale = (LONGEST_SIDE - 2 * MARGIN) / (high - low).max()
        steps = np.ceil(np.round((high - low) * self._scale + 2 * MARGIN) / SIDE_STEP)
        self._size = steps.astype(int) * SIDE_STEP
        self._ground: Frame = np.full((self._size[1], self._size[0], 3), GROUND, np.uint8)
        self._draw(self._ground, roads, LANE_WIDTH, ROAD)
        self._draw(self._ground, crosswalks, CROSSWALK_WIDTH, CROSSWALK)

    def frame(self, episode: _native.Episode) -> Frame:
        frame = self._ground.copy()
        *lights, vehicles, speeds = self._environment.scene(episode)
        for strokes, colour in zip(lights, LIGHTS, strict=True):
            self._draw(frame, strokes, LIGHT_WIDTH, colour)
        self._draw(frame, vehicles[speeds > STANDING_SPEED], VEHICLE_WIDTH, MOVING)
        self._draw(frame, vehicles[speeds <= STANDING_SPEED], VEHICLE_WIDTH, STANDING)
        return frame

    def _draw(self, frame: Frame, strokes: Strokes, width: float, colour: Colour) -> None:
        """Stamps a disc at every pixel along each stroke."""
        ends = (strokes - self._middle) * (self._scale, -self._scale) + self._size / 2
        starts, spans = ends[:, 0], ends[:, 1] - ends[:, 0]
        counts = np.ceil(np.hypot(*spans.T)).astype(int) + 2
        stroke = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(stroke)) - (np.cumsum(counts) - counts)[stroke]
        points = starts[stroke] + spans[stroke] * (steps / (counts[stroke] - 1))[:, None]
        pixels = np.round(points[:, None] + _disc(width * self._scale / 2)).astype(int)
        inside = pixels[((pixels >= 0) & (pixels < self._size)).all(axis=-1)]
        frame[inside[:, 1], inside[:, 0]] = colour


def _disc(radius: float) -> Strokes:
    """Offsets that cover a disc, and at least two pixels each way."""
    side = np.linspace(-radius, radius, int(2 * radius) + 2) if radius > 0.5 else [-0.5, 0.5]
    square = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    disc: Strokes = square[np.hypot(*square.T) <= radius + 0.71]
    return disc

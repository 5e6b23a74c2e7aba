// What part of the ground is in view, and moving it by mouse, touch and keys.

/** @import { Point } from "./motion.js" */
/** @import { Box } from "./network.js" */
import { apart } from "./network.js";

/** @typedef {HTMLElement | SVGElement} Surface What the view is drawn on. */

/** A press that moves no further than this, in pixels, is a click. */
const CLICK_SLACK = 5;
/** A key moves the view by this share of its radius, or zooms it by this factor. */
const [KEY_STEP, KEY_ZOOM] = [0.25, 1.4];
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** All panels share one, so that they show the same place. */
export class Camera {
  /** @type {Point} */
  middle = [0, 0];
  /** The metres from the middle to a side. */
  radius = 1;

  /**
   * @param {Box} box that the middle stays in
   * @param {[least: number, most: number]} radii
   * @param {() => void} onMove
   */
  constructor(box, radii, onMove) {
    this.box = box;
    this.radii = radii;
    this.onMove = onMove;
  }

  /** @type {(middle: Point, radius?: number) => void} */
  look = ([x, y], radius = this.radius) => {
    const [west, south, east, north] = this.box;
    this.middle = [clamp(x, west, east), clamp(y, south, north)];
    this.radius = clamp(radius, ...this.radii);
    this.onMove();
  };

  showAll() {
    const [west, south, east, north] = this.box;
    this.look([(west + east) / 2, (south + north) / 2], Infinity);
  }

  /**
   * @param {Surface} surface
   * @param {Point} spot in the window's pixels
   * @returns {Point} the ground under it
   */
  groundAt(surface, [across, down]) {
    const { x, y, width, height } = surface.getBoundingClientRect();
    const pixel = (2 * this.radius) / width;
    const [east, north] = [across - x - width / 2, y + height / 2 - down];
    return [this.middle[0] + east * pixel, this.middle[1] + north * pixel];
  }

  /**
   * Zooms in by `factor`, and brings the ground that was under `from` under `to`.
   * @type {(surface: Surface, from: Point, to: Point, factor: number) => void}
   */
  #drag = (surface, from, to, factor) => {
    const held = this.groundAt(surface, from);
    this.radius = clamp(this.radius / factor, ...this.radii);
    const under = this.groundAt(surface, to);
    this.look([this.middle[0] + held[0] - under[0], this.middle[1] + held[1] - under[1]]);
  };

  /**
   * Lets a surface move the view.
   * @param {Surface} surface
   * @param {(ground: Point) => void} onClick also for Enter, at the middle
   * @param {boolean} [sparesWheel] whether the wheel alone still scrolls the page
   */
  steerFrom(surface, onClick, sparesWheel = false) {
    const target = /** @type {HTMLElement} */ (surface);
    this.#followPointers(target, onClick);
    target.addEventListener(
      "wheel",
      (event) => {
        if (sparesWheel && !event.ctrlKey) return;
        event.preventDefault();
        const pixels =
          event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
        /** @type {Point} */
        const spot = [event.clientX, event.clientY];
        // A pinch on a touchpad comes as small turns of the wheel, with Ctrl.
        this.#drag(
          surface,
          spot,
          spot,
          Math.exp(clamp(-pixels / (event.ctrlKey ? 100 : 400), -1, 1)),
        );
      },
      { passive: false },
    );
    surface.tabIndex = 0;
    target.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const [arrow, [x, y], far] = [ARROWS[event.key], this.middle, KEY_STEP * this.radius];
      if (arrow) this.look([x + far * arrow[0], y + far * arrow[1]]);
      else if (["+", "="].includes(event.key)) this.look(this.middle, this.radius / KEY_ZOOM);
      else if (event.key === "-") this.look(this.middle, this.radius * KEY_ZOOM);
      else if (event.key === "0") this.showAll();
      else if (event.key === "Enter") onClick(this.middle);
      else return;
      event.preventDefault();
    });
  }

  /**
   * @param {HTMLElement} surface
   * @param {(ground: Point) => void} onClick
   */
  #followPointers(surface, onClick) {
    /** @type {Map<number, Point>} */
    const pressed = new Map();
    let moved = 0;
    /** @type {() => {centre: Point, spread: number}} */
    const grip = () => {
      const [first, second = first] = pressed.values();
      const centre = /** @type {Point} */ (first.map((own, axis) => (own + second[axis]) / 2));
      return { centre, spread: apart(first, second) || 1 };
    };
    surface.addEventListener("pointerdown", ({ pointerId, clientX, clientY, button }) => {
      if (button !== 0) return;
      moved = pressed.size === 0 ? 0 : Infinity;
      pressed.set(pointerId, [clientX, clientY]);
      surface.setPointerCapture(pointerId);
    });
    surface.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (!pressed.has(pointerId)) return;
      const before = grip();
      pressed.set(pointerId, [clientX, clientY]);
      const after = grip();
      moved += apart(before.centre, after.centre);
      this.#drag(surface, before.centre, after.centre, after.spread / before.spread);
    });
    surface.addEventListener("pointerup", ({ pointerId, clientX, clientY }) => {
      const isClick = pressed.delete(pointerId) && moved <= CLICK_SLACK;
      if (isClick) onClick(this.groundAt(surface, [clientX, clientY]));
    });
    surface.addEventListener("pointercancel", ({ pointerId }) => pressed.delete(pointerId));
  }
}

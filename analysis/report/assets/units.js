// Times and lengths in the reader's terms.

/** @typedef {{clock: number | null, isImperial: boolean}} Terms `clock` is the time of day at 0. */

const [FOOT, MILE, HOUR, DAY] = [0.3048, 1609.344, 3600, 86_400];

/** @type {(value: number, decimals: number) => string} */
export const fixed = (value, decimals) =>
  (Number(value.toFixed(decimals)) || 0).toFixed(decimals).replace("-", "−");

/**
 * On the clock if there is one, and otherwise in seconds.
 * @type {(terms: Terms, time: number, decimals?: number) => string}
 */
export function moment({ clock }, time, decimals = 0) {
  if (clock === null) return `${fixed(time, decimals)} s`;
  return new Date(1000 * ((clock + time) % DAY)).toISOString().slice(11, 19);
}

/** @type {(terms: Terms, start: number, end: number) => string} */
export const timeSpan = (terms, start, end) =>
  `${moment(terms, start).replace(" s", "")} to ${moment(terms, end)}`;

/** @type {(terms: Terms, metres: number) => string} */
export const lengthWords = ({ isImperial }, metres) =>
  isImperial ? `${fixed(metres / FOOT, 1)} ft` : `${fixed(metres, 2)} m`;

/** @type {(terms: Terms, speed: number) => string} */
export const speedWords = ({ isImperial }, speed) =>
  isImperial ? `${fixed((speed * HOUR) / MILE, 1)} mph` : `${fixed(speed, 2)} m/s`;

/**
 * A round length of at most so many metres, for a scale bar.
 * @type {(terms: Terms, most: number) => [metres: number, words: string]}
 */
export function roundLength({ isImperial }, most) {
  const [small, large] = isImperial ? [FOOT, MILE] : [1, 1000];
  const size = most < large ? small : large;
  const power = 10 ** Math.floor(Math.log10(most / size));
  const count = [5 * power, 2 * power].find((length) => length * size <= most) ?? power;
  return [count * size, `${count} ${(isImperial ? ["ft", "mi"] : ["m", "km"])[+(size === large)]}`];
}

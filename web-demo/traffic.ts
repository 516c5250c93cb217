// The made-up figures that Tidepool shows. A day always has the same one.

export const DAY = 86_400_000;

/** The `days` days up to and including the one that holds `until`. */
export function visitors(until: number, days: number): { day: number; count: number }[] {
  return Array.from({ length: days }, (_, index) => {
    const n = Math.floor(until / DAY) - days + 1 + index;
    const count = 1900 + 520 * Math.sin(n / 9) + 210 * Math.sin((n * 2 * Math.PI) / 7) + 110 * Math.sin(n * 2.3);
    return { day: n * DAY, count: Math.round(count) };
  });
}

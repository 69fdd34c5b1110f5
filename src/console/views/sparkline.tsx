import type { JSX } from 'preact';
import type { UnitView } from '../api-types.js';
import { formatNumber, formatRate } from '../model/format.js';
import { type Point, ratesOf } from '../model/history.js';

const WIDTH = 76;
const HEIGHT = 22;
const MARGIN = 2;
/** The line reaches its full width once it spans this much. */
const MIN_SPAN_MS = 10_000;

interface Props {
  points: readonly Point[];
  unit: UnitView | undefined;
  /** A counter only ever rises, so its line shows how fast. */
  isCounter: boolean;
}

export function Sparkline({ points: raw, unit, isCounter }: Props): JSX.Element | null {
  const points = isCounter ? ratesOf(raw) : raw;
  const last = points.at(-1);
  if (!last || unit?.isInstant) return null;
  const values = points.map(([, value]) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const floor = isCounter ? 0 : least;
  const span = Math.max(last[0] - points[0]![0], MIN_SPAN_MS);
  const place = ([time, value]: Point): [number, number] => [
    MARGIN + ((time - points[0]![0]) / span) * (WIDTH - 2 * MARGIN),
    most === floor ? HEIGHT / 2 : HEIGHT - MARGIN - ((value - floor) / (most - floor)) * (HEIGHT - 2 * MARGIN),
  ];
  const show = (value: number): string =>
    isCounter ? formatRate(value, unit) : formatNumber(value, unit).join(' ').trim();
  const [x, y] = place(last);
  return (
    <span class="sparkline" data-flat={most === floor}>
      <svg width={WIDTH} height={HEIGHT} role="img">
        <title>{least === most ? `Steady at ${show(most)}` : `Between ${show(least)} and ${show(most)}`}</title>
        <polyline points={points.map(place).join(' ')} />
        <circle cx={x} cy={y} r={MARGIN} />
      </svg>
      {isCounter && most > 0 && <span class="rate">{show(last[1])}</span>}
    </span>
  );
}

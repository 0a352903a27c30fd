import { groupBy } from '../../contracts/grouping.ts';
import { type Days, type Line, type Series, totalsOf } from './series.ts';
import { count, oneDecimal, percent } from './wording.ts';

export type Share = { sector: string } & Record<keyof typeof MEASURES | 'mentions', number>;

export const MEASURES = {
  impact_share: { label: 'Share of impact', spell: percent },
  confidence_share: { label: 'Share of confidence', spell: percent },
  impact: { label: 'Mean impact', spell: oneDecimal },
  confidence: { label: 'Mean confidence', spell: oneDecimal },
  events: { label: 'Events', spell: count },
};

/** Each sector of these lines, as `fanlake query sectors` has it. Where there were no events at all, all is NaN. */
export function sharesOf(series: Series, lines: readonly Line[], days: Days): Share[] {
  const sectors = [...groupBy(lines, ({ b }) => b)].map(([sector, group]) => {
    const { events, volume, mean, byEvents } = totalsOf(series, group, days);
    return { sector, events, mentions: volume, impact: mean, confidence: byEvents };
  });
  const sumOf = (mean: 'impact' | 'confidence') =>
    sectors.reduce((sum, sector) => sum + (sector[mean] * sector.events || 0), 0);
  const [impact, confidence] = [sumOf('impact'), sumOf('confidence')];
  const isBlank = sectors.every(({ events }) => events === 0);
  return sectors.map((sector) => ({
    ...sector,
    events: isBlank ? Number.NaN : sector.events,
    impact_share: (sector.impact * sector.events || 0) / impact,
    confidence_share: (sector.confidence * sector.events || 0) / confidence,
  }));
}

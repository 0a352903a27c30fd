import { coverage } from './coverage.ts';
import { sectors } from './sectors.ts';
import { tone } from './tone.ts';

/** The text of each file in grafana/dashboards, by name. */
export function dashboardFiles(): Record<string, string> {
  const files = Object.entries({ coverage, sectors, tone }).map(([name, builder]) => {
    const dashboard = builder.build();
    const panels = dashboard.panels?.map((panel, index) => ({ ...panel, id: index + 1 }));
    return [`${name}.json`, `${JSON.stringify({ ...dashboard, panels }, null, 2)}\n`];
  });
  return Object.fromEntries(files);
}

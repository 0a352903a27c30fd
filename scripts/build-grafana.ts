import { writeFileSync } from 'node:fs';
import { dashboardFiles } from './grafana/dashboards.ts';

for (const [name, text] of Object.entries(dashboardFiles())) writeFileSync(`grafana/dashboards/${name}`, text);

// Writes dashboards/*.json from src/generate/dashboard/shipped. Run it with `npx tsx scripts/dashboards.ts`.
import { writeFileSync } from 'node:fs';
import { shippedDashboards } from '../src/generate/dashboard/shipped/files.js';
import { packageFile } from '../src/support/package-files.js';

for (const [file, text] of shippedDashboards()) writeFileSync(packageFile('dashboards', file), text);

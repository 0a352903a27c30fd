import { createHash } from 'node:crypto';
import assets from '#dashboard';
import type { PageData } from './page-data.ts';

/**
 * The whole page. Data appears only as JSON, and the content security policy blocks every other script and all
 * requests.
 */
export function pageHtml(page: PageData): string {
  const scriptHash = createHash('sha256').update(assets.script).digest('base64');
  const maps = [
    page.tone.length + page.events.length > 0 && jsonElement('world', assets.world),
    page.sectors.length > 0 && jsonElement('states', assets.states),
    page.quakes.length > 0 && jsonElement('land', assets.land),
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${scriptHash}'; style-src 'unsafe-inline'; img-src data:">
<title>fanlake dashboard</title>
<link rel="icon" href="data:,">
<style>${assets.style}</style>
</head>
<body aria-busy="true">
<p class="waiting">Opening the dashboard. It needs JavaScript, and no network.</p>
${jsonElement('page', JSON.stringify(page))}
${maps.filter(Boolean).join('\n')}
<script>${assets.script}</script>
<script type="text/plain" id="notices">${assets.notices}</script>
</body>
</html>
`;
}

/** With no `<` in it, no text in the data can end the element. */
function jsonElement(name: string, json: string): string {
  return `<script type="application/json" id="${name}-data">${json.replaceAll('<', '\\u003c')}</script>`;
}

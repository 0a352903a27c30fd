import { articleLine } from '../gdelt/harness.ts';
import { eventFiles, runFiles } from '../support/small-lakes.ts';

export const MARKUP = '</script><img src=x onerror=alert(1)>';
export const DAYS = Array.from({ length: 12 }, (_, index) => `2019-12-${String(index + 1).padStart(2, '0')}`);

/** The links of the last day's fall, those with the most articles first. */
export const LINKS = [
  'https://news.example/fall?a=1&b="2"',
  'javascript:alert(1)',
  'data:text/html,<b>x</b>',
  'http://plain.example/untitled',
  '//no-scheme.example/page',
];

/** Twelve made-up days. The tone of France → Argentina falls on the last, and that of Peru → Chile on the tenth. */
function events() {
  return DAYS.flatMap((day, dayIndex) =>
    Array.from({ length: 40 }).flatMap((_, index) => {
      const cells = (place, SOURCEURL, codes) => ({
        ActionGeo_CountryCode: place,
        SOURCEURL,
        EventCode: codes[index % codes.length],
      });
      const protests = Array(1 + (dayIndex % 3)).fill('141');
      const link = dayIndex === 11 ? LINKS[index % 5] : `https://news.example/${day}`;
      return [
        [day, 'FRA', 'ARG', dayIndex === 11 ? -9 : 1, 9 - (index % 5), cells('FR', link, [...protests, '042', '190'])],
        [day, 'PER', 'CHL', dayIndex === 9 ? -5 : 1, 1, cells('CH', `https://peru.example/${day}`, ['042', '112'])],
      ];
    }),
  );
}

function articleFiles() {
  const files = DAYS.slice(8).map((day, dayIndex) => {
    const DATE = `${day.replaceAll('-', '')}000000`;
    const urls = [LINKS[0], LINKS[1], `https://peru.example/${day}`, `https://other.example/${day}`];
    const titles = [MARKUP.replaceAll('<', '&lt;'), 'A script', `Peru on ${day}`, 'Other news'];
    const lines = urls.map((url, index) =>
      articleLine({
        GKGRECORDID: `${DATE}-${index}`,
        DATE,
        DocumentIdentifier: url,
        Themes: index < dayIndex ? 'TAX_FNCACT;PROTEST' : index < 3 ? 'TAX_FNCACT' : '',
        Extras: `<PAGE_TITLE>${titles[index]}</PAGE_TITLE>`,
      }),
    );
    return [`${DATE}.gkg.csv`, lines.join('')];
  });
  return Object.fromEntries(files);
}

export async function loadStory(folder, lake, jobs, options = {}) {
  for (const job of jobs) {
    await runFiles(folder(), job === 'articles' ? articleFiles() : eventFiles(events()), { job, lake, ...options });
  }
}

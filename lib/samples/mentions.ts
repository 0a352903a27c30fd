import { syntheticCoverage, translationOf } from './gdelt/coverage.ts';

/** Each event is mentioned by the article that it came from. */
export default syntheticCoverage('mentions.CSV', ({ url, source, stamp, tone, events }, index) => {
  const lines = events.map((event, sentence) => {
    const confidence = 100 - 10 * ((index + 3 * sentence) % 9);
    const about = [event('GLOBALEVENTID'), event('DATEADDED'), stamp, 1, source, url, sentence + 1];
    const found = [20, -1, 45, 1, confidence, 1800 + 150 * (index % 20), tone.toFixed(4), translationOf(url), ''];
    return `${[...about, ...found].join('\t')}\n`;
  });
  return lines.join('');
});

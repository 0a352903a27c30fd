import { type Sampler, seededRandom } from '../contracts/sample.ts';
import { pick, randomHex, randomTimes, sampleLines } from './lines.ts';

const WORDS = 'amber birch cedar delta ember fjord grove heron inlet juniper kelp larch'.split(' ');
const PATHS = ['/commits?sha=master&per_page=100', '/issues/365/events?per_page=100', '/pulls?page=1', '?per_page=100'];

/** A synthetic log of three days, at about 115 bytes a line. One line in a thousand is a piece of a stack trace. */
export function logChunks(settings: { seed: number; lines: number; repos: number }): Generator<Uint8Array> {
  const random = seededRandom(settings.seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const time = randomTimes(random, '2017-03-22', 3, 'T');
  const repos = Array.from(
    { length: Math.ceil(settings.repos) },
    (_, repo) => `sample-${WORDS[repo % 12]}${repo % 997}/${WORDS[repo % 11]}-${repo}`,
  );
  const repo = () => pick(random, repos, 3);
  const url = () => `URL: https://api.github.com/repos/${repo()}${pick(random, PATHS)}`;
  const exists = () => ['DEBUG', `ghtorrent.rb: Repo ${repo()} exists`];
  const messages = [
    exists,
    () => ['INFO', `api_client.rb: Successful request. ${url()}, Remaining: ${below(5000)}, Total: ${below(200)} ms`],
    () => ['DEBUG', `ghtorrent.rb: User ${pick(random, WORDS)}${below(997)} exists`],
    () => ['DEBUG', `retriever.rb: Commit ${repo()} -> ${randomHex(random, 40)} exists`],
    () => ['DEBUG', `ghtorrent.rb: Transaction committed (${below(90)} ms)`],
    exists,
    () => ['INFO', `ghtorrent.rb: Added issue_comment ${repo()} -> ${below(900)}/${below(1e9)}`],
    () => ['DEBUG', `ghtorrent.rb: Transaction committed (${below(9)} ms)`],
    () => ['WARN', `api_client.rb: Failed request. ${url()}, Status code: 404, Access: ${randomHex(random, 11)}`],
    () => ['DEBUG', `api_client.rb: Sleeping for ${below(2000)} seconds`],
  ];
  return sampleLines(settings.lines, () => {
    if (random() < 0.001) return `lib/retriever.rb:${below(400)}:in 'each'`;
    const [level, message] = pick(random, messages, 1.3)();
    return `${level}, ${time()}+00:00, ghtorrent-${1 + Math.floor(random() ** 1.5 * 50)} -- ${message}`;
  });
}

const sample: Sampler = ({ seed, scale }) => ({
  files: [1, 2, 3].map((part) => {
    const chunks = logChunks({ seed: seed * 4 + part, lines: Math.ceil(15_000 * scale), repos: 2000 * scale });
    return { name: `synthetic-crawler-${part}.log`, bytes: Buffer.concat([...chunks]) };
  }),
  options: {},
});

export default sample;

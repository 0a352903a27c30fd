import { syntheticFeed } from './gdelt/feed.ts';

export default syntheticFeed({ rows: 35, pairShare: 0.1, mentions: true });

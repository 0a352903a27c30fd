export { syntheticEventFeed as default } from '../../gdelt/synthetic-feed.ts';

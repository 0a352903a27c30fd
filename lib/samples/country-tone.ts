export { syntheticEventFeed as default } from './gdelt/feed.ts';

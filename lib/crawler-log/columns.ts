/**
 * What a line of the GHTorrent crawler's log says. Only lines of the API's stage have a `client`, which is `none` if
 * they name none. The last three are 0 or 1: the line reports a request, a failed one, or is of the core stage.
 */
export const LOG_LINE = {
  level: 'text',
  client: 'text',
  repo: 'text',
  hour: 'int',
  request: 'int',
  failed: 'int',
  core: 'int',
} as const;

export type LogLine = typeof LOG_LINE;

export const LOG_FIELDS = Object.entries(LOG_LINE).map(([name, type]) => ({ name, type }));

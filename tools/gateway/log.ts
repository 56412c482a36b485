type Fields = Record<string, unknown>;

/** Each entry is a sentence for a person, with fields for a program. */
export interface Log {
  /** What the mesh reports. */
  news(text: string, fields: Fields): void;
  info(text: string, fields?: Fields): void;
  warn(text: string, fields?: Fields): void;
}

export const LOG_FORMATS = ['text', 'json'] as const;

/** `notice` leaves out the mesh's news, and `warn` all but warnings. */
export const LOG_LEVELS = ['info', 'notice', 'warn'] as const;

export function atLevel(log: Log, level: (typeof LOG_LEVELS)[number]): Log {
  const drop = (): void => {};
  return { ...log, ...(level !== 'info' && { news: drop }), ...(level === 'warn' && { info: drop }) };
}

/** Text puts news on stdout, through `printNews`, and the rest on stderr. JSON is a line an entry on stdout. */
export async function createLog(
  format: (typeof LOG_FORMATS)[number],
  printNews: (text: string) => void,
): Promise<Log> {
  if (format === 'text') {
    // Text from a broker must not steer the terminal.
    const print = (text: string): void => console.error(text.replace(/\p{Cc}/gu, ' '));
    return { news: (text) => printNews(text), info: print, warn: print };
  }
  const { pino } = await import('pino');
  const logger = pino({ base: { v: 1 }, formatters: { level: (level) => ({ level }) } }, process.stdout);
  return {
    news: (text, fields) => logger.info(fields, text),
    info: (text, fields = {}) => logger.info(fields, text),
    warn: (text, fields = {}) => logger.warn(fields, text),
  };
}

// Every request passes the guards in this order: Host, then for routes Origin, the session and the body's size.
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import { prettifyError, ZodError } from 'zod';
import { UserError } from '../user-error.ts';
import { Access } from './access.ts';
import { bearerOf, checkHomeHost, checkHost, checkOrigin, HttpError, LARGEST_BODY_BYTES } from './request.ts';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/** What a route gives instead of JSON. A stream is destroyed when the client leaves. */
export class RawAnswer {
  constructor(
    readonly type: string,
    readonly body: string | Readable,
    readonly status: number = 200,
  ) {}
}

/** Takes the request's JSON and gives the answer's. A UserError or ZodError becomes a 400 with its message. */
export type Route = (body: unknown, query: URLSearchParams) => unknown;

export interface WebServerOptions {
  /** Folders, by the path that they are served under, such as `/`. Any local user can read them, so they hold no secret. */
  pages: Record<string, string>;
  /** By method and path, such as `POST /api/result`. All need a session. */
  routes: Record<string, Route>;
  /** Any free one if left out. */
  port?: number;
  /** By default loopback. Any other needs `token`. */
  host?: string;
  /** Admits whoever sends it as a bearer token, any number of times. */
  token?: string;
  /** Routes need no session unless there is a `token`. For routes that give no secret away. */
  isOpenToLocalUsers?: boolean;
}

function explain(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof UserError) return new HttpError(400, error.message);
  if (error instanceof ZodError) return new HttpError(400, prettifyError(error));
  // The rest of Express's own refusals carry a status below 500.
  const { type, status = 500 } = error as { type?: string; status?: number };
  if (type === 'entity.too.large')
    return new HttpError(413, `A request may hold at most ${LARGEST_BODY_BYTES} bytes.`);
  if (status < 500) return new HttpError(400, 'The request is not JSON.');
  console.error(error);
  return new HttpError(500, 'Hearthmesh failed. Its terminal has the details.');
}

const refuse: ErrorRequestHandler = (error, request, response, next) => {
  if (request.socket.destroyed) return;
  if (response.headersSent) return next(error);
  const { status, message } = explain(error);
  // The rest of the request may be unread.
  response.status(status).set('Connection', 'close').json({ error: message });
};

const guard =
  (check: (request: express.Request) => void): RequestHandler =>
  (request, _response, next) => {
    check(request);
    next();
  };

const answerWith =
  (route: Route): RequestHandler =>
  async (request, response) => {
    const value = await route(request.body, new URL(request.url, 'http://host').searchParams);
    if (!(value instanceof RawAnswer)) return void response.json(value ?? null);
    response.status(value.status).set('Content-Type', `${value.type}; charset=utf-8`);
    if (typeof value.body === 'string') response.end(value.body);
    else await pipeline(value.body, response);
  };

export function createApp(options: WebServerOptions, ownName: string, access: Access): Express {
  const { pages, routes, token, isOpenToLocalUsers } = options;
  const needsSession = guard((request) => {
    if (access.admits(bearerOf(request))) return;
    if (token !== undefined) throw new HttpError(401, 'The token is missing or wrong.');
    if (!isOpenToLocalUsers)
      throw new HttpError(401, 'Open the whole address that Hearthmesh printed, with the part after the #.');
  });
  // Whatever its Content-Type, as scripts often leave that out.
  const readJson = express.json({
    limit: LARGEST_BODY_BYTES,
    type: () => true,
    strict: false,
    inflate: false,
  });

  const app = express()
    .disable('x-powered-by')
    .disable('etag')
    .enable('strict routing')
    .enable('case sensitive routing');
  app.use((_request, response, next) => {
    response.set(HEADERS);
    next();
  });
  app.use(guard((request) => (token === undefined ? checkHost(request) : checkHomeHost(request, ownName))));
  for (const [path, folder] of Object.entries(pages))
    app.use(path, express.static(folder, { cacheControl: false, redirect: false }));
  app.use(guard(checkOrigin));
  app.post('/api/session', (request, response) => {
    const session = access.redeem(bearerOf(request));
    if (!session) throw new HttpError(401, 'This address is wrong or has been used: each one works once.');
    response.json(session);
  });
  for (const [name, route] of Object.entries(routes)) {
    const [method, path] = name.split(' ');
    app[method === 'GET' ? 'get' : 'post'](path, needsSession, readJson, answerWith(route));
  }
  app.use(() => {
    throw new HttpError(404, 'There is nothing here.');
  });
  return app.use(refuse);
}

// Every request passes the guards in this order: Host, then for routes Origin, the session and the body's size.
import type { IncomingMessage } from 'node:http';
import { BlockList } from 'node:net';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import { prettifyError, ZodError } from 'zod';
import { UserError } from '../user-error.ts';
import { Access } from './access.ts';
import { responseHeaders } from './headers.ts';
import { TOKEN_CHALLENGE } from './page-header.ts';
import {
  bearerOf,
  checkHost,
  checkOrigin,
  comesFrom,
  familyOf,
  homeNames,
  HttpError,
  LARGEST_BODY_BYTES,
  loopbackNames,
  type NameRule,
} from './request.ts';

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

/** How a server may be reached, beyond its own address. */
export interface Reach {
  /** Host names, without a port. */
  allowedHosts?: string[];
  /** The origins whose pages may frame this server's, or `self`. By default none may. */
  framedBy?: string[];
  /** The address of a proxy that signs users in. Its requests need no token, and may name any host. */
  authProxy?: string;
}

export interface WebServerOptions extends Reach {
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
  // By this a page tells our refusal from a proxy's.
  if (status === 401) response.set('WWW-Authenticate', TOKEN_CHALLENGE);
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
    // Otherwise nginx holds events back until its buffer is full.
    else await pipeline(value.body, response.set('X-Accel-Buffering', 'no'));
  };

export function createApp(options: WebServerOptions, ownName: string, access: Access): Express {
  const { pages, routes, token, isOpenToLocalUsers, allowedHosts = [], framedBy = [], authProxy } = options;
  const headers = responseHeaders(Object.values(pages), framedBy);
  const authProxies = new BlockList();
  if (authProxy !== undefined) authProxies.addAddress(authProxy, familyOf(authProxy));
  const givenNames = [ownName, ...allowedHosts].map((name) => name.toLowerCase().replace(/\.$/, ''));
  const usualNames = token === undefined ? loopbackNames : homeNames;
  const namesFor =
    (request: IncomingMessage): NameRule =>
    (name) =>
      givenNames.includes(name) || usualNames(name) || comesFrom(request, authProxies);
  const needsSession = guard((request) => {
    if (access.admits(bearerOf(request)) || comesFrom(request, authProxies)) return;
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
  app.use((request, response, next) => {
    // A proxy that cuts /mesh from /mesh/x and puts / in its place asks for //x.
    request.url = request.url.replace(/^\/+/, '/');
    response.set(headers);
    next();
  });
  app.use(guard((request) => checkHost(request, namesFor(request))));
  for (const [path, folder] of Object.entries(pages))
    app.use(path, express.static(folder, { cacheControl: false, redirect: false }));
  app.use(guard((request) => checkOrigin(request, namesFor(request))));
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

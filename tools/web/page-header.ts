// The headers by which a server and its own pages know each other through a proxy.

/** A browser lets a page of another origin send this only if the server agrees first, which it never does. */
export const PAGE_HEADER = 'hearthmesh-page';

/** The WWW-Authenticate of the server's own 401. */
export const TOKEN_CHALLENGE = 'Bearer realm="Hearthmesh"';

// The little that a gate needs of Hono and Express, so that the package depends on neither.
import type { Context } from './options.js';

export interface HonoContext {
  req: { raw: Request; path: string };
  readonly executionCtx: Context;
  set(key: never, value: never): void;
  newResponse(body: string, status: never, headers: Record<string, string>): Response;
}

export interface ExpressRequest {
  method: string;
  originalUrl: string;
  baseUrl: string;
  path: string;
  headers: Record<string, string | string[] | undefined>;
}

export interface ExpressResponse {
  statusCode: number;
  locals: Record<string, unknown>;
  setHeader(name: string, value: string): unknown;
  end(body: string): unknown;
}

/** @internal A request, whatever it came through. */
export interface Incoming {
  method: string;
  /** Every URL or path by which it may be routed. */
  targets: string[];
  header(name: string): string | null | undefined;
  context: Context | undefined;
}

/** @internal */
export function fromRequest(request: Request, context: Context | undefined): Incoming {
  return { method: request.method, targets: [request.url], header: (name) => request.headers.get(name), context };
}

/** @internal */
export function fromHono(c: HonoContext): Incoming {
  let context: Context | undefined;
  try {
    context = c.executionCtx;
  } catch {
    // Hono throws outside Workers, where background work needs no context.
  }
  const incoming = fromRequest(c.req.raw, context);
  // An application may route by a path of its own making.
  incoming.targets.push(c.req.path);
  return incoming;
}

/** @internal The path as it came, as Express parsed and rewrote it, and below the mount point. */
export function fromExpress({ method, originalUrl, baseUrl, path, headers }: ExpressRequest): Incoming {
  const header = (name: string): string | undefined => [headers[name]].flat()[0];
  return { method, targets: [originalUrl, baseUrl + path, path], header, context: undefined };
}

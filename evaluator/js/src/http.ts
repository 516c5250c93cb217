import { PlangateError } from './error.js';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** The response if it is a success. Otherwise throws the server's problem, or `network_error`. */
export async function request(send: Fetch | undefined, url: string, init: RequestInit): Promise<Response> {
  let response: Response;
  try {
    response = await (send ?? fetch)(url, init);
  } catch (cause) {
    throw new PlangateError('network_error', `${url} could not be reached (${cause})`, { cause });
  }
  if (response.ok) return response;
  const problem = (await response.json().catch(() => null)) as { code?: string; detail?: string } | null;
  const { status } = response;
  throw new PlangateError(problem?.code ?? 'http_error', problem?.detail ?? `${url} answered ${status}`, {
    status,
    cause: problem,
  });
}

export function baseUrl(url: string | URL): string {
  return String(url).replace(/\/+$/, '');
}

/** Waits, but not past `signal`. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = setTimeout(done, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', done);
  });
}

/** Doubles from `first` up to `most`, with jitter so that clients do not return in step. */
export function backoff(failures: number, first: number, most: number): number {
  return Math.min(most, first * 2 ** failures) * (0.5 + Math.random() / 2);
}

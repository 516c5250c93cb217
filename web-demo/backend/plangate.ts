/** A request that is turned down, in words for the customer. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Plangate's HTTP API. The secret key lives here, and never reaches the page. */
export class Plangate {
  constructor(
    readonly url: string,
    private readonly key: string,
  ) {}

  async call<T>(method: 'GET' | 'POST' | 'PUT', path: string, body?: object): Promise<T> {
    const response = await fetch(`${this.url}/v1/${path}`, {
      method,
      headers: { authorization: `Bearer ${this.key}`, 'content-type': 'application/json' },
      body: body ? JSON.stringify(body) : null,
    });
    if (response.ok) return (await response.json()) as T;
    const { code, detail } = (await response.json()) as { code: string; detail: string };
    throw new Refusal(response.status, code, detail);
  }

  /** `undefined` if there is no such thing. */
  async find<T>(path: string): Promise<T | undefined> {
    try {
      return await this.call<T>('GET', path);
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) return undefined;
      throw error;
    }
  }
}

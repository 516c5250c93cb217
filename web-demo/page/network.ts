/** A request that the backend turned down. */
export class Refused extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Every request of the page goes through here, to be counted, and to be cut by the offline switch. */
export class Network {
  sent = 0;
  onSend = (): void => {};
  private cable = new AbortController();

  get unplugged(): boolean {
    return this.cable.signal.aborted;
  }

  set unplugged(unplugged: boolean) {
    if (unplugged) this.cable.abort();
    else if (this.unplugged) this.cable = new AbortController();
  }

  readonly fetch = async (url: string, init: RequestInit = {}): Promise<Response> => {
    if (this.unplugged) throw new TypeError('the offline switch is on');
    this.sent++;
    this.onSend();
    return fetch(url, { ...init, signal: AbortSignal.any([this.cable.signal, init.signal ?? this.cable.signal]) });
  };

  /** Calls the demo's own backend: a POST if there is a body. */
  async api<T>(route: string, body?: object): Promise<T> {
    const post = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const response = await this.fetch(`/api/${route}`, post);
    const answer = await response.json();
    if (!response.ok) throw new Refused(answer.code, answer.message);
    return answer;
  }
}

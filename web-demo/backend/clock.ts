import { invalid } from './refusal.js';

const MAX_JUMP = 3660 * 86_400_000;

/** The clock of `plangate dev`. A production server has none, so the client has no method for it. */
export class DevClock {
  constructor(private readonly server: { url: string; key: string }) {}

  now(): Promise<number> {
    return this.call({});
  }

  /** Renewals, retries and trial ends that fall due on the way all happen. */
  async moveTo(to: number): Promise<void> {
    const jump = to - (await this.now());
    if (jump > MAX_JUMP) throw invalid('to must be within ten years');
    if (jump > 0) await this.call({ method: 'POST', body: JSON.stringify({ now: new Date(to) }) });
  }

  private async call(init: RequestInit): Promise<number> {
    const headers = { authorization: `Bearer ${this.server.key}`, 'content-type': 'application/json' };
    const response = await fetch(`${this.server.url}/v1/dev/clock`, { ...init, headers });
    const { now, detail } = (await response.json()) as { now: string; detail: string };
    if (!response.ok) throw new Error(detail);
    return Date.parse(now);
  }
}

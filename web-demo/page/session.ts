import { type Account, type Decision, type FeatureKey, type LiveAccount, connect } from 'plangate';
import type { Actions, Billing, Workspace } from '../protocol.js';
import { Network, Refused } from './network.js';

const NOTICE_MS = 8000;

/** The page's state, and all that it can do. */
export class Session {
  billing: Billing;
  checks = 0;
  /** How many actions are running or waiting. */
  pending = 0;
  notice: { text: string; failed: boolean } | undefined;
  onChange = (): void => {};

  /** Where the time control took the page while it was offline. */
  private instant: number | undefined;
  /** Whether an action is on its way, whose answer brings the invoices. */
  private sending = false;
  private queue = Promise.resolve();
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  static async open(): Promise<Session> {
    const network = new Network();
    const workspace = await network.api<Workspace>('workspace');
    const live = await connect({
      url: workspace.plangateUrl,
      account: workspace.account,
      token: () => network.api<{ token: string }>('token', {}),
      fetch: network.fetch,
    });
    return new Session(network, workspace, live);
  }

  private constructor(
    readonly network: Network,
    readonly workspace: Workspace,
    readonly live: LiveAccount,
  ) {
    this.billing = workspace.billing;
    network.onSend = () => this.onChange();
    let seen = JSON.stringify(live.subscription());
    live.subscribe(() => {
      const subscription = JSON.stringify(live.subscription());
      // Something else changed it, such as the console, so the invoices may have changed too.
      if (subscription !== seen && !this.sending && !this.offline) this.enqueue(() => this.loadBilling());
      seen = subscription;
      if (this.instant && !this.pending && !this.offline) this.run(() => this.catchUp());
      this.onChange();
    });
  }

  get offline(): boolean {
    return this.network.unplugged || this.live.status === 'offline' || !navigator.onLine;
  }

  /** The account at the page's instant. */
  get account(): Account {
    return this.instant ? this.live.at(this.instant) : this.live;
  }

  check(feature: FeatureKey, amount?: number): Decision {
    this.checks++;
    return this.account.check(feature, amount);
  }

  /** Asks the same question many times, to show what a check costs. */
  checkMany(times: number): void {
    const [account, sent, started] = [this.account, this.network.sent, performance.now()];
    for (let done = 0; done < times; done++, this.checks++) account.allowed('funnels');
    const took = (performance.now() - started).toFixed(1);
    this.tell(`${times.toLocaleString('en')} checks took ${took} ms and sent ${this.network.sent - sent} requests.`);
  }

  act<A extends keyof Actions>(action: A, body: Actions[A], done?: string): void {
    this.run(async () => {
      await this.send(action, body);
      if (done) this.tell(done);
    });
  }

  /** Online it moves the server's clock. Offline it moves the page's own, and the snapshot foresees the rest. */
  travel(destination: (now: number) => number): void {
    this.run(async () => {
      const to = destination(this.account.now());
      if (this.offline) this.instant = to;
      else await this.send('clock', { to });
    });
  }

  setOffline(offline: boolean): void {
    this.network.unplugged = offline;
    if (offline) this.onChange();
    else this.run(() => this.catchUp());
  }

  exportReport(): void {
    this.run(async () => {
      const { csv } = await this.network.api<{ csv: string }>('report');
      const href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
      Object.assign(document.createElement('a'), { href, download: 'visitors.csv' }).click();
      URL.revokeObjectURL(href);
    });
  }

  startOver(): void {
    this.run(async () => {
      await this.network.api('workspace', {});
      location.reload();
    });
  }

  /** The time that passed offline passes on the server too, which then comes to the same answers. */
  private async catchUp(): Promise<void> {
    await (this.instant ? this.send('clock', { to: this.instant }) : this.live.refresh());
    this.instant = undefined;
  }

  private async send<A extends keyof Actions>(action: A, body: Actions[A]): Promise<void> {
    this.sending = true;
    try {
      this.billing = await this.network.api<Billing>(action, body);
      // The stream brings the change too. This makes sure that the next action starts from it.
      await this.live.refresh();
    } catch (error) {
      // A declined charge leaves an invoice behind.
      if (error instanceof Refused && error.code === 'payment_failed') await this.loadBilling();
      throw error;
    } finally {
      this.sending = false;
    }
  }

  private async loadBilling(): Promise<void> {
    this.billing = await this.network.api<Billing>('billing');
  }

  private run(work: () => Promise<void>): void {
    this.notice = undefined;
    this.enqueue(work);
  }

  /** One at a time, in the order of the clicks. */
  private enqueue(work: () => Promise<void>): void {
    this.pending++;
    this.onChange();
    this.queue = this.queue
      .then(work)
      .catch((error: unknown) => this.tell(this.describe(error), true))
      .finally(() => {
        this.pending--;
        this.onChange();
      });
  }

  private describe(error: unknown): string {
    if (!(error instanceof Refused)) return 'That needs a connection. Checks go on working without one.';
    if (error.code !== 'payment_failed') return error.message;
    return this.billing.card ? 'Your card was declined, so nothing changed.' : 'Add a card under Billing first.';
  }

  private tell(text: string, failed = false): void {
    this.notice = { text, failed };
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => {
      this.notice = undefined;
      this.onChange();
    }, NOTICE_MS);
    this.onChange();
  }
}

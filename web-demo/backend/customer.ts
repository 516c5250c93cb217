import type { FeatureKey } from 'plangate';
import type { Billing, Card, Invoice } from '../protocol.js';
import { type Plangate, Refusal } from './plangate.js';

interface Plan {
  price: string;
}

/** What a signed-in customer may do to their own account. */
export class Customer {
  private readonly path: string;

  constructor(
    private readonly plangate: Plangate,
    readonly account: string,
  ) {
    this.path = `accounts/${encodeURIComponent(account)}`;
  }

  /** Lets the page read this account's snapshot, and nothing else. */
  token(): Promise<object> {
    return this.post('tokens', {});
  }

  async billing(): Promise<Billing> {
    const [account, invoices] = await Promise.all([
      this.plangate.find<{ payment_method: { token: Card } | null }>(this.path),
      this.plangate.call<{ entries: Invoice[] }>('GET', `${this.path}/invoices?per_page=12`),
    ]);
    return { card: account?.payment_method?.token ?? null, invoices: invoices.entries };
  }

  /** An upgrade applies at once. A downgrade waits for the end of the time that is paid for. */
  async choose(plan: string): Promise<void> {
    const current = await this.plangate.find<{ plan: Plan; trialing: boolean }>(`${this.path}/subscription`);
    if (!current) return this.post('subscription', { plan, ...((await this.hasSubscribed()) && { trial_days: 0 }) });
    const next = await this.plangate.call<Plan>('GET', `plans/${encodeURIComponent(plan)}`);
    const waits = !current.trialing && Number(next.price) < Number(current.plan.price);
    return this.post('subscription/change', { plan, when: waits ? 'period_end' : 'now' });
  }

  cancel(atPeriodEnd: boolean): Promise<void> {
    return this.post('subscription/cancel', { at_period_end: atPeriodEnd });
  }

  keep(): Promise<void> {
    return this.post('subscription/keep', {});
  }

  setEventPacks(quantity: number): Promise<void> {
    return this.post('subscription/change', { addons: { event_pack: quantity } });
  }

  /** On an account that is past due, Plangate tries the new card at once. */
  saveCard(token: string): Promise<void> {
    return this.plangate.call('PUT', this.path, { payment_method: { provider: 'test', token } });
  }

  /** Checks and counts in one step, so two requests cannot both take the last of the quota. */
  async track(amount: number): Promise<void> {
    const { allowed } = await this.post<{ allowed: boolean }>('usage', { feature: 'events', amount });
    if (!allowed) throw new Refusal(429, 'limit_reached', 'Those events are over your limit, so none was counted.');
  }

  /** The page's checks only shape the interface. This one enforces. */
  async require(feature: FeatureKey): Promise<void> {
    const { allowed } = await this.plangate.call<{ allowed: boolean }>('GET', `${this.path}/entitlements/${feature}`);
    if (!allowed) throw new Refusal(403, 'feature_not_included', 'Your plan does not include that.');
  }

  /** A trial is for the first subscription only. */
  private async hasSubscribed(): Promise<boolean> {
    const query = new URLSearchParams({ filter: 'all', search: this.account });
    const { entries } = await this.plangate.call<{ entries: { account_id: string }[] }>(
      'GET',
      `subscriptions?${query}`,
    );
    return entries.some((it) => it.account_id === this.account);
  }

  private post<T = void>(route: string, body: object): Promise<T> {
    return this.plangate.call('POST', `${this.path}/${route}`, body);
  }
}

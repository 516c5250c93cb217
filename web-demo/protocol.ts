// What the page and the backend say to each other.

/** The test provider's tokens: one card pays, and the other never does. */
export type Card = 'ok' | 'decline';

export interface Invoice {
  number: number;
  status: 'open' | 'paid' | 'void' | 'uncollectible';
  total: string;
  currency: string;
  created_at: string;
  last_payment_error: string | null;
  lines: { description: string }[];
}

/** What a snapshot leaves out on purpose. Every action answers with it. */
export interface Billing {
  card: Card | null;
  invoices: Invoice[];
}

export interface Addon {
  name: string;
  price: string;
  plans: string[];
}

export interface Workspace {
  account: string;
  plangateUrl: string;
  eventPack: Addon;
  billing: Billing;
}

/** The body of `POST /api/{action}`. */
export interface Actions {
  plan: { plan: string };
  cancel: { atPeriodEnd: boolean };
  keep: object;
  packs: { quantity: number };
  card: { card: Card };
  events: { amount: number };
  clock: { to: number };
}

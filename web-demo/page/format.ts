// Billing runs in UTC, so dates are shown in it.
const days = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric', timeZone: 'UTC' });

export const date = (time: number): string => days.format(time);

export const count = (value: number): string => (value === Infinity ? 'Unlimited' : value.toLocaleString('en'));

export function money(amount: string, currency: string): string {
  const options = { style: 'currency', currency, trailingZeroDisplay: 'stripIfInteger' } as const;
  return new Intl.NumberFormat('en', options).format(amount as `${number}`);
}

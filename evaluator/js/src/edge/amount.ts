// Amounts are added as whole millionths, because a sum of doubles would drift from the server's exact one.

/** @internal The server counts only totals below this. */
export const TOO_LARGE = 2n ** 53n * 1_000_000n;

/** @internal */
export function isAmount(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value < 2 ** 53;
}

/** @internal Rounds to six places. */
export function toMillionths(amount: number): bigint {
  return BigInt(amount.toFixed(6).replace('.', ''));
}

/** @internal */
export function fromMillionths(millionths: bigint): number {
  return Number(`${millionths}e-6`);
}

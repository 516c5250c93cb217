/** Where the last good snapshot is kept. `localStorage` fits, and so does an asynchronous store. */
export interface SnapshotStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
}

/** @internal */
export interface Saved {
  jws: string;
  keys: string;
  skew: number;
}

/** @internal */
export type Write = (saved: Saved) => Promise<unknown>;

/** @internal Storage may be missing, full, forbidden or hold anything. None of that may stop a client. */
export function shelf(
  key: string,
  storage: SnapshotStorage | false | undefined,
): [read: () => Promise<Saved | undefined>, write: Write] {
  const open = () => (storage ?? (typeof document === 'object' && localStorage)) || undefined;
  async function read() {
    try {
      const saved = JSON.parse((await open()?.getItem(key)) ?? '') as Saved;
      return Number.isFinite(saved.skew) ? saved : undefined;
    } catch {
      return undefined;
    }
  }
  return [read, async (saved) => open()?.setItem(key, JSON.stringify(saved))];
}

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

/** @internal Storage may be missing, full, forbidden or hold anything. None of that may stop a client. */
export class Shelf {
  constructor(
    private readonly key: string,
    private readonly storage: SnapshotStorage | false | undefined,
  ) {}

  private open(): SnapshotStorage | undefined {
    return (this.storage ?? (typeof document === 'object' && localStorage)) || undefined;
  }

  async read(): Promise<Saved | undefined> {
    try {
      const saved = JSON.parse((await this.open()?.getItem(this.key)) ?? '') as Saved;
      return Number.isFinite(saved.skew) ? saved : undefined;
    } catch {
      return undefined;
    }
  }

  async write(saved: Saved): Promise<void> {
    await this.open()?.setItem(this.key, JSON.stringify(saved));
  }
}

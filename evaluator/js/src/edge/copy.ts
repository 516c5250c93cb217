// A replica's copy is the server's own signed pages, so a store cannot alter it unnoticed. It has a base, which is
// all accounts, and a tail, which is all changes since the base. Each save replaces the tail, and a long tail has the
// base written anew into the other of two slots. So the keys are reused, and the copy never grows with time.
import { PlangateError, hasCode } from '../error.js';
import { type Hold, Job } from './job.js';
import { type Context, type Store, invalid } from './options.js';
import type { Origin } from './origin.js';

const LAYOUT = 1;
const READ_AHEAD = 4;
const MAX_PAGES = 100_000;

interface Index {
  layout: number;
  slot: number;
  /** Counts of pages. */
  base: number;
  tail: number;
  /** Where the base ends. */
  cursor: string;
  keys: string;
  savedAt: number;
}

function parseIndex(text: string | null | undefined): Index | undefined {
  try {
    const it = JSON.parse(text ?? '') as Index;
    const numbers = [it.slot, it.base, it.tail, it.savedAt].every(Number.isFinite);
    const texts = typeof it.cursor === 'string' && typeof it.keys === 'string';
    return it.layout === LAYOUT && numbers && texts && it.base >= 1 ? it : undefined;
  } catch {
    return undefined;
  }
}

/** @internal */
export class Copy {
  readonly job: Job;
  /** Two servers may share a store, and neither may start from the other's accounts. */
  private readonly prefix: string;
  private dueAt = -Infinity;
  /** The cursor of a base that did not verify. */
  private damaged: string | undefined;

  constructor(
    private readonly origin: Origin,
    private readonly store: Store,
    private readonly pageSize: number,
    private readonly interval: () => number,
  ) {
    if (typeof store.get !== 'function' || typeof store.put !== 'function') {
      throw invalid('store', 'must have the methods get and put');
    }
    const hash = [...(origin.url as string)].reduce((sum, it) => Math.imul(sum ^ it.charCodeAt(0), 0x1000193), 1);
    this.prefix = `plangate-${(hash >>> 0).toString(36)}`;
    this.job = new Job((hold) => this.save(hold), origin.report);
  }

  nudge(context: Context | undefined): void {
    if (this.origin.now() >= this.dueAt) this.job.start(context);
  }

  /** Hands over the pages in order. `take` verifies one, and says whether it has more behind it. */
  async read(take: (jws: string, keys: string) => boolean): Promise<void> {
    const index = await this.index();
    if (!index) return;
    const ahead: Promise<string | null | undefined>[] = [];
    try {
      for (let at = 0; at < MAX_PAGES; at++) {
        do {
          const page = this.store.get(this.pageKey(index.slot, at + ahead.length));
          page.catch(() => {});
          ahead.push(page);
        } while (ahead.length < READ_AHEAD && at + ahead.length < index.base + index.tail);
        const more = take((await ahead.shift()) ?? '', this.origin.pinnedKeys ?? index.keys);
        // A tail may have been replaced by one of another length since the index was read.
        if (!more && at >= (index.tail ? index.base : index.base - 1)) return;
      }
    } catch (cause) {
      this.damaged = index.cursor;
      throw new PlangateError('copy_damaged', `the replica's copy could not all be read (${cause})`, { cause });
    }
  }

  private async save(hold: Hold): Promise<void> {
    const savedAt = this.origin.now();
    this.dueAt = savedAt + this.interval();
    const old = await this.index();
    // Another isolate has just done it.
    if (old && Math.abs(savedAt - old.savedAt) < this.interval()) {
      this.dueAt = old.savedAt + this.interval();
      return;
    }
    const extendable = old && old.cursor !== this.damaged && old.tail <= Math.max(1, old.base / 2);
    const parts = (extendable && (await this.writeTail(old, hold))) || (await this.writeBase(old?.slot ? 0 : 1, hold));
    const index: Index = { ...parts, layout: LAYOUT, keys: await this.origin.keys(), savedAt };
    hold();
    await this.store.put(`${this.prefix}-index`, JSON.stringify(index));
    this.damaged = undefined;
  }

  private async writeBase(slot: number, hold: Hold): Promise<Pick<Index, 'slot' | 'base' | 'tail' | 'cursor'>> {
    const { pages, cursor } = await this.write(slot, 0, '', hold);
    return { slot, base: pages, tail: 0, cursor };
  }

  private async writeTail(old: Index, hold: Hold): Promise<Index | undefined> {
    try {
      return { ...old, tail: (await this.write(old.slot, old.base, old.cursor, hold)).pages };
    } catch (error) {
      if (hasCode(error, 'cursor_expired')) return undefined;
      throw error;
    }
  }

  /** One page is in memory at a time. */
  private async write(
    slot: number,
    from: number,
    cursor: string,
    hold: Hold,
  ): Promise<{ pages: number; cursor: string }> {
    for (let pages = 1; from + pages <= MAX_PAGES; pages++) {
      const page = await this.origin.page(cursor, this.pageSize);
      if (!page.cursor) throw new PlangateError('malformed_snapshot', 'a page came without its Plangate-Cursor header');
      hold();
      await this.store.put(this.pageKey(slot, from + pages - 1), page.jws);
      hold();
      cursor = page.cursor;
      if (!page.more) return { pages, cursor };
    }
    throw new PlangateError('snapshot_too_large', `a copy holds at most ${MAX_PAGES} pages; raise pageSize`);
  }

  private async index(): Promise<Index | undefined> {
    return parseIndex(await this.store.get(`${this.prefix}-index`));
  }

  private pageKey(slot: number, position: number): string {
    return `${this.prefix}-${slot ? 'b' : 'a'}-${position}`;
  }
}

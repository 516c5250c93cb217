import { Account } from '../account.js';
import type { PlangateError } from '../error.js';
import { follow, keepConnecting } from '../live/follow.js';
import type { ConnectOptions } from '../live/live.js';
import type { Saved } from '../live/saved.js';
import { load } from '../snapshot.js';
import { type Answers, answersOf, noAnswers } from './answers.js';
import { type DehydratedAccount, recordedAnswers } from './dehydrate.js';

/** @internal One account's answers, for `useSyncExternalStore`. Making one starts nothing. */
export class Store {
  /** What the server rendered. A Suspense boundary may hydrate long after `current` has moved on. */
  readonly first: Answers;
  current: Answers;
  private readonly listeners = new Set<() => void>();

  constructor(
    private readonly given: Account | undefined,
    private readonly initial: DehydratedAccount | undefined,
  ) {
    const own = given && answersOf(given);
    this.first = initial ? recordedAnswers(initial) : (own ?? noAnswers);
    this.current = own ?? this.first;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  /** Keeps the answers current until `signal` aborts. */
  async run(connection: ConnectOptions | undefined, report: (error: PlangateError) => void, signal: AbortSignal) {
    if (this.given) return this.show(this.given, signal);
    if (!connection) return this.showInitial(signal).catch(report);

    // The page's snapshot takes the place of a stored one, which may be older and would turn the answers back.
    const { initial } = this;
    const saved = initial && ({ jws: initial.jws, keys: initial.keys, skew: skewOf(initial) } satisfies Saved);
    const storage = saved ? { getItem: () => JSON.stringify(saved), setItem() {} } : connection.storage;
    // Recorded answers never expire, so while the server refuses us, the page's snapshot is evaluated.
    const meanwhile = new AbortController();
    signal.addEventListener('abort', () => meanwhile.abort());
    let standIn: Promise<void> | undefined;
    const live = await keepConnecting({ ...connection, storage }, signal, (error) => {
      report(error);
      return (standIn ??= this.showInitial(meanwhile.signal).catch(report));
    });
    meanwhile.abort();
    if (live) this.show(live, signal);
  }

  private async showInitial(signal: AbortSignal): Promise<void> {
    if (!this.initial) return;
    const { jws, keys, account } = this.initial;
    this.show(new Account((await load(jws, { keys })).core, account, skewOf(this.initial)), signal);
  }

  private show(account: Account, signal: AbortSignal): void {
    if (signal.aborted) return;
    const changed = (): void => {
      this.current = answersOf(account);
      for (const listener of this.listeners) listener();
    };
    follow(account, changed, signal);
    changed();
  }
}

/** It cannot be earlier than when the page was rendered. It can be any amount later: pages are cached. */
function skewOf({ now }: DehydratedAccount): number {
  return Math.max(0, now - Date.now());
}

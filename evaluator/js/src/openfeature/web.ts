import type {
  AnyProviderEvent,
  EvaluationContext,
  JsonValue,
  ProviderEventEmitter,
  ResolutionDetails,
} from '@openfeature/core';
import type { Account } from '../account.js';
import { follow, keepConnecting } from '../live/follow.js';
import type { ConnectOptions, LiveAccount } from '../live/live.js';
import type { Token } from '../live/origin.js';
import { Emitter } from './events.js';
import { type FlagType, failure, fingerprints, missingTarget, resolve } from './flags.js';

export interface WebProviderOptions extends Omit<ConnectOptions, 'account' | 'token'> {
  /** A function is given the account, and is called again whenever the server refuses the last token. */
  token: Token | ((account: string) => Token | Promise<Token>);
}

/**
 * For `@openfeature/web-sdk`. Given options, it connects to the account that the context's `targetingKey` names.
 * Given an account, it answers for that one whatever the context, and leaves closing it to you.
 */
export class PlangateWebProvider {
  readonly metadata = { name: 'plangate' } as const;
  readonly runsOn = 'client';
  private readonly emitter = new Emitter();
  readonly events: ProviderEventEmitter<AnyProviderEvent> = this.emitter;
  private account: Account | undefined;
  private target: string | undefined;
  private opening: Promise<void> | undefined;
  private session = new AbortController();

  constructor(private readonly source: WebProviderOptions | Account) {}

  initialize(context?: EvaluationContext): Promise<void> {
    return (this.opening = this.open(context?.targetingKey));
  }

  onContextChange(_: EvaluationContext, context: EvaluationContext): Promise<void> | void {
    if (!('url' in this.source) || (context.targetingKey === this.target && this.account)) return;
    return this.initialize(context);
  }

  async onClose(): Promise<void> {
    this.session.abort();
    this.account = this.opening = undefined;
  }

  resolveBooleanEvaluation(key: string, fallback: boolean): ResolutionDetails<boolean> {
    return this.resolve(key, 'boolean', fallback);
  }

  resolveNumberEvaluation(key: string, fallback: number): ResolutionDetails<number> {
    return this.resolve(key, 'number', fallback);
  }

  resolveStringEvaluation(key: string, fallback: string): ResolutionDetails<string> {
    return this.resolve(key, 'string', fallback);
  }

  resolveObjectEvaluation<T extends JsonValue>(key: string, fallback: T): ResolutionDetails<T> {
    return this.resolve(key, 'object', fallback);
  }

  private resolve<T>(key: string, type: FlagType, fallback: T): ResolutionDetails<T> {
    if (this.account) return resolve(this.account, key, type, fallback);
    if (!this.target) return missingTarget(fallback);
    return failure(fallback, 'PROVIDER_NOT_READY', `the account "${this.target}" has not loaded`);
  }

  /** Settles on the first try. After a failure it goes on trying, and says when it is ready. */
  private async open(target: string | undefined): Promise<void> {
    // The last account's answers must not be given for the next, not even while that loads.
    this.session.abort();
    const { signal } = (this.session = new AbortController());
    [this.account, this.target] = [undefined, target];
    const { source } = this;
    if (!('url' in source)) return this.watch(source, signal);
    if (!target) return;
    const { token } = source;
    const options = { ...source, account: target, token: typeof token === 'function' ? () => token(target) : token };
    await new Promise<void>((done, fail) => {
      let failed = false;
      const connected = (live: LiveAccount | undefined): void => {
        if (live) this.watch(live, signal);
        if (live && failed) this.emitter.emit('PROVIDER_READY');
        done();
      };
      void keepConnecting(options, signal, (error) => {
        failed = true;
        source.onError?.(error);
        fail(error);
      }).then(connected, fail);
    });
    // Overtaken by another context: the SDK must not call itself ready before that one is.
    if (signal.aborted) await this.opening;
  }

  private watch(account: Account, signal: AbortSignal): void {
    this.account = account;
    let [before, stale] = [fingerprints(account), false];
    const changed = (): void => {
      const after = fingerprints(account);
      const keys = new Set([...before.keys(), ...after.keys()]);
      const flagsChanged = [...keys].filter((key) => before.get(key) !== after.get(key));
      before = after;
      if (flagsChanged.length > 0) this.emitter.emit('PROVIDER_CONFIGURATION_CHANGED', { flagsChanged });
      const offline = (account as Partial<LiveAccount>).status === 'offline';
      if (offline !== stale) this.emitter.emit(offline ? 'PROVIDER_STALE' : 'PROVIDER_READY');
      stale = offline;
    };
    follow(account, changed, signal);
  }
}

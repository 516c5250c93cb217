import type { EvaluationContext, JsonValue, ResolutionDetails } from '@openfeature/core';
import type { Account } from '../account.js';
import { hasCode } from '../error.js';
import { type FlagType, failure, missingTarget, resolve } from './flags.js';

/** A gate in replica mode, a snapshot, or anything else that gives an account by its id. */
export interface AccountSource {
  account(id: string): Account | Promise<Account>;
}

type Answer<T> = Promise<ResolutionDetails<T>>;

/** For `@openfeature/server-sdk`. The context's `targetingKey` is the account. */
export class PlangateServerProvider {
  readonly metadata = { name: 'plangate' } as const;
  readonly runsOn = 'server';

  constructor(private readonly source: AccountSource) {}

  resolveBooleanEvaluation(key: string, fallback: boolean, context: EvaluationContext): Answer<boolean> {
    return this.resolve(key, 'boolean', fallback, context);
  }

  resolveNumberEvaluation(key: string, fallback: number, context: EvaluationContext): Answer<number> {
    return this.resolve(key, 'number', fallback, context);
  }

  resolveStringEvaluation(key: string, fallback: string, context: EvaluationContext): Answer<string> {
    return this.resolve(key, 'string', fallback, context);
  }

  resolveObjectEvaluation<T extends JsonValue>(key: string, fallback: T, context: EvaluationContext): Answer<T> {
    return this.resolve(key, 'object', fallback, context);
  }

  private async resolve<T>(key: string, type: FlagType, fallback: T, context: EvaluationContext): Answer<T> {
    if (!context.targetingKey) return missingTarget(fallback);
    try {
      return resolve(await this.source.account(context.targetingKey), key, type, fallback);
    } catch (error) {
      // The SDK would take a thrown error's `code` for one of its own.
      const invalid = hasCode(error, 'account_not_in_snapshot') || hasCode(error, 'invalid_account');
      return failure(fallback, invalid ? 'INVALID_CONTEXT' : 'GENERAL', String(error));
    }
  }
}

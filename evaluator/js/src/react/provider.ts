'use client';

import { type ReactElement, type ReactNode, createContext, createElement, useEffect, useMemo, useRef } from 'react';
import type { Account } from '../account.js';
import { PlangateError } from '../error.js';
import type { ConnectOptions } from '../live/live.js';
import type { DehydratedAccount } from './dehydrate.js';
import { Store } from './store.js';

type Connection = Omit<ConnectOptions, 'account'>;
type Unconnected = { url?: undefined; token?: undefined; onError?: ConnectOptions['onError'] };

export type PlangateProviderProps = { children?: ReactNode } & (
  | (Connection & { account: string; initial?: DehydratedAccount | undefined })
  | ((Connection | Unconnected) & { account?: undefined; initial: DehydratedAccount })
  | (Unconnected & { account: Account; initial?: DehydratedAccount | undefined })
);

/** @internal */
export const StoreContext = createContext<Store | undefined>(undefined);

/**
 * Gives an account to the hooks and gates below. With `url` and `token` it connects, and closes when it unmounts.
 * An `account` object is used as it is. `initial` answers on the server and during hydration.
 */
export function PlangateProvider(props: PlangateProviderProps): ReactElement {
  const { account, initial } = props;
  const given = typeof account === 'object' ? account : undefined;
  const id = given?.id ?? (account as string | undefined) ?? initial?.account;
  const url = props.url === undefined ? undefined : String(props.url);
  if (typeof id !== 'string' || !(given || initial || url !== undefined)) {
    const needs = '`initial`, an `account` object, or an `account` id with `url` and `token`';
    throw new PlangateError('invalid_options', `<PlangateProvider> needs ${needs}`);
  }
  if (initial && initial.account !== id) {
    throw new PlangateError('account_not_in_snapshot', `\`initial\` is of "${initial.account}", not of "${id}"`);
  }

  // A connection outlives new props: an inline `token` function or a refreshed `initial` must not break it.
  const source = given ?? url ?? initial?.jws;
  const store = useMemo(() => new Store(given, initial), [id, source]);
  const latest = useRef(props);
  useEffect(() => void (latest.current = props));
  useEffect(() => {
    const stop = new AbortController();
    const { children: _, initial: __, ...options } = props;
    let own = props;
    const current = () => (own = stop.signal.aborted ? own : latest.current);
    const token = () => {
      const { token } = current() as Connection;
      return typeof token === 'function' ? token() : token;
    };
    const onError = (error: PlangateError) => current().onError?.(error);
    const connection = url === undefined ? undefined : { ...options, url, account: id, token, onError };
    void store.run(connection, (error) => (current().onError ?? console.error)(error), stop.signal);
    return () => stop.abort();
  }, [store]);

  return createElement(StoreContext.Provider, { value: store }, props.children);
}

// This file has no 'use client', so that a server component can call `dehydrate` and render the rest.
export type { FeatureState, Remaining } from './answers.js';
export { type DehydrateOptions, type DehydratedAccount, dehydrate } from './dehydrate.js';
export { Gate, type GateProps, useEntitlement, useRemaining } from './hooks.js';
export { PlangateProvider, type PlangateProviderProps } from './provider.js';

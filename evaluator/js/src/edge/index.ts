export { PlangateError } from '../error.js';
export { fileStore } from './file.js';
export { type CheckOptions, type Gate, type Verdict, createGate } from './gate.js';
export type { Context, GateOptions, Identify, ReplicaOptions, Rule, Store, TokenOptions } from './options.js';

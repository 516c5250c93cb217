// Nothing here imports an OpenFeature package at run time. The types need only the core that both SDKs share.
export { type AccountSource, PlangateServerProvider } from './server.js';
export { PlangateWebProvider, type WebProviderOptions } from './web.js';

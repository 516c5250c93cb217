// The app under test. The same file runs in Node and, bundled, in Chromium.
import { connect } from 'plangate';

const trueNow = Date.now;

/** Makes this device's clock wrong by `ms`. */
export function setClock(ms) {
  Date.now = () => trueNow() + ms;
}

/** Connects, and records each error's code and what each call of a listener saw. */
export async function start(options) {
  const app = { errors: [], seen: [], setClock };
  const token = async () => (await fetch(`${options.url}/token?${new URLSearchParams(options)}`)).text();
  const onError = (error) => {
    app.errors.push(error.code);
    if (app.onErrorThrows) throw new Error('a fault in onError');
  };
  try {
    app.live = await connect({ token, onError, pollInterval: 100, ...options });
    app.live.subscribe((live) => app.seen.push(live.allowed('export_csv')));
  } catch ({ name, code, message }) {
    app.failure = { name, code, message };
  }
  return app;
}

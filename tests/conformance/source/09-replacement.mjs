import * as n from '../notation.mjs';

const held = { features: [], plans: [], rev: 5, catalogRev: 5, expires: '2026-03-11' };
const replaces = (name, change, answer) =>
  n.given(name, { ...held, expires: '2026-04-01', ...change }, [{ ask: 'supersedes', held: n.signed(held), answer }]);
const [earlier, later] = ['2026-03-09T23:00Z', '2026-03-10T01:00Z'];

export default [
  replaces('the same revisions, issued later', { issued: later }, true),
  replaces('the same revisions, issued earlier', { issued: earlier }, false),
  replaces('a newer account, from a server with a slow clock', { rev: 6, issued: earlier }, true),
  replaces('a newer catalog', { catalogRev: 6 }, true),
  replaces('an older account, issued later', { rev: 4, issued: later }, false),
  replaces('an older catalog with a newer account', { rev: 6, catalogRev: 4, issued: later }, false),
  replaces('another account', { id: 'globex', rev: 6, issued: later }, false),
  replaces('an older account, issued after the held one expired', { rev: 4, issued: '2026-03-11' }, true),
];

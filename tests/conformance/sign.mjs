// `node tests/conformance/sign.mjs` writes cases/*.json from source/*.mjs. It never runs the evaluator.
import { readdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { JWKS } from './notation.mjs';

const here = (path) => new URL(path, import.meta.url);

function group({ cases, ...rest }) {
  const fields = Object.entries(rest).map(([name, it]) => `"${name}": ${JSON.stringify(it)}`);
  if (cases) fields.push(`"cases": [\n      ${cases.map((it) => JSON.stringify(it)).join(',\n      ')}\n    ]`);
  return `  {\n    ${fields.join(',\n    ')}\n  }`;
}

/** Each case file's name and text. */
export async function caseFiles() {
  const file = async (name) => {
    const groups = (await import(here(`source/${name}`))).default.map(group).join(',\n');
    return [name.replace('.mjs', '.json'), `{ "keys": ${JSON.stringify(JWKS)}, "groups": [\n${groups}\n] }\n`];
  };
  return Object.fromEntries(await Promise.all(readdirSync(here('source')).map(file)));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [name, text] of Object.entries(await caseFiles())) writeFileSync(here(`cases/${name}`), text);
}

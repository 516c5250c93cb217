import { connect } from 'plangate';
import { StrictMode } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { Page, renders } from './probes.jsx';

const container = document.getElementById('root');
const texts = () => Object.fromEntries([...container.querySelectorAll('p')].map((it) => [it.id, it.textContent]));
/** Every state that the page was ever in. */
const frames = [texts()];
new MutationObserver(() => frames.push(texts())).observe(container, {
  subtree: true,
  childList: true,
  characterData: true,
});

const errors = [];
// New functions on every render, as most applications pass them.
const page = (props) => (
  <StrictMode>
    <Page {...props} token={props.url && (() => props.token)} onError={(error) => errors.push(error.code)} />
  </StrictMode>
);
const root = hydrateRoot(container, page(globalThis.props));
const render = (props) => root.render(page(props));
Object.assign(globalThis, { connect, texts, shown: frames, renders, errors, render, unmount: () => root.unmount() });

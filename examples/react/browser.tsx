import { hydrateRoot } from 'react-dom/client';
import { App, type AppProps } from './app.js';

const props: AppProps = JSON.parse(document.getElementById('props')!.textContent);
hydrateRoot(document.getElementById('root')!, <App {...props} />);

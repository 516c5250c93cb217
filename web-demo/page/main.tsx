import { createRoot } from 'react-dom/client';
import { App } from './app.js';
import { Session } from './session.js';

const root = createRoot(document.getElementById('root') as HTMLElement);

try {
  const session = await Session.open();
  session.onChange = () => root.render(<App session={session} />);
  session.onChange();
} catch (error) {
  root.render(
    <p className="splash" role="alert">
      Tidepool could not start. {String(error)}
    </p>,
  );
}

import { render } from 'preact';
import { App } from './views/app.js';
import { restoreTheme } from './views/theme.js';

// Under a prefix, the page may have been asked for as `/manage`. Relative URLs need `/manage/`.
if (!location.pathname.endsWith('/')) {
  history.replaceState(null, '', `${location.origin}${location.pathname}/${location.search}${location.hash}`);
}
restoreTheme();
render(<App />, document.getElementById('console')!);

const STORAGE_KEY = 'beanbridge.theme.v1';

export function restoreTheme(): void {
  try {
    document.documentElement.style.colorScheme = localStorage.getItem(STORAGE_KEY) ?? '';
  } catch {
    // The browser blocks storage, so the system decides.
  }
}

/** Switches between the system's theme and its opposite. */
export function toggleTheme(): void {
  const { style } = document.documentElement;
  const opposite = matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark';
  style.colorScheme = style.colorScheme === opposite ? '' : opposite;
  try {
    localStorage.setItem(STORAGE_KEY, style.colorScheme);
  } catch {
    // The choice then lasts until the next reload.
  }
}

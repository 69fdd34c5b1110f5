export type Credential = { readonly token: string } | { readonly user: string; readonly password: string };

/** One origin may hold several bridges, each under its own prefix. */
const storageKey = (): string => `beanbridge.token.v1:${location.pathname}`;

export function authorizationOf(credential: Credential): string {
  if ('token' in credential) return `Bearer ${credential.token}`;
  const bytes = new TextEncoder().encode(`${credential.user}:${credential.password}`);
  return `Basic ${btoa(String.fromCharCode(...bytes))}`;
}

export function recallCredential(): Credential | undefined {
  try {
    const token = sessionStorage.getItem(storageKey());
    return token ? { token } : undefined;
  } catch {
    return undefined; // The browser blocks storage.
  }
}

/** A token lasts for as long as its tab. A password is never stored. */
export function rememberCredential(credential: Credential | undefined): void {
  try {
    if (credential && 'token' in credential) sessionStorage.setItem(storageKey(), credential.token);
    else sessionStorage.removeItem(storageKey());
  } catch {
    // The browser blocks storage, so a reload will ask again.
  }
}

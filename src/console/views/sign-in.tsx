import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Credential } from '../client/credential.js';
import { Icon } from './icon.js';

interface Props {
  error: Error | undefined;
  onSubmit: (credential: Credential) => Promise<void>;
}

export function SignIn({ error, onSubmit }: Props): JSX.Element {
  const [byToken, setByToken] = useState(true);
  const [isBusy, setBusy] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => form.current?.querySelector('input')?.focus(), [byToken]);
  useEffect(() => {
    document.title = 'Sign in · Beanbridge';
  }, []);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    const fields = new FormData(form.current!);
    const field = (name: string): string => String(fields.get(name));
    setBusy(true);
    await onSubmit(byToken ? { token: field('token').trim() } : { user: field('user'), password: field('password') });
    setBusy(false);
  };

  return (
    <main class="sign-in">
      <form ref={form} onSubmit={submit}>
        <h1 class="brand">
          <Icon name="bridge" />
          Beanbridge
        </h1>
        {byToken ? (
          <label key="token">
            Token
            <input name="token" type="password" autocomplete="off" required />
          </label>
        ) : (
          <>
            <label>
              User
              <input name="user" autocomplete="username" autocapitalize="none" required />
            </label>
            <label>
              Password
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
          </>
        )}
        {error && !isBusy && (
          <p class="problem" role="alert">
            {error.message}
          </p>
        )}
        <button type="submit" class="button primary" aria-disabled={isBusy}>
          Sign in
        </button>
        <button type="button" class="link" onClick={() => setByToken(!byToken)}>
          {byToken ? 'Use a user and password' : 'Use a token'}
        </button>
      </form>
      <p class="muted">
        Credentials come from <code>BEANBRIDGE_TOKEN</code>, or from <code>access</code> in the bridge's config.
      </p>
    </main>
  );
}

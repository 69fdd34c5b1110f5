import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SessionView } from '../api-types.js';
import { type Credential, recallCredential, rememberCredential } from '../client/credential.js';
import { Failure, Http } from '../client/http.js';
import { linkTo, parseRoute } from '../model/route.js';
import { SignIn } from './sign-in.js';
import { Workspace } from './workspace.js';

type State = { http: Http; session: SessionView } | { error?: Error };

const RETRY_MS = 3000;

/** Takes the token out of the address, so that a copied link or a bookmark does not hold it. */
function takeToken(): Credential | undefined {
  const route = parseRoute(location.hash);
  if (!route.token) return undefined;
  history.replaceState(null, '', location.href.replace(/#.*/s, '') + linkTo(route).replace(/^#$/, ''));
  return { token: route.token };
}

export function App(): JSX.Element | null {
  const [state, setState] = useState<State>();
  const [route, setRoute] = useState(() => parseRoute(location.hash));
  // What is tried without the form: the link's token, the tab's, or none.
  const [offer, setOffer] = useState<{ credential?: Credential } | undefined>(() => ({
    credential: takeToken() ?? recallCredential(),
  }));

  const signIn = async (credential?: Credential): Promise<void> => {
    // Anything else could not even be put in a header.
    if (credential && 'token' in credential && /[^ -~]/.test(credential.token)) {
      throw new Failure('The credential is not valid.', 401, 'wrong');
    }
    const http = new Http(credential);
    const session = await http.session();
    rememberCredential(credential);
    setOffer(undefined);
    setState({ http, session });
  };

  const signOut = (error?: Error): void => {
    rememberCredential(undefined);
    setState({ error });
  };

  useEffect(() => {
    const follow = (): void => {
      const credential = takeToken();
      if (credential) {
        setState(undefined);
        setOffer({ credential });
      }
      setRoute(parseRoute(location.hash));
    };
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);

  useEffect(() => {
    if (!offer) return;
    let timer: number | undefined;
    signIn(offer.credential).catch((error: Error) => {
      if (error instanceof Failure) return signOut(error.reason === 'missing' ? undefined : error);
      setState({ error });
      timer = setTimeout(() => setOffer((current) => current && { ...current }), RETRY_MS);
    });
    return () => clearTimeout(timer);
  }, [offer]);

  if (!state) return null;
  if ('http' in state) return <Workspace http={state.http} first={state.session} route={route} onSignOut={signOut} />;
  return <SignIn error={state.error} onSubmit={(credential) => signIn(credential).catch(signOut)} />;
}

import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { SessionView, TargetView } from '../api-types.js';
import { Failure, type Http } from '../client/http.js';
import { type Listing, TargetClient } from '../client/target.js';
import { linkTo, type Route } from '../model/route.js';
import { Tree } from '../model/tree.js';
import { IconButton, LoadError } from './controls.js';
import { EventDock } from './event-dock.js';
import { Icon } from './icon.js';
import { MBeanPage } from './mbean-page.js';
import { Overview } from './overview.js';
import { Sidebar } from './sidebar.js';
import { toggleTheme } from './theme.js';
import { usePoll } from './use-poll.js';

const SESSION_REST_MS = 3000;
const NAMES_REST_MS = 10_000;

interface BrowserProps {
  http: Http;
  session: SessionView;
  target: TargetView;
  route: Route;
  /** In a narrow window, the tree and the page take turns. */
  onShowTree: (isShown: boolean) => void;
}

function TargetBrowser({ http, session, target, route, onShowTree }: BrowserProps): JSX.Element {
  const client = useMemo(() => new TargetClient(http, target.name), [http, target.name]);
  const listing = usePoll<Listing>((signal, known) => client.list(known, signal), NAMES_REST_MS);
  const names = listing.data?.names;
  const tree = useMemo(() => names && new Tree(names), [names]);
  return (
    <>
      <Sidebar tree={tree} hasFailed={!!listing.error} route={{ ...route, target: target.name }} onShow={onShowTree} />
      <main>
        {route.mbean ? (
          <MBeanPage key={route.mbean} client={client} name={route.mbean} tab={route.tab} onAct={listing.refresh} />
        ) : (
          <Overview session={session} target={target} tree={tree}>
            <LoadError error={listing.error} />
          </Overview>
        )}
      </main>
    </>
  );
}

interface Props {
  http: Http;
  first: SessionView;
  route: Route;
  onSignOut: (error?: Error) => void;
}

export function Workspace({ http, first, route, onSignOut }: Props): JSX.Element {
  const { data: session = first, error } = usePoll(() => http.session(), SESSION_REST_MS);
  const { targets } = session;
  const targetName = route.target ?? (targets.find(({ isMain }) => isMain) ?? targets[0])?.name;
  const target = targets.find(({ name }) => name === targetName);
  const [showsTree, setShowsTree] = useState(false);

  useEffect(() => {
    if (error instanceof Failure && (error.status === 401 || error.reason)) onSignOut(error);
  }, [error]);
  useEffect(() => {
    document.title = [route.mbean, targetName, 'Beanbridge'].filter(Boolean).join(' · ');
    setShowsTree(false);
  }, [route.mbean, targetName]);

  return (
    <div class="workspace" data-shows-tree={showsTree && !!target} data-stale={!!error}>
      <header class="top">
        <IconButton
          icon="menu"
          label={showsTree ? 'Hide the MBeans' : 'Show the MBeans'}
          onClick={() => setShowsTree(!showsTree)}
        />
        <a class="brand" href={linkTo({ target: target?.name })} aria-label="Overview">
          <Icon name="bridge" />
          <span>Beanbridge</span>
        </a>
        <label class="picker">
          <span>Target</span>
          <select
            aria-label="Target"
            value={target?.name ?? ''}
            onChange={({ currentTarget: { value } }) => {
              // Like targets have like MBeans, so the page stays for comparison.
              const isAlike = targets.find(({ name }) => name === value)?.kind === target?.kind;
              location.hash = linkTo({ ...(isAlike && route), target: value });
            }}
          >
            {!target && <option value="">none</option>}
            {targets.map(({ name, wasUp }) => (
              <option key={name} value={name}>
                {wasUp === false ? `${name} (down)` : name}
              </option>
            ))}
          </select>
        </label>
        <span class="caller">{session.caller}</span>
        {http.credential && (
          <button type="button" class="button quiet" onClick={() => onSignOut()}>
            Sign out
          </button>
        )}
        <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
      </header>
      {error && (
        <p class="banner" role="alert">
          <strong>{error.message}</strong> What you see is no longer live. Trying again…
        </p>
      )}
      {target ? (
        <TargetBrowser
          key={target.name}
          http={http}
          session={session}
          target={target}
          route={route}
          onShowTree={setShowsTree}
        />
      ) : (
        <main class="whole">
          <p class="empty">
            {targets.length === 0
              ? `${session.caller} has no rights on any target.`
              : `There is no target “${targetName}” that ${session.caller} may use.`}
          </p>
        </main>
      )}
      <EventDock http={http} target={targetName} mbean={route.mbean} />
    </div>
  );
}

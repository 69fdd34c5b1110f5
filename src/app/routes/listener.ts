import type { IncomingMessage, RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { messageOf } from '../../support/errors.js';
import { log } from '../../support/log.js';
import type { Bridge } from '../bridge.js';
import { addAlertRoutes } from './alerts.js';
import { addApiRoutes } from './api.js';
import type { App } from './app.js';
import { addConsoleRoutes } from './console.js';
import { addEventRoutes } from './events.js';
import { addJolokiaRoutes } from './jolokia.js';
import { addMetricRoutes } from './metrics.js';

const ROUTES = [addMetricRoutes, addJolokiaRoutes, addEventRoutes, addAlertRoutes, addApiRoutes, addConsoleRoutes];

/** An Express body parser may have read the stream before us. Hono's adapter then takes `rawBody`. */
function restoreBody(request: IncomingMessage & { body?: unknown; rawBody?: unknown }): void {
  const { body } = request;
  if (!request.readableEnded || body === undefined || request.rawBody instanceof Buffer) return;
  request.rawBody = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
}

export function createListener(bridge: Bridge): RequestListener {
  const app: App = new Hono();
  app.get('/healthz', (context) => context.text('ok\n'));
  app.get('/readyz', (context) => (bridge.isClosing ? context.text('stopping\n', 503) : context.text('ok\n')));
  for (const addRoutes of ROUTES) addRoutes(app, bridge);
  app.notFound((context) => context.text('Not found. The metrics are at /metrics, and the console is at /.\n', 404));
  app.onError((error, context) => {
    if (error instanceof HTTPException) return error.getResponse();
    log.error(`A request failed: ${messageOf(error)}`, { route: context.req.routePath });
    return context.text('The request failed. The log says why.\n', 500);
  });

  // The host application's Request and Response stay its own.
  const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  return (request, response) => {
    restoreBody(request);
    void listener(request, response);
  };
}

import type { Bridge } from '../bridge.js';
import type { App } from './app.js';

export function addJolokiaRoutes(_app: App, _bridge: Bridge): void {}

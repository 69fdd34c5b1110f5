import type { Bridge } from '../bridge.js';
import type { App } from './app.js';

export function addConsoleRoutes(_app: App, _bridge: Bridge): void {}

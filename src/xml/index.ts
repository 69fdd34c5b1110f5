export { XMLService, type XMLServiceOptions } from './service.js';

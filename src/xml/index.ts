export { type WriteXMLOptions, XMLService, type XMLServiceOptions } from './service.js';

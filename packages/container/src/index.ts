export { Containers } from './containers.js';
export { Unavailable } from './engine/errors.js';
export { findEscape } from './sending/confine.js';

// In a bundle, importing a CommonJS package on demand hides its named exports. Importing this module does not.
export { analyse } from 'chardet';
